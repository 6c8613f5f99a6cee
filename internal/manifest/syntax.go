package manifest

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	yamlv2 "go.yaml.in/yaml/v2"
)

var (
	parserMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)
	unknownAnchor = regexp.MustCompile(`^unknown anchor '(.*)' referenced$`)
	// The errors of the grammar, as opposed to those of the scanner.
	grammarMessage = regexp.MustCompile(`^did not find expected (key|node content|'-' indicator|',' or|<document start>)`)
)

// syntaxError rewords an error of the YAML parser with its line in the file and, where one is likely, the cure.
func syntaxError(s section, err error) error {
	line, message := splitMessage(err)
	lineAt := func(offset int) int { return 1 + bytes.Count(s.text[:max(offset, 0)], []byte("\n")) }
	var hint string
	switch anchor := unknownAnchor.FindStringSubmatch(message); {
	case strings.HasPrefix(message, "exceeded max depth"):
		return tooDeep(s.firstLine + max(line, 1) - 1)
	case anchor != nil:
		line = lineAt(bytes.Index(s.text, []byte("*"+anchor[1])))
		hint = "an anchor must come before its alias, in the same document"
	case strings.HasPrefix(message, "control characters"):
		line = lineAt(bytes.IndexFunc(s.text, func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }))
		hint = "save the file as plain text, in one encoding"
	case grammarMessage.MatchString(message):
		// Version 3 of the parser names the line where the enclosing block begins. Version 2, which
		// kubectl uses, names the fault itself. Both count from 0 here.
		if at, same := splitMessage(yamlv2.Unmarshal(s.text, &struct{}{})); same == message {
			line = at
		}
		line = min(line+1, lineAt(len(s.text)-1))
		hint = "check the indentation, quotes and brackets up to here"
	case strings.Contains(message, "tab character"), bytes.Contains(s.text, []byte("\n\t")):
		hint = "indent with spaces, not tabs"
	}
	if bytes.Contains(s.text, []byte("{{")) {
		hint = "if this is a template, check its rendered output and leave it out with --exclude"
	}
	if hint != "" {
		message += "; " + hint
	}
	return errorAt(s.firstLine+max(line, 1)-1, "not valid YAML: %s", message)
}

func splitMessage(err error) (line int, message string) {
	if err == nil {
		return 0, ""
	}
	parts := parserMessage.FindStringSubmatch(err.Error())
	line, _ = strconv.Atoi(parts[1])
	return line, parts[2]
}
