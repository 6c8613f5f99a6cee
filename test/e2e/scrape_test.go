package e2e

import (
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"rtfit.dev/rtfit/hack/localcluster"
)

// exposition maps each series of one scrape, as name{labels}, to its value.
type exposition map[string]float64

func parseExposition(t testing.TB, text string) exposition {
	t.Helper()
	samples := exposition{}
	for line := range strings.Lines(text) {
		if split := strings.LastIndexByte(line, ' '); split > 0 && line[0] != '#' {
			value, err := strconv.ParseFloat(strings.TrimSpace(line[split:]), 64)
			must(t, err)
			samples[line[:split]] = value
		}
	}
	return samples
}

// only keeps the series that contain every phrase.
func (e exposition) only(phrases ...string) exposition {
	kept := exposition{}
next:
	for series, value := range e {
		for _, phrase := range phrases {
			if !strings.Contains(series, phrase) {
				continue next
			}
		}
		kept[series] = value
	}
	return kept
}

func (e exposition) sum(phrases ...string) (total float64) {
	for _, value := range e.only(phrases...) {
		total += value
	}
	return total
}

// getMetrics asks a replica with a bearer token, or with none.
func (c *cluster) getMetrics(t testing.TB, replica *localcluster.Operator, token string) (status int, body string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "https://"+replica.MetricsAddress+"/metrics", nil)
	must(t, err)
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	transport := &http.Transport{TLSClientConfig: trusting(c.caBundle(t), serviceHost), DisableKeepAlives: true}
	response, err := transport.RoundTrip(request)
	must(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(t, err)
	return response.StatusCode, string(text)
}

func (c *cluster) metricsOf(t testing.TB, replica *localcluster.Operator) exposition {
	t.Helper()
	status, body := c.getMetrics(t, replica, c.Config.BearerToken)
	if status != http.StatusOK {
		t.Fatalf("status %d: %s", status, body)
	}
	return parseExposition(t, body)
}

// awaitMetric waits until the series that contain every phrase add up to want.
func (c *cluster) awaitMetric(t testing.TB, replica *localcluster.Operator, want float64, phrases ...string) {
	t.Helper()
	eventually(t, func() error {
		if found := c.metricsOf(t, replica).only(phrases...); found.sum() != want {
			return fmt.Errorf("%q add up to %v, want %v: %v", phrases, found.sum(), want, found)
		}
		return nil
	})
}

// awaitIdle waits until a leader has reconciled so many sets in all and has nothing left to do.
func (c *cluster) awaitIdle(t testing.TB, leader *localcluster.Operator, reconciles float64) (idle exposition) {
	t.Helper()
	eventually(t, func() error {
		// One scrape is not a snapshot, so two in a row must agree.
		previous := idle
		idle = c.metricsOf(t, leader)
		busy := idle.sum("workqueue_depth") + idle.sum("controller_runtime_active_workers") + idle.sum("rtfit_analyses_")
		if busy > 0 || idle.reconciles() < reconciles || idle.sum(allReconciles) != previous.sum(allReconciles) {
			return fmt.Errorf("%v things are under way, after %v of %v reconciles", busy, idle.reconciles(), reconciles)
		}
		return nil
	})
	return idle
}

const allReconciles = "controller_runtime_reconcile_total"

func (e exposition) reconciles() float64 { return e.sum(allReconciles, `controller="realtimetaskset"`) }

// statusWrites counts the requests to write a status that the API server got, those without effect included.
func (c *cluster) statusWrites(t testing.TB) float64 {
	t.Helper()
	server := parseExposition(t, c.kubectl(t, "", "get", "--raw", "/metrics"))
	return server.sum("apiserver_request_total{", `resource="realtimetasksets"`, `subresource="status"`)
}
