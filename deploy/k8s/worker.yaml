# There is no `replicas`: the autoscaler below owns the number.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: dielsweep-worker
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: dielsweep, app.kubernetes.io/component: worker}
  template:
    metadata:
      labels: {app.kubernetes.io/name: dielsweep, app.kubernetes.io/component: worker}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9090"}
    spec:
      # On SIGTERM a worker sends in what it has solved and hands the rest back.
      terminationGracePeriodSeconds: 30
      containers:
        - name: worker
          image: dielsweep
          command: [/usr/local/bin/worker]
          args: [--http, "0.0.0.0:9090", --log-format, json]
          env:
            - {name: DIELSWEEP_NATS, value: "nats://dielsweep-nats:4222"}
            - {name: DIELSWEEP_TOKEN_FILE, value: /etc/dielsweep/token}
            # Go would follow the limit by itself, but never below two threads.
            - name: DIELSWEEP_THREADS
              valueFrom:
                resourceFieldRef: {resource: limits.cpu}
          ports:
            - {name: http, containerPort: 9090}
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {cpu: "2", memory: 1Gi}
          volumeMounts:
            - {name: token, mountPath: /etc/dielsweep, readOnly: true}
      volumes:
        - name: token
          secret: {secretName: dielsweep-token}
---
# A worker with jobs uses all of its processors, so the fleet grows for as long as all are busy.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: dielsweep-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: dielsweep-worker}
  minReplicas: 1
  maxReplicas: 32
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 50}
  behavior:
    scaleDown: {stabilizationWindowSeconds: 120}
