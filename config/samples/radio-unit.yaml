# A base station's slot processing under global EDF. Decoding may run on into later slots.
apiVersion: rtfit.dev/v1alpha1
kind: RealTimeTaskSet
metadata:
  name: radio-unit
spec:
  scheduler: EarliestDeadlineFirst
  nodeGroup:
    processors:
    - {name: core, count: 4}
  tasks:
  - {name: fronthaul, period: 125us, wcet: 40us}
  - {name: downlink-encode, period: 500us, wcet: 280us}
  - {name: mac-scheduler, period: 500us, wcet: 150us, deadline: 300us}
  - {name: channel-estimate, period: 500us, wcet: 180us, offset: 125us}
  - {name: uplink-decode, period: 500us, wcet: 360us, deadline: 1.5ms, offset: 250us}
  - {name: beam-weights, period: 5ms, wcet: 1.8ms}
  - {name: measurements, period: 40ms, wcet: 6ms}
