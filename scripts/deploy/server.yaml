# The server, with tokens on. docs/gate.md says how to make the Secret and the claim that it needs.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: pdp-server
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: { app.kubernetes.io/name: pdp-server }
  template:
    metadata:
      labels: { app.kubernetes.io/name: pdp-server }
    spec:
      automountServiceAccountToken: false
      # Kubernetes would set PDP_* variables of its own for this Service.
      enableServiceLinks: false
      # The pause before the stop, and the server's 20 s for requests in flight.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: pdp-server }
      containers:
        - name: server
          image: registry.example/pdp-server:0.1.0
          args:
            - serve
            - --data=/data
            # The Job in seal.yaml seals the claim. A copy that is under way then counts nowhere.
            - --require-seal
            # A volume that several nodes mount reports no changes.
            - --poll-interval=5s
            - --listen=0.0.0.0:5050
            - --threads=2
            - --log-format=json
            # In production, your own issuer, and --oidc in place of --jwks.
            - --issuer=pdp-loadtest
            - --jwks=/credentials/jwks.json
            - --api-key-file=/credentials/api-key
          ports:
            - { name: http, containerPort: 5050 }
          startupProbe:
            httpGet: { path: /ready, port: http }
            periodSeconds: 2
            failureThreshold: 150
          readinessProbe:
            httpGet: { path: /ready, port: http }
            periodSeconds: 5
            timeoutSeconds: 2
          livenessProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          lifecycle:
            # Serves on until the Service has stopped sending here.
            preStop:
              sleep: { seconds: 5 }
          resources:
            requests: { cpu: "2", memory: 2Gi }
            limits: { cpu: "2", memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data, readOnly: true }
            - { name: credentials, mountPath: /credentials, readOnly: true }
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: pdp-data, readOnly: true }
        - name: credentials
          secret:
            secretName: pdp-credentials
            items:
              - { key: jwks.json, path: jwks.json }
              - { key: api-key, path: api-key }
---
apiVersion: v1
kind: Service
metadata:
  name: pdp-server
spec:
  selector: { app.kubernetes.io/name: pdp-server }
  ports:
    - { name: http, port: 5050, targetPort: http }
