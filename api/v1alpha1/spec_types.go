package v1alpha1

import (
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

// Scheduler names the policy that orders jobs.
type Scheduler string

// The schedulers.
const (
	RateMonotonic         Scheduler = "RateMonotonic"
	DeadlineMonotonic     Scheduler = "DeadlineMonotonic"
	FixedPriority         Scheduler = "FixedPriority"
	EarliestDeadlineFirst Scheduler = "EarliestDeadlineFirst"
)

// Limits of a spec.
const (
	MaxTasks            = 1024
	MaxProcessorEntries = 256
	MaxProcessors       = 1024
	MaxNameLength       = 63
	MaxDurationLength   = 32
	MaxSelectorLabels   = 64
)

// RealTimeTaskSetSpec declares periodic tasks and the processors that they own.
type RealTimeTaskSetSpec struct {
	Scheduler Scheduler `json:"scheduler"`
	Tick      *Duration `json:"tick,omitempty"`
	NodeGroup NodeGroup `json:"nodeGroup"`
	Tasks     []Task    `json:"tasks"`
}

// NodeGroup says which nodes run the set and what it owns on each.
type NodeGroup struct {
	NodeSelector map[string]string `json:"nodeSelector,omitempty"`
	Processors   []Processor       `json:"processors"`
}

// Processor is a number of interchangeable processors.
type Processor struct {
	Name     string               `json:"name"`
	Count    *int32               `json:"count,omitempty"`
	Rate     *Rate                `json:"rate,omitempty"`
	Resource *corev1.ResourceName `json:"resource,omitempty"`
}

// Task releases one job every period.
type Task struct {
	Name     string              `json:"name"`
	Period   Duration            `json:"period"`
	WCET     *Duration           `json:"wcet,omitempty"`
	Deadline *Duration           `json:"deadline,omitempty"`
	Offset   *intstr.IntOrString `json:"offset,omitempty"`
	Priority *int32              `json:"priority,omitempty"`
	RunsOn   []Placement         `json:"runsOn,omitzero"`
}

// Placement makes a task eligible for one entry of the processors.
type Placement struct {
	Processor string    `json:"processor"`
	Rate      *Rate     `json:"rate,omitempty"`
	WCET      *Duration `json:"wcet,omitempty"`
}
