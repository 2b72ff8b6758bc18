# Not in the kustomization, so that `kubectl delete -k` leaves the results alone.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: dielsweep-results
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 50Gi} # `coordinator plan` estimates a sweep's size
