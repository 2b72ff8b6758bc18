# Needs the Secret dielsweep-token; ../README.md says how to make it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - nats.yaml
  - worker.yaml
  - coordinator.yaml
configMapGenerator:
  - name: dielsweep-nats
    files: [nats.conf]
  - name: dielsweep-sweep
    files: [sweep.yaml] # add its cases table, if it has one
images:
  - name: dielsweep
    newName: registry.example.org/dielsweep # where you pushed it
    newTag: v1
patches:
  - path: restricted-pod.yaml
    target: {kind: "Deployment|StatefulSet|Job"}
