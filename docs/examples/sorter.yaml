# A parcel sorter. The diverter runs rarely, but must act before the parcel has passed.
apiVersion: rtfit.dev/v1alpha1
kind: RealTimeTaskSet
metadata:
  name: sorter
spec:
  scheduler: RateMonotonic
  nodeGroup:
    processors:
    - {name: big, rate: 2}
    - {name: little, count: 2}
  tasks:
  - {name: belt, period: 4ms, wcet: 2ms}
  - {name: scale, period: 5ms, wcet: 2ms}
  - {name: camera, period: 20ms, wcet: 10ms}
  - {name: barcode, period: 20ms, wcet: 12ms}
  - {name: diverter, period: 40ms, wcet: 8ms, deadline: 10ms}
  - {name: telemetry, period: 100ms, wcet: 30ms}
