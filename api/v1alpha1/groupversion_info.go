// Package v1alpha1 holds the types of the rtfit.dev/v1alpha1 API.
// +kubebuilder:object:generate=true
// +groupName=rtfit.dev
package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

// Kind is the kind of a task set.
const Kind = "RealTimeTaskSet"

// EnforceLabel is the label by which a namespace picks the admission mode of its task sets.
const EnforceLabel = "rtfit.dev/enforce"

// GroupVersion identifies this API.
var GroupVersion = schema.GroupVersion{Group: "rtfit.dev", Version: "v1alpha1"}

// AddToScheme registers the types of this API.
func AddToScheme(scheme *runtime.Scheme) error {
	scheme.AddKnownTypes(GroupVersion, &RealTimeTaskSet{}, &RealTimeTaskSetList{})
	metav1.AddToGroupVersion(scheme, GroupVersion)
	return nil
}
