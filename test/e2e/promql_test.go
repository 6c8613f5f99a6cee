package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"rtfit.dev/rtfit/hack/toolbox"
)

// shippedQueries returns the PromQL of the dashboard, with its variables filled in, and that of the alerts.
func shippedQueries(t testing.TB) (panels, alerts []string) {
	t.Helper()
	var dashboard struct {
		Templating struct {
			List []struct{ Type, Query string }
		}
		Panels []struct {
			Targets []struct{ Expr, LegendFormat string }
		}
	}
	text := strings.NewReplacer("$namespace", ".+", "$__rate_interval", "5m", "$__range", "1h").Replace(readCheckout(t, "config/monitoring/dashboard.json"))
	must(t, json.Unmarshal([]byte(text), &dashboard))
	having := func(query, label string) string { return fmt.Sprintf("(%s) unless on (%s) vector(1)", query, label) }
	for _, variable := range dashboard.Templating.List {
		if variable.Type == "query" {
			call := regexp.MustCompile(`^label_values\((.+), (\w+)\)$`).FindStringSubmatch(variable.Query)
			panels = append(panels, having(call[1], call[2]))
		}
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			panels = append(panels, target.Expr)
			for _, label := range regexp.MustCompile(`\{\{(\w+)\}\}`).FindAllStringSubmatch(target.LegendFormat, -1) {
				panels = append(panels, having(target.Expr, label[1]))
			}
		}
	}
	var rules struct {
		Groups []struct{ Rules []struct{ Expr string } }
	}
	must(t, yaml.Unmarshal([]byte(readCheckout(t, alertsPath)), &rules))
	for _, group := range rules.Groups {
		for _, rule := range group.Rules {
			alerts = append(alerts, rule.Expr)
		}
	}
	if len(panels) == 0 || len(alerts) == 0 {
		t.Fatal("no queries were found")
	}
	return panels, alerts
}

// selectorsIn returns a query's series selectors, with one for each value of a matcher like a=~"b|c".
// They are checked one by one, since `or`, `absent` and a false comparison all hide one that matches nothing.
func selectorsIn(query string) (selectors []string) {
	bare := regexp.MustCompile(`\w+ (by|on) \([^)]*\)|\[\w+\]|\b(and|or|unless)\b|\w+\(`).ReplaceAllString(query, " ")
	for _, selector := range regexp.MustCompile(`\b[a-z]\w*(\{[^}]*\})?`).FindAllString(bare, -1) {
		values := regexp.MustCompile(`\w+(\|\w+)+`).FindString(selector)
		for value := range strings.SplitSeq(values, "|") {
			selectors = append(selectors, strings.Replace(selector, values, value, 1))
		}
	}
	return selectors
}

// replay has promtool evaluate queries after two hours in which each series went from its first sample
// to its second within a minute, and each counter kept that pace. Each query must give the wanted number.
func replay(t testing.TB, first, second map[string]float64, want map[string]int) {
	t.Helper()
	var test strings.Builder
	fmt.Fprintf(&test, "rule_files: [%q]\ntests:\n- interval: 1m\n  input_series:\n", inCheckout(t, alertsPath))
	counter := regexp.MustCompile(`^\w+_(total|bucket|count|sum)\{`)
	for series, value := range second {
		var step float64
		if counter.MatchString(series) {
			step = value - first[series]
		}
		fmt.Fprintf(&test, "  - {series: %q, values: '%f+%fx120'}\n", series, value, step)
	}
	test.WriteString("  promql_expr_test:\n")
	for _, query := range slices.Sorted(maps.Keys(want)) {
		fmt.Fprintf(&test, "  - {expr: %q, eval_time: 2h, exp_samples: [{labels: '{}', value: %d}]}\n", query, want[query])
	}
	mustRunTool(t, toolbox.Promtool, "test", "rules", scratchFile(t, "replay.yaml", test.String()))
}
