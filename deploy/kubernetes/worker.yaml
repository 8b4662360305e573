apiVersion: apps/v1
kind: Deployment
metadata:
  name: rsuplan-worker
  labels:
    app.kubernetes.io/name: rsuplan
spec:
  # There is no replica count, because scaling.yaml sets it.
  selector:
    matchLabels:
      app.kubernetes.io/name: rsuplan
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 25%
  template:
    metadata:
      labels:
        app.kubernetes.io/name: rsuplan
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      # On SIGTERM a worker hands its tasks back and exits within seconds.
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      # A service named rsuplan would otherwise set RSUPLAN_* variables.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: worker
          image: rsuplan:dev
          command: [/rsuplan]
          args: [worker, --listen, ":9090", --log-format, json]
          envFrom:
            - configMapRef:
                name: rsuplan
            # You make this secret: AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, RSUPLAN_NATS_TOKEN.
            - secretRef:
                name: rsuplan-secrets
          ports:
            - name: metrics
              containerPort: 9090
          # A restart would not mend an outage of NATS or S3, so only readiness depends on them.
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 20
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 10
            timeoutSeconds: 5
          # The worker has a slot for each core of its limit.
          resources:
            requests: {cpu: "4", memory: 4Gi}
            limits: {cpu: "4", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: inputs
              mountPath: /tmp
      volumes:
        # Holds a copy of each input file while it is being read.
        - name: inputs
          emptyDir:
            sizeLimit: 10Gi
