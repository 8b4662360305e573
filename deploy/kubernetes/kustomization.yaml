# A base for the workers; NATS, the S3 server and Prometheus are yours to run. See docs/kubernetes.md.
# No Kubernetes cluster has run it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - worker.yaml
  - scaling.yaml
configMapGenerator:
  - name: rsuplan
    literals:
      - RSUPLAN_NATS=nats://nats:4222
      - RSUPLAN_STORE=s3://rsuplan
      - RSUPLAN_S3_ENDPOINT=http://minio:9000
      # Half of the memory limit, which leaves room for reading files and for the solver.
      - RSUPLAN_CITY_MEMORY=2GiB
      - GOMEMLIMIT=3600MiB
