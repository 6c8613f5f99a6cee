# List this file under "validators" in a kustomization.yaml. rtfit must be on the PATH.
apiVersion: v1
kind: ConfigMap
metadata:
  name: rtfit
  annotations:
    config.kubernetes.io/function: |
      exec:
        path: rtfit
        args: [fn]
data:
  enforce: strict
