apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: rtfit-operator
  namespace: rtfit-system
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: rtfit
      app.kubernetes.io/component: operator
