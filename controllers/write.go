package controllers

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/tools/events"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"rtfit.dev/rtfit/api/v1alpha1"
	"rtfit.dev/rtfit/internal/taskset"
)

const fieldManager = "rtfit-operator"

// writeStatus replaces the whole status in one write, provided that the set is still as it was read.
func writeStatus(ctx context.Context, c client.StatusClient, set *v1alpha1.RealTimeTaskSet, status v1alpha1.RealTimeTaskSetStatus) error {
	value, err := json.Marshal(status)
	if err != nil {
		return err
	}
	patch := fmt.Appendf(nil, `[{"op":"replace","path":"/metadata/resourceVersion","value":%q},{"op":"add","path":"/status","value":%s}]`,
		set.ResourceVersion, value)
	target := &v1alpha1.RealTimeTaskSet{ObjectMeta: metav1.ObjectMeta{Namespace: set.Namespace, Name: set.Name}}
	return c.Status().Patch(ctx, target, client.RawPatch(types.JSONPatchType, patch), client.FieldOwner(fieldManager))
}

// tooLarge recognises etcd's refusal, which the API server passes on as an internal error.
func tooLarge(err error) bool {
	return err != nil && (apierrors.IsRequestEntityTooLargeError(err) || strings.Contains(err.Error(), "etcdserver: request is too large"))
}

func announce(recorder events.EventRecorder, set *v1alpha1.RealTimeTaskSet, findings taskset.Findings) {
	const longestNote = 1024
	kind := corev1.EventTypeWarning
	if findings.Verdict == v1alpha1.VerdictFeasible {
		kind = corev1.EventTypeNormal
	}
	recorder.Eventf(set, nil, kind, string(findings.Verdict), "Analyse", "%s", truncate(findings.Message, longestNote))
}
