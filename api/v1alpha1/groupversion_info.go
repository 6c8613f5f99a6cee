// Package v1alpha1 holds the types of the rtfit.dev/v1alpha1 API.
// +kubebuilder:object:generate=true
// +groupName=rtfit.dev
package v1alpha1

import "k8s.io/apimachinery/pkg/runtime/schema"

// Kind is the kind of a task set.
const Kind = "RealTimeTaskSet"

// GroupVersion identifies this API.
var GroupVersion = schema.GroupVersion{Group: "rtfit.dev", Version: "v1alpha1"}
