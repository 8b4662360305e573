# The same stack where no image can be pulled, with versitygw in MinIO's place and Jaeger without its
# web pages. See docs/cluster.md.
#
#   deploy/local/build
#   export COMPOSE_FILE=docker-compose.yml:docker-compose.local.yml

x-rsuplan: &rsuplan
  image: rsuplan:${LOCAL_TAG:-local}

x-servers: &servers
  image: rsuplan-servers:${LOCAL_TAG:-local}
  cap_drop: [ALL]

services:
  nats:
    <<: *servers
    entrypoint: [/nats-server]
    healthcheck:
      test: [CMD, /rsuplan, health, "http://127.0.0.1:8222/healthz"]

  minio:
    <<: *servers
    entrypoint: [/versitygw]
    command: [--port, ":9000", --health, /minio/health/live, --keep-alive, --quiet, posix, /data]
    environment:
      ROOT_ACCESS_KEY: ${MINIO_ROOT_USER:?run deploy/make-env first}
      ROOT_SECRET_KEY: ${MINIO_ROOT_PASSWORD:?run deploy/make-env first}
    healthcheck:
      test: [CMD, /rsuplan, health, "http://127.0.0.1:9000/minio/health/live"]

  jaeger:
    <<: *servers
    entrypoint: [/jaeger]
    healthcheck:
      test: [CMD, /rsuplan, health, "http://127.0.0.1:16686/api/v3/services"]

  ingest: *rsuplan
  gridder: *rsuplan
  pathworker: *rsuplan
  coverworker: *rsuplan
  aggregator: *rsuplan
  client: *rsuplan
