# Everything but the CRD and the namespace, so that deleting this keeps the task sets.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- ../rbac
- ../manager
- ../webhook
