# For a cluster with the Prometheus operator, and Grafana with a dashboard sidecar. Apply beside config/default.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
labels:
- pairs:
    app.kubernetes.io/name: rtfit
resources:
- scraper.yaml
- service_monitor.yaml
- prometheus_rule.yaml
configMapGenerator:
- name: rtfit-dashboard
  namespace: rtfit-system
  files: [rtfit.json=dashboard.json]
  options:
    disableNameSuffixHash: true
    labels:
      grafana_dashboard: "1"
