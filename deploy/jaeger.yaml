# Jaeger 2 with traces kept on disk for a week, so that a night's run outlives a restart.
# It listens on loopback, unless the variables say otherwise as they do in docker-compose.yml.
service:
  extensions: [jaeger_storage, jaeger_query]
  pipelines:
    traces:
      receivers: [otlp]
      processors: [batch]
      exporters: [jaeger_storage_exporter]
  telemetry:
    metrics:
      level: none

receivers:
  otlp:
    protocols:
      grpc:
        endpoint: ${env:JAEGER_OTLP_GRPC:-127.0.0.1:4317}
      http:
        endpoint: ${env:JAEGER_OTLP_HTTP:-127.0.0.1:4318}

processors:
  batch:

exporters:
  jaeger_storage_exporter:
    trace_storage: disk

extensions:
  jaeger_storage:
    backends:
      disk:
        badger:
          ephemeral: false
          directories:
            keys: ${env:JAEGER_DATA:-/tmp/jaeger}/keys
            values: ${env:JAEGER_DATA:-/tmp/jaeger}/values
          ttl:
            spans: 168h
  jaeger_query:
    storage:
      traces: disk
    http:
      endpoint: ${env:JAEGER_QUERY_HTTP:-127.0.0.1:16686}
    grpc:
      endpoint: ${env:JAEGER_QUERY_GRPC:-127.0.0.1:16685}
