package controllers

import (
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/cache"

	"rtfit.dev/rtfit/api/v1alpha1"
	"rtfit.dev/rtfit/internal/taskset"
)

// CacheOptions keep only the fields that NodesFit and the metrics read. A cached set has lost its tasks,
// so that memory does not grow with them: the reconciler reads the one set that it works on from the API server.
func CacheOptions() cache.Options {
	return cache.Options{DefaultTransform: func(object any) (any, error) {
		switch object := object.(type) {
		case *corev1.Node:
			*object = corev1.Node{
				ObjectMeta: metav1.ObjectMeta{Name: object.Name, ResourceVersion: object.ResourceVersion, Labels: object.Labels},
				Status:     corev1.NodeStatus{Allocatable: object.Status.Allocatable},
			}
		case *v1alpha1.RealTimeTaskSet:
			trimSet(object)
		}
		return object, nil
	}}
}

func trimSet(set *v1alpha1.RealTimeTaskSet) {
	set.ManagedFields, set.Annotations, set.Labels, set.Spec.Tasks = nil, nil, nil, nil
	for i := range set.Status.Conditions {
		set.Status.Conditions[i].Message = ""
	}
	tightest, _, known := taskset.Tightest(set.Status.Tasks)
	if set.Status.Tasks = nil; known {
		set.Status.Tasks = []v1alpha1.TaskStatus{tightest}
	}
}
