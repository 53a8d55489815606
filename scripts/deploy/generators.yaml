# Four load generators, each with a shard of the rate. Each writes shard-I.json to the claim
# pdp-reports, which must be ReadWriteMany. When all have ended, where that volume is mounted:
#   pdp-loadtest merge shard-*.json --budget-file mix.toml --html load.html
# docs/gate.md has the steps.
apiVersion: batch/v1
kind: Job
metadata:
  name: pdp-loadtest
spec:
  completionMode: Indexed
  # These two and the N of --shard are one number.
  completions: 4
  parallelism: 4
  # A shard that fails is not run again, alone, and does not end the others before they report.
  backoffLimitPerIndex: 0
  activeDeadlineSeconds: 1800
  template:
    metadata:
      labels: { app.kubernetes.io/name: pdp-loadtest }
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      affinity:
        podAntiAffinity:
          preferredDuringSchedulingIgnoredDuringExecution:
            - weight: 100
              podAffinityTerm:
                topologyKey: kubernetes.io/hostname
                labelSelector:
                  matchLabels: { app.kubernetes.io/name: pdp-server }
      containers:
        - name: generator
          image: registry.example/pdp-loadtest:0.1.0
          env:
            # Declared here, so that the arguments can refer to it.
            - name: JOB_COMPLETION_INDEX
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
            - name: START_AT
              valueFrom:
                configMapKeyRef: { name: pdp-loadtest, key: start-at }
          args:
            - run
            - --url=http://pdp-server:5050
            - --world=/data
            - --shard=$(JOB_COMPLETION_INDEX)/4
            - --start-at=$(START_AT)
            - --rate=8000
            - --warm-up=10s
            - --duration=300s
            - --threads=1
            - --token-file=/credentials/token
            - --api-key-file=/credentials/api-key
            - --json=/reports/shard-$(JOB_COMPLETION_INDEX).json
          resources:
            requests: { cpu: "2", memory: 1Gi }
            limits: { cpu: "2", memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data, readOnly: true }
            - { name: credentials, mountPath: /credentials, readOnly: true }
            - { name: reports, mountPath: /reports }
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: pdp-data, readOnly: true }
        - name: credentials
          secret: { secretName: pdp-credentials }
        - name: reports
          persistentVolumeClaim: { claimName: pdp-reports }
