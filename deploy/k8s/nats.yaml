# One server is enough: the coordinator sends again whatever a broker loses.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: dielsweep-nats
spec:
  serviceName: dielsweep-nats
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: dielsweep, app.kubernetes.io/component: nats}
  template:
    metadata:
      labels: {app.kubernetes.io/name: dielsweep, app.kubernetes.io/component: nats}
    spec:
      containers:
        - name: nats
          image: nats:2.15-alpine
          command: [nats-server]
          args: [--config, /etc/nats/nats.conf]
          env:
            - name: NATS_TOKEN
              valueFrom:
                secretKeyRef: {name: dielsweep-token, key: token}
          ports:
            - {name: client, containerPort: 4222}
            - {name: monitor, containerPort: 8222}
          startupProbe:
            httpGet: {path: /healthz, port: monitor}
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: {path: /healthz, port: monitor}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: "/healthz?js-enabled-only=true", port: monitor}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: 500m, memory: 2Gi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: config, mountPath: /etc/nats, readOnly: true}
            - {name: data, mountPath: /data}
      volumes:
        - name: config
          configMap: {name: dielsweep-nats}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
  persistentVolumeClaimRetentionPolicy:
    whenDeleted: Delete
---
apiVersion: v1
kind: Service
metadata:
  name: dielsweep-nats
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: dielsweep, app.kubernetes.io/component: nats}
  ports:
    - {name: client, port: 4222, targetPort: client}
---
# The monitoring port has no password, and the token travels unencrypted.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: dielsweep-nats
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: dielsweep, app.kubernetes.io/component: nats}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: dielsweep}
      ports:
        - port: client
