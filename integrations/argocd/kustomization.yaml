# Adds the health check to the argocd-cm of the kustomization that installs Argo CD.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
configMapGenerator:
- name: argocd-cm
  behavior: merge
  files:
  - resource.customizations.health.rtfit.dev_RealTimeTaskSet=health.lua
  options:
    disableNameSuffixHash: true
