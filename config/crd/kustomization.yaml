apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- bases/rtfit.dev_realtimetasksets.yaml
