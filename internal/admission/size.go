package admission

import "rtfit.dev/rtfit/api/v1alpha1"

// maxStoredBytes is etcd's default limit on a request.
const maxStoredBytes = 1536 << 10

// storedSize bounds what an object takes in etcd once it has its status. Without room for that, a set
// would be admitted and then never get a verdict, or lose its managedFields to the first write of one.
func storedSize(withoutStatus int, spec *v1alpha1.RealTimeTaskSetSpec) int {
	// The conditions, the rest of the status, the operator's managedFields and etcd's key.
	const fixed = 16 << 10
	const perTask = len(`{"exact":false,"name":"","slack":"86399.999999999s","worstResponse":"86399.999999999s"},`)
	size := withoutStatus + fixed
	for i := range spec.Tasks {
		size += perTask + len(spec.Tasks[i].Name)
	}
	return size
}
