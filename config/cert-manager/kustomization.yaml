# Add to an overlay of config/default, under `components`, to have cert-manager issue the certificate.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
labels:
- pairs:
    app.kubernetes.io/name: rtfit
resources:
- certificate.yaml
patches:
- target: {kind: Deployment, name: rtfit-operator}
  patch: |
    - {op: add, path: /spec/template/spec/containers/0/args/-, value: --issue-certificates=false}
