# The whole install. Deleting it deletes the CRD, and with it every task set: see docs/install.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
labels:
- pairs:
    app.kubernetes.io/name: rtfit
resources:
- namespace.yaml
- ../crd
- ../operator
