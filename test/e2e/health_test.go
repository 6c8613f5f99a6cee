package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	kstatus "github.com/fluxcd/cli-utils/pkg/kstatus/status"
	lua "github.com/yuin/gopher-lua"
	admissionv1 "k8s.io/api/admissionregistration/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"rtfit.dev/rtfit/api/v1alpha1"
	"rtfit.dev/rtfit/hack/localcluster"
	"rtfit.dev/rtfit/hack/toolbox"
)

// health is what Flux and Helm, through kstatus, and Argo CD make of an object.
type health struct {
	kstatus kstatus.Status
	argoCD  string
}

var (
	healthPending = health{kstatus.InProgressStatus, "Progressing"}
	healthGood    = health{kstatus.CurrentStatus, "Healthy"}
	healthFailed  = health{kstatus.FailedStatus, "Degraded"}
)

// requireHealth also requires the phrases in the messages of both.
func (c *cluster) requireHealth(t *testing.T, object *unstructured.Unstructured, want health, phrases ...string) {
	t.Helper()
	result, err := kstatus.Compute(object)
	must(t, err)
	status, message := runArgoCDScript(t, c.checkoutFile(t, "integrations/argocd/health.lua"), object)
	if got := (health{result.Status, status}); got != want {
		t.Errorf("%s: got %v, want %v, for the status %v", object.GetName(), got, want, object.Object["status"])
	}
	mustMention(t, result.Message, phrases...)
	mustMention(t, message, phrases...)
}

// runArgoCDScript uses Argo CD's interpreter, with no more libraries than Argo CD opens by default.
func runArgoCDScript(t *testing.T, script string, object *unstructured.Unstructured) (status, message string) {
	t.Helper()
	state := lua.NewState(lua.Options{SkipOpenLibs: true})
	defer state.Close()
	lua.OpenBase(state)
	state.SetGlobal("obj", toLua(state, object.Object))
	must(t, state.DoString(script))
	result := state.CheckTable(state.GetTop())
	return result.RawGetString("status").String(), result.RawGetString("message").String()
}

func toLua(state *lua.LState, decoded any) lua.LValue {
	table := state.NewTable()
	switch value := decoded.(type) {
	case map[string]any:
		for key, item := range value {
			table.RawSetString(key, toLua(state, item))
		}
	case []any:
		for _, item := range value {
			table.Append(toLua(state, item))
		}
	case string:
		return lua.LString(value)
	case int64:
		return lua.LNumber(value)
	case float64:
		return lua.LNumber(value)
	case bool:
		return lua.LBool(value)
	default:
		return lua.LNil
	}
	return table
}

// submit returns the API server's answer, which no operator has yet touched.
func (c *cluster) submit(t *testing.T, namespace, manifest string) *unstructured.Unstructured {
	t.Helper()
	object := &unstructured.Unstructured{}
	must(t, yaml.Unmarshal([]byte(manifest), object))
	object.SetNamespace(namespace)
	must(t, c.client.Create(t.Context(), object))
	return object
}

// refresh reads an object again once its condition has a status.
func (c *cluster) refresh(t *testing.T, object *unstructured.Unstructured, condition string, status metav1.ConditionStatus) *unstructured.Unstructured {
	t.Helper()
	set := &v1alpha1.RealTimeTaskSet{ObjectMeta: metav1.ObjectMeta{Namespace: object.GetNamespace(), Name: object.GetName()}}
	c.awaitCondition(t, set, condition, status)
	must(t, c.client.Get(t.Context(), client.ObjectKeyFromObject(object), object))
	return object
}

func TestHealthFollowsASetThroughItsLife(t *testing.T) {
	c := sharedCluster(t)
	object := c.submit(t, c.namespace(t, "warn"), setManifest("", "life", specFeasible))
	change := func(spec string) {
		patch, err := yaml.YAMLToJSON([]byte("spec: " + spec))
		must(t, err)
		must(t, c.client.Patch(t.Context(), object, client.RawPatch(types.MergePatchType, patch)))
	}

	c.requireHealth(t, object, healthPending)
	c.requireHealth(t, c.refresh(t, object, v1alpha1.ConditionReady, metav1.ConditionTrue), healthGood)

	// The answer to a change still has the status of the spec before.
	change(specInfeasible)
	c.requireHealth(t, object, healthPending)
	c.requireHealth(t, c.refresh(t, object, v1alpha1.ConditionReady, metav1.ConditionFalse), healthFailed, `task "slow" misses its deadline`)

	change(specEndless(501))
	c.requireHealth(t, object, healthPending)
	c.requireHealth(t, c.refresh(t, object, v1alpha1.ConditionReconciling, metav1.ConditionTrue), healthPending)

	change(specFeasible)
	c.requireHealth(t, c.refresh(t, object, v1alpha1.ConditionReady, metav1.ConditionTrue), healthGood)
}

func TestHealthOfFinalVerdicts(t *testing.T) {
	c := installedCluster(t)
	c.startOperator(t, "--admission-budget=10000", "--background-budget=20000")
	namespace := c.namespace(t, "warn")
	// An invalid set gets in only past the webhook.
	must(t, c.client.Delete(t.Context(), &admissionv1.ValidatingWebhookConfiguration{ObjectMeta: metav1.ObjectMeta{Name: localcluster.WebhookConfiguration}}))
	eventually(t, func() error {
		return c.client.Create(t.Context(), newSet(t, namespace, "probe", specInvalid), client.DryRunAll)
	})
	for manifest, phrase := range map[string]string{
		setManifest("", "invalid", specInvalid):    "runsOn[0].processor",
		setManifest("", "endless", specEndless(0)): "To get a decision",
		c.checkoutFile(t, anomalyCase):             "a shorter job could cause a miss",
	} {
		object := c.submit(t, namespace, manifest)
		c.requireHealth(t, c.refresh(t, object, v1alpha1.ConditionReady, metav1.ConditionFalse), healthFailed, phrase)
	}

	// A node may yet grow or be replaced, so kstatus waits.
	must(t, c.client.Create(t.Context(), &corev1.Node{ObjectMeta: metav1.ObjectMeta{Name: "empty", Labels: map[string]string{"pool": "a"}}}))
	selective := strings.Replace(specFeasible, "nodeGroup: {", "nodeGroup: {nodeSelector: {pool: a}, ", 1)
	object := c.submit(t, namespace, setManifest("", "unplaced", selective))
	c.requireHealth(t, c.refresh(t, object, v1alpha1.ConditionNodesFit, metav1.ConditionFalse), health{kstatus.InProgressStatus, "Degraded"}, "empty")
}

func TestHelmWaitsForTheVerdict(t *testing.T) {
	c := sharedCluster(t)
	helm, err := toolbox.Path(t.Context(), toolbox.Helm)
	must(t, err)
	namespace, chart := c.namespace(t, "warn"), t.TempDir()
	must(t, os.Mkdir(filepath.Join(chart, "templates"), 0o755))
	must(t, os.WriteFile(filepath.Join(chart, "Chart.yaml"), []byte("apiVersion: v2\nname: app\nversion: 1.0.0\n"), 0o644))
	deploy := func(spec string) (string, error) {
		must(t, os.WriteFile(filepath.Join(chart, "templates", "set.yaml"), []byte(setManifest(namespace, "app", spec)), 0o644))
		output, err := c.Command(t.Context(), helm, "upgrade", "--install", "app", chart, "--namespace", namespace, "--wait", "--timeout", patience.String()).CombinedOutput()
		return string(output), err
	}

	output, err := deploy(specFeasible)
	if verdict := c.stored(t, newSet(t, namespace, "app", specFeasible)).Status.Verdict; err != nil || verdict != v1alpha1.VerdictFeasible {
		t.Fatalf("helm returned %v while the verdict was %q:\n%s", err, verdict, output)
	}
	if output, err = deploy(specInfeasible); err == nil {
		t.Fatalf("helm took an infeasible set for ready:\n%s", output)
	}
	mustMention(t, output, "Failed", `task "slow" misses its deadline`)
}
