# List this file last under "transformers" in a kustomization.yaml: it changes nothing, and fails the build
# if a task set would be denied. rtfit must be on the PATH.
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
