# The cascaded loops of a servo drive on one isolated core, with SCHED_FIFO priorities.
apiVersion: rtfit.dev/v1alpha1
kind: RealTimeTaskSet
metadata:
  name: motor-drive
spec:
  scheduler: FixedPriority
  tick: 1us
  nodeGroup:
    processors:
    - {name: core}
  tasks:
  - {name: current-loop, period: 125us, wcet: 30us, deadline: 60us, priority: 90}
  - {name: speed-loop, period: 500us, wcet: 80us, priority: 80}
  - {name: fieldbus, period: 1ms, wcet: 120us, deadline: 500us, offset: 250us, priority: 70}
  - {name: position-loop, period: 2ms, wcet: 300us, priority: 60}
  - {name: diagnostics, period: 100ms, wcet: 8ms, priority: 10}
