apiVersion: batch/v1
kind: Job
metadata:
  name: dielsweep-coordinator
spec:
  # Each new pod resumes. The first few may fail only because NATS is not up yet.
  backoffLimit: 20
  podReplacementPolicy: Failed # the old pod holds the directory's lock until it has ended
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions: [{type: DisruptionTarget, status: "True"}]
      # 2 is bad input and 3 is done with failed points: another try would end the same.
      - action: FailJob
        onExitCodes: {containerName: coordinator, operator: In, values: [2, 3]}
  template:
    metadata:
      labels: {app.kubernetes.io/name: dielsweep, app.kubernetes.io/component: coordinator}
    spec:
      restartPolicy: Never
      terminationGracePeriodSeconds: 30
      containers:
        - name: coordinator
          image: dielsweep
          command: [/usr/local/bin/coordinator]
          args: [run, /sweep/sweep.yaml, --out, /results/sweep]
          env:
            - {name: DIELSWEEP_NATS, value: "nats://dielsweep-nats:4222"}
            - {name: DIELSWEEP_TOKEN_FILE, value: /etc/dielsweep/token}
          terminationMessagePolicy: FallbackToLogsOnError
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {memory: 2Gi}
          volumeMounts:
            - {name: token, mountPath: /etc/dielsweep, readOnly: true}
            - {name: sweep, mountPath: /sweep, readOnly: true}
            - {name: results, mountPath: /results}
      volumes:
        - name: token
          secret: {secretName: dielsweep-token}
        - name: sweep
          configMap: {name: dielsweep-sweep}
        - name: results
          persistentVolumeClaim: {claimName: dielsweep-results}
