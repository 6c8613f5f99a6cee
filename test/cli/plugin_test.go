package cli

import (
	"os"
	"testing"

	"rtfit.dev/rtfit/hack/toolbox"
)

func TestKubectlPlugin(t *testing.T) {
	t.Parallel()
	kubectl := tool(t, toolbox.Kubectl)
	s := newShell(t, map[string]string{"good.yaml": feasibleSet, "bad.yaml": infeasibleSet})
	s = s.with("PATH="+s.folder, "KUBECONFIG="+os.DevNull, "KUBERC=off")
	must(t, os.Symlink(rtfit, s.path("kubectl-rtfit")))
	must(t, os.Symlink(rtfit, s.path("kubectl_complete-rtfit")))

	s.run(kubectl, "rtfit", "check", "good.yaml").expect(0, "1 feasible")
	s.run(kubectl, "rtfit", "check", "bad.yaml").expect(1, missMessage)
	s.feeding(infeasibleSet).run(kubectl, "rtfit", "check", "-").expect(1, "<stdin>:9")
	s.run(kubectl, "rtfit", "check", "--help").expect(0, "kubectl rtfit check PATH...", "| kubectl rtfit check -")
	s.run(kubectl, "rtfit", "check").expect(2, "Run 'kubectl rtfit check --help'")
	s.run(kubectl, "__complete", "rtfit", "check", "--enforce", "").expect(0, "strict\nlenient\nwarn\n")
}
