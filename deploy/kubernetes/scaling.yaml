apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: rsuplan-worker
spec:
  scaleTargetRef:
    name: rsuplan-worker
  # Workers report the queue's depth, so one must stay.
  minReplicaCount: 1
  maxReplicaCount: 20
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown:
          stabilizationWindowSeconds: 300
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus:9090
        # Every worker reports the same depth. Running tasks count too, or busy workers would be removed.
        query: sum(max by (role) (rsuplan_queue_depth)) + (sum(rsuplan_tasks_running) or vector(0))
        # The tasks for one worker: it runs 4 and coordinates 8, and some should wait behind those.
        threshold: "24"
