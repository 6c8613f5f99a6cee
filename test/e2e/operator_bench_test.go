package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"rtfit.dev/rtfit/api/v1alpha1"
	"rtfit.dev/rtfit/hack/localcluster"
	"rtfit.dev/rtfit/internal/model"
	"rtfit.dev/rtfit/internal/modeltest"
)

// benchSet is the engine's benchmark workload on identical processors at 50% load. Each seed gives another set.
func benchSet(namespace string, seed, tasks, processors int) *v1alpha1.RealTimeTaskSet {
	workload := modeltest.Workload{Platform: modeltest.Identical, Tasks: tasks, Processors: processors, LoadPercent: 50}
	set := &v1alpha1.RealTimeTaskSet{ObjectMeta: metav1.ObjectMeta{Namespace: namespace, Name: fmt.Sprint("set-", seed)}}
	set.Spec.Scheduler = []v1alpha1.Scheduler{v1alpha1.RateMonotonic, v1alpha1.EarliestDeadlineFirst}[seed%2]
	set.Spec.NodeGroup.Processors = []v1alpha1.Processor{{Name: "core", Count: new(int32(processors))}}
	written := func(duration model.Duration) v1alpha1.Duration { return v1alpha1.Duration(duration.String()) }
	for _, task := range workload.Set(rand.New(rand.NewPCG(uint64(seed), 0))).Tasks {
		set.Spec.Tasks = append(set.Spec.Tasks, v1alpha1.Task{Name: task.Name, Period: written(task.Period), WCET: new(written(task.RunsOn[0].WCET))})
	}
	return set
}

// BenchmarkWebhook sends distinct 100-task sets through the API server at 50 a second. When they are stored,
// the same replica also writes their status and finds their margins.
func BenchmarkWebhook(b *testing.B) {
	const rate, requests = 50, 1500
	for _, kind := range []struct {
		name    string
		options []client.CreateOption
	}{{"dry-run", []client.CreateOption{client.DryRunAll}}, {"stored", nil}} {
		b.Run(kind.name, func(b *testing.B) {
			c := installedCluster(b)
			operator, namespace := c.startOperator(b), c.namespace(b, "")
			var sent errgroup.Group
			start := time.Now()
			for i := range requests {
				set := benchSet(namespace, i, 100, 8)
				time.Sleep(time.Until(start.Add(time.Duration(i) * time.Second / rate)))
				sent.Go(func() error { return c.client.Create(b.Context(), set, kind.options...) })
			}
			must(b, sent.Wait())
			b.ReportMetric(requests/time.Since(start).Seconds(), "requests/s")

			const histogram = "rtfit_admission_duration_seconds"
			metrics := c.metricsOf(b, operator)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1000*metrics[histogram+"_sum"]/metrics[histogram+"_count"], "ms-mean")
			b.ReportMetric(1000*quantileBound(b, metrics, histogram, 0.5), "ms-p50-at-most")
			b.ReportMetric(1000*quantileBound(b, metrics, histogram, 0.99), "ms-p99-at-most")
		})
	}
}

// quantileBound is the upper end of the bucket that holds a quantile.
func quantileBound(b *testing.B, metrics exposition, histogram string, quantile float64) float64 {
	least := math.Inf(1)
	for series, count := range metrics.only(histogram + "_bucket") {
		var bound float64
		_, err := fmt.Sscanf(series, histogram+`_bucket{le="%g"}`, &bound)
		must(b, err)
		if count >= quantile*metrics[histogram+"_count"] {
			least = min(least, bound)
		}
	}
	return least
}

// BenchmarkScale stores 1,000 nodes and 5,000 distinct sets that each select ten of them. It reports the operator's
// peak resident memory until all have settled, and after a restart, and counts the writes that follow.
func BenchmarkScale(b *testing.B) {
	const nodes, sets, pools = 1000, 5000, 100
	for _, size := range []struct{ tasks, processors int }{{20, 4}, {100, 8}} {
		b.Run(fmt.Sprint(size.tasks, "-tasks"), func(b *testing.B) {
			c := installedCluster(b)
			operator, namespace := c.startOperator(b, "--shutdown-delay=0s"), "default"
			start := time.Now()
			inBulk(b, nodes, func(i int) error { return c.client.Create(b.Context(), kubeletNode(i, pools)) })
			inBulk(b, sets, func(i int) error {
				set := benchSet(namespace, i, size.tasks, size.processors)
				set.Spec.NodeGroup.NodeSelector = map[string]string{"pool": fmt.Sprint(i % pools)}
				set.Annotations = map[string]string{corev1.LastAppliedConfigAnnotation: string(mustMarshal(b, set))}
				return c.client.Create(b.Context(), set)
			})
			for len(c.metricsOf(b, operator).only("rtfit_taskset_max_wcet_percent")) < sets {
				time.Sleep(5 * time.Second)
			}
			c.awaitIdle(b, operator, sets)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(time.Since(start).Seconds(), "s-to-settle")
			b.ReportMetric(peakMegabytes(b, operator), "MB-peak")

			writes := c.statusWrites(b)
			inBulk(b, nodes, func(i int) error {
				node := kubeletNode(i, pools)
				node.Status.Conditions = []corev1.NodeCondition{{Type: corev1.NodeReady, Status: corev1.ConditionTrue, LastHeartbeatTime: metav1.Now()}}
				return c.client.Status().Update(b.Context(), node)
			})
			time.Sleep(10 * time.Second)
			stopReplica(b, operator)
			operator = c.startOperator(b)
			c.awaitIdle(b, operator, sets)
			b.ReportMetric(peakMegabytes(b, operator), "MB-peak-restarted")
			b.ReportMetric(c.statusWrites(b)-writes, "writes-afterwards")
		})
	}
}

func inBulk(b *testing.B, count int, do func(int) error) {
	var workers errgroup.Group
	workers.SetLimit(4)
	for i := range count {
		workers.Go(func() error { return do(i) })
	}
	must(b, workers.Wait())
}

// kubeletNode is as heavy as a real one, whose list of images is most of it.
func kubeletNode(i, pools int) *corev1.Node {
	node := poolNode(fmt.Sprint("node-", i), fmt.Sprint(i%pools), "256")
	for label := range 20 {
		node.Labels[fmt.Sprint("feature.example.com/label-", label)] = node.Name
	}
	for image := range 50 {
		node.Status.Images = append(node.Status.Images, corev1.ContainerImage{Names: []string{fmt.Sprintf("example.com/image@sha256:%064d", image)}})
	}
	return node
}

// peakMegabytes needs Linux.
func peakMegabytes(b *testing.B, operator *localcluster.Operator) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", operator.PID()))
	must(b, err)
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	_, err = fmt.Sscan(rest, &kibibytes)
	must(b, err)
	return kibibytes * 1024 / 1e6
}
