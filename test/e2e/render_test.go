package e2e

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/util/yaml"

	"rtfit.dev/rtfit/hack/toolbox"
)

const (
	chartPath  = "charts/rtfit"
	crdName    = "realtimetasksets.rtfit.dev"
	alertsPath = "config/monitoring/alerts.yaml"
)

// inCheckout makes a path relative to the top of the checkout absolute.
func inCheckout(t testing.TB, path string) string {
	t.Helper()
	root, err := toolbox.Root()
	must(t, err)
	return filepath.Join(root, path)
}

func readCheckout(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(inCheckout(t, path))
	must(t, err)
	return string(content)
}

// runTool runs a pinned tool at the top of the checkout, away from the user's own clusters and Helm settings.
func runTool(t testing.TB, tool toolbox.Tool, args ...string) (string, error) {
	t.Helper()
	path, err := toolbox.Path(t.Context(), tool)
	must(t, err)
	home := t.TempDir()
	command := exec.CommandContext(t.Context(), path, args...)
	command.Dir, command.Env = inCheckout(t, "."), []string{"HOME=" + home, "TMPDIR=" + home}
	var problems strings.Builder
	command.Stderr = &problems
	output, err := command.Output()
	if err != nil {
		err = fmt.Errorf("%s %s: %w\n%s%s", tool, strings.Join(args, " "), err, output, &problems)
	}
	return string(output), err
}

func mustRunTool(t testing.TB, tool toolbox.Tool, args ...string) string {
	t.Helper()
	output, err := runTool(t, tool, args...)
	must(t, err)
	return output
}

func scratchFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// helmTemplate renders the chart with values given in YAML.
func helmTemplate(t testing.TB, namespace, values string) (string, error) {
	t.Helper()
	return runTool(t, toolbox.Helm, "template", "rtfit", chartPath, "--namespace", namespace, "--values", scratchFile(t, "values.yaml", values))
}

func chartObjects(t testing.TB, namespace, values string) rendered {
	t.Helper()
	text, err := helmTemplate(t, namespace, values)
	must(t, err)
	return parseRendered(t, text)
}

// kustomizeOverlay builds a kustomization in which "config/" stands for that folder of the checkout.
func kustomizeOverlay(t testing.TB, kustomization string) string {
	t.Helper()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	config, err := filepath.Rel(dir, inCheckout(t, "config"))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(dir, "kustomization.yaml"), []byte(strings.ReplaceAll(kustomization, "config/", config+"/")), 0o600))
	return mustRunTool(t, toolbox.Kustomize, "build", dir)
}

// rendered holds objects by "Kind/name".
type rendered map[string]*unstructured.Unstructured

func parseRendered(t testing.TB, text string) rendered {
	t.Helper()
	objects := rendered{}
	decoder := yaml.NewYAMLToJSONDecoder(strings.NewReader(text))
	for {
		object := &unstructured.Unstructured{}
		err := decoder.Decode(&object.Object)
		if errors.Is(err, io.EOF) {
			return objects
		}
		must(t, err)
		if object.Object == nil {
			continue
		}
		key := object.GetKind() + "/" + object.GetName()
		if objects[key] != nil {
			t.Fatalf("%s is rendered twice", key)
		}
		objects[key] = object
	}
}

// renderedAs converts one object to its type, and fails on a field that the type lacks.
func renderedAs[T any](t testing.TB, objects rendered, key string) *T {
	t.Helper()
	if objects[key] == nil {
		t.Fatalf("%s is not rendered", key)
	}
	typed := new(T)
	must(t, runtime.DefaultUnstructuredConverter.FromUnstructuredWithValidation(objects[key].Object, typed, true))
	return typed
}
