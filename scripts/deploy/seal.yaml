# Seals the claim pdp-data. Run it each time the program that fills the claim has succeeded.
# It is no init container, since a server that restarts during a copy would then seal half of it.
apiVersion: batch/v1
kind: Job
metadata:
  name: pdp-seal
spec:
  backoffLimit: 0
  activeDeadlineSeconds: 600
  template:
    metadata:
      labels: { app.kubernetes.io/name: pdp-seal }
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
      containers:
        - name: seal
          image: registry.example/pdp-server:0.1.0
          args: [seal, /data]
          resources:
            requests: { cpu: "1", memory: 2Gi }
            limits: { cpu: "2", memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: pdp-data }
