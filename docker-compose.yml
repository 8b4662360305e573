# A cluster on one machine: NATS, MinIO, Jaeger and a service for each role. See docs/cluster.md.
#
#   deploy/make-env
#   docker compose up -d --scale pathworker=8
#   docker compose run --rm client submit /example/region.yaml

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "3"}

x-checks: &checks
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 30s

x-settings: &settings
  RSUPLAN_NATS: nats://nats:4222
  RSUPLAN_NATS_TOKEN: ${RSUPLAN_NATS_TOKEN:?run deploy/make-env first}
  RSUPLAN_STORE: s3://rsuplan
  RSUPLAN_S3_ENDPOINT: http://minio:9000
  AWS_ACCESS_KEY_ID: ${MINIO_ROOT_USER:?run deploy/make-env first}
  AWS_SECRET_ACCESS_KEY: ${MINIO_ROOT_PASSWORD:?run deploy/make-env first}
  OTEL_EXPORTER_OTLP_ENDPOINT: http://jaeger:4318

# Workers wait for NATS and S3 by themselves, so they need not wait for a health check.
x-worker: &worker
  <<: *service
  image: ${PLANNER_IMAGE:-rsuplan:dev}
  depends_on: [nats, minio, jaeger]
  cap_drop: [ALL]
  healthcheck:
    <<: *checks
    test: [CMD, /rsuplan, health, "http://127.0.0.1:9090/readyz"]

services:
  nats:
    <<: *service
    image: ${NATS_IMAGE:-nats:2.14-alpine}
    command: [--config, /etc/nats/nats.conf]
    environment:
      # NATS parses the value, so without the inner quotes a token that starts with digits is a number.
      NATS_TOKEN: '"${RSUPLAN_NATS_TOKEN:?run deploy/make-env first}"'
    ports: ["127.0.0.1:${NATS_PORT:-4222}:4222"]
    volumes: ["./deploy/nats.conf:/etc/nats/nats.conf:ro", "nats:/data"]
    healthcheck:
      <<: *checks
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]

  minio:
    <<: *service
    image: ${MINIO_IMAGE:-quay.io/minio/minio:RELEASE.2025-09-07T16-13-09Z}
    command: [server, /data, --console-address, ":9001"]
    environment:
      MINIO_ROOT_USER: ${MINIO_ROOT_USER:?run deploy/make-env first}
      MINIO_ROOT_PASSWORD: ${MINIO_ROOT_PASSWORD:?run deploy/make-env first}
      MINIO_UPDATE: "off"
    ports: ["127.0.0.1:${S3_PORT:-9000}:9000", "127.0.0.1:${CONSOLE_PORT:-9001}:9001"]
    volumes: ["minio:/data"]
    healthcheck:
      <<: *checks
      test: [CMD, mc, ready, local]

  jaeger:
    <<: *service
    image: ${JAEGER_IMAGE:-jaegertracing/jaeger:2.20.0}
    command: [--config, /etc/jaeger/jaeger.yaml]
    environment:
      JAEGER_OTLP_GRPC: 0.0.0.0:4317
      JAEGER_OTLP_HTTP: 0.0.0.0:4318
      JAEGER_QUERY_HTTP: 0.0.0.0:16686
    ports: ["127.0.0.1:${OTLP_PORT:-4318}:4318", "127.0.0.1:${JAEGER_PORT:-16686}:16686"]
    # /tmp is the one folder that the image's user may write.
    volumes: ["./deploy/jaeger.yaml:/etc/jaeger/jaeger.yaml:ro", "jaeger:/tmp"]
    healthcheck:
      <<: *checks
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:16686/api/v3/services"]

  ingest:
    <<: *worker
    # One service builds the image that all of them run.
    build:
      context: .
      args:
        GO_IMAGE: ${GO_IMAGE:-golang:1.26-alpine}
    command: [worker, --roles, ingest, --listen, ":9090"]
    environment: {<<: *settings, OTEL_SERVICE_NAME: ingest}

  gridder:
    <<: *worker
    command: [worker, --roles, gridder, --listen, ":9090"]
    environment: {<<: *settings, OTEL_SERVICE_NAME: gridder}

  pathworker:
    <<: *worker
    command: [worker, --roles, path, --listen, ":9090"]
    environment: {<<: *settings, OTEL_SERVICE_NAME: pathworker}

  coverworker:
    <<: *worker
    command: [worker, --roles, cover, --listen, ":9090"]
    environment: {<<: *settings, OTEL_SERVICE_NAME: coverworker}

  aggregator:
    <<: *worker
    command: [worker, --roles, aggregator, --listen, ":9090"]
    environment: {<<: *settings, OTEL_SERVICE_NAME: aggregator}

  # Any rsuplan command, pointed at the stack and run in this folder.
  client:
    profiles: [client]
    image: ${PLANNER_IMAGE:-rsuplan:dev}
    user: ${CLIENT_USER:-65532:65532}
    working_dir: /project
    volumes: [".:/project"]
    environment: {<<: *settings, OTEL_SERVICE_NAME: client}

volumes:
  nats:
  minio:
  jaeger:
