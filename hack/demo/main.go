// Command demo has a real API server accept the samples and deny an update that would miss a deadline.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"rtfit.dev/rtfit/hack/localcluster"
)

// node is what the perception sample selects. No kubelet is behind it.
const node = `{"apiVersion": "v1", "kind": "Node",
	"metadata": {"name": "robot-1", "labels": {"node.kubernetes.io/instance-type": "edge-8c"}},
	"status": {"allocatable": {"cpu": "7", "example.com/dsp": "1"}}}`

type step struct {
	caption string
	args    []string
	// denial is a phrase of the error that the step must end in, if any.
	denial string
}

var steps = []step{
	{caption: "The samples are feasible, so the API server accepts them.", args: []string{"apply", "-f", "config/samples"}},
	{args: []string{"wait", "rtts", "--all", "--for=condition=Ready", "--timeout=2m"}},
	{args: []string{"wait", "rtts", "--all", "--for=jsonpath={.status.maxWcetPercent}", "--timeout=2m"}},
	{caption: "MAX-WCET says how far all execution times could grow.", args: []string{"get", "rtts"}},
	{
		caption: "A heavier camera model, 45ms in place of 24ms, is denied.", denial: "misses its deadline",
		args: []string{"patch", "rtts", "perception", "--type=json", "-p", `[{"op": "replace", "path": "/spec/tasks/4/wcet", "value": "45ms"}]`},
	},
	{caption: "The stored set is as it was. Its status has each task's worst case.", args: []string{"get", "rtts", "perception", "-o", "go-template=" + summary}},
}

const summary = `{{range .status.conditions}}{{.type}}={{.status}}: {{.message}}{{"\n"}}{{end}}` +
	`{{range .status.tasks}}{{printf "  %-9s worst response %-12s slack %s\n" .name .worstResponse .slack}}{{end}}`

func main() {
	os.Exit(localcluster.Show(func(ctx context.Context, cluster *localcluster.Cluster, _ *localcluster.Operator) error {
		fmt.Println("Registering a node with 7 CPUs and a DSP.")
		if _, err := cluster.Kubectl(ctx, node, "create", "-f", "-"); err != nil {
			return err
		}
		for _, step := range steps {
			if err := step.run(ctx, cluster); err != nil {
				return err
			}
		}
		return nil
	}))
}

func (s step) run(ctx context.Context, cluster *localcluster.Cluster) error {
	if s.caption != "" {
		fmt.Printf("\n# %s\n", s.caption)
	}
	fmt.Print("$ kubectl")
	for _, arg := range s.args {
		if strings.ContainsAny(arg, " {") {
			arg = "'" + arg + "'"
		}
		fmt.Print(" ", arg)
	}
	fmt.Println()
	output, err := cluster.Kubectl(ctx, "", s.args...)
	switch {
	case err == nil && s.denial != "":
		return errors.New("this should have been denied: " + output)
	case err != nil && (s.denial == "" || !strings.Contains(output, s.denial)):
		return err
	}
	fmt.Print(output)
	return nil
}
