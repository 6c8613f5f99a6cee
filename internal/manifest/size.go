package manifest

import (
	"cmp"
	"encoding/json"
	"fmt"

	apivalidation "k8s.io/apimachinery/pkg/api/validation"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/validation/field"

	"rtfit.dev/rtfit/api/v1alpha1"
)

const (
	// maxStoredBytes is the default of etcd's --max-request-bytes.
	maxStoredBytes = 1536 << 10
	// storageOverhead is about what the API server adds to an object: its uid, its age and its key in etcd.
	storageOverhead = 512
	// lastApplied is where kubectl apply keeps a copy of the whole object.
	lastApplied = "kubectl.kubernetes.io/last-applied-configuration"
)

// checkSize refuses a valid object that etcd would not store, and warns of one that kubectl apply could not send.
func checkSize(object v1alpha1.RealTimeTaskSet) (refusal *field.Error, warning string) {
	// The API server drops the status of a new object, and its managedFields if they do not fit.
	object.Status, object.ManagedFields = v1alpha1.RealTimeTaskSetStatus{}, nil
	object.Namespace = cmp.Or(object.Namespace, metav1.NamespaceDefault)
	path := field.NewPath("spec")
	stored, err := json.Marshal(object)
	if err != nil {
		return field.InternalError(path, err), ""
	}
	const cure = "split the set, or give the rates once on the processors and shorten runsOn"
	if len(stored)+storageOverhead > maxStoredBytes {
		return field.Forbidden(path, fmt.Sprintf("the set takes %d KiB as JSON, and a cluster stores less than %d KiB: %s",
			(len(stored)+storageOverhead)>>10, maxStoredBytes>>10, cure)), ""
	}
	// The copy holds the other annotations, and counts against their common limit.
	applied := len(lastApplied) + len(stored)
	for key, value := range object.Annotations {
		if key == lastApplied {
			quoted, _ := json.Marshal(value)
			applied -= len(quoted)
		} else {
			applied += len(key) + len(value)
		}
	}
	if applied > apivalidation.TotalAnnotationSizeLimitB {
		warning = fmt.Sprintf("spec: the set takes %d KiB as JSON, too much for the copy that kubectl apply keeps in an annotation: "+
			"use kubectl create and replace, or %s", len(stored)>>10, cure)
	}
	return nil, warning
}
