package taskset

import "strings"

// Closest returns the candidate that word is most likely a misspelling of, if any is near enough.
func Closest(word string, candidates []string) (string, bool) {
	const longest = 128
	if len(word) > longest {
		return "", false
	}
	letters := []rune(strings.ToLower(word))
	best, least := "", 2+len(letters)/5
	for _, candidate := range candidates {
		other := []rune(strings.ToLower(candidate))
		if max(len(other)-len(letters), len(letters)-len(other)) >= least {
			continue
		}
		if distance := editDistance(letters, other); distance < least {
			best, least = candidate, distance
		}
	}
	return best, best != ""
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
