package telemetry

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/trace/noop"

	"rsuplan/internal/fault"
)

const (
	traceID = "0af7651916cd43dd8448eb211c80319c"
	parent  = "00-" + traceID + "-b7ad6b7169203331-01"
)

func TestMain(m *testing.M) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "OTEL_") {
			os.Unsetenv(name)
		}
	}
	os.Setenv("AWS_SECRET_ACCESS_KEY", "s3-secret-key")
	os.Setenv("OTEL_EXPORTER_OTLP_HEADERS", "api-key=collector%20key")
	m.Run()
}

func wantAll(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in %q", part, text)
		}
	}
}

// export runs work with a collector's URL in the given variable, and returns what the collector got.
func export(t *testing.T, variable string, work func()) (sent, logged string) {
	var received, log bytes.Buffer
	collector := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		received.WriteString(r.URL.Path + " ")
		_, _ = received.ReadFrom(r.Body)
		if r.Header.Get("refuse") != "" {
			w.WriteHeader(http.StatusBadRequest)
		}
	}))
	t.Setenv(variable, collector.URL)
	defer otel.SetTracerProvider(noop.NewTracerProvider())
	flush, err := StartTracing("v1.2.3", NewLogger(&log, slog.LevelInfo, false))
	if err != nil {
		t.Fatal(err)
	}
	work()
	flush()
	collector.Close()
	return received.String(), log.String()
}

func TestSpansAreFlushedWithFailuresMarkedAndSecretsGone(t *testing.T) {
	t.Setenv("OTEL_SERVICE_NAME", "pathworker")
	sent, _ := export(t, "OTEL_EXPORTER_OTLP_ENDPOINT", func() {
		ctx, span := Start(WithParent(t.Context(), parent), "process path")
		if TraceID(ctx) != traceID || Parent(ctx) == parent {
			t.Errorf("the span is %s, not a child of %s", Parent(ctx), parent)
		}
		End(span, errors.New("refused s3-secret-key"))
		_, span = Start(ctx, "stopped")
		End(span, context.Canceled)
	})
	wantAll(t, sent, "/v1/traces ", "pathworker", "v1.2.3", "process path", "refused [redacted]", "rsuplan.cancelled")
	if strings.Contains(sent, "s3-secret-key") || strings.Contains(sent, context.Canceled.Error()) {
		t.Errorf("sent %q", sent)
	}
}

func TestTracingOffSendsNothingButPassesTheTraceOn(t *testing.T) {
	for _, c := range []struct{ endpointIn, name, value string }{
		{"OTEL_EXPORTER_OTLP_METRICS_ENDPOINT", "OTEL_SERVICE_NAME", "no endpoint for traces"},
		{"OTEL_EXPORTER_OTLP_ENDPOINT", "OTEL_SDK_DISABLED", "TRUE"},
		{"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", "OTEL_TRACES_EXPORTER", "none"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Setenv(c.name, c.value)
			sent, _ := export(t, c.endpointIn, func() {
				if ctx, span := Start(t.Context(), "root"); span.IsRecording() || TraceID(ctx) != "" || Parent(ctx) != "" {
					t.Error("a span was recorded")
				}
				ctx, span := Start(Extract(t.Context(), map[string][]string{"Traceparent": {parent}}), "child")
				header := map[string][]string{}
				Inject(ctx, header)
				wantAll(t, fmt.Sprint(header), "traceparent:["+parent)
				End(span, nil)
			})
			if sent != "" {
				t.Errorf("sent %q", sent)
			}
		})
	}
}

func TestACollectorThatRefusesCostsOneWarning(t *testing.T) {
	t.Setenv("OTEL_EXPORTER_OTLP_TRACES_HEADERS", "refuse=yes")
	_, logged := export(t, "OTEL_EXPORTER_OTLP_ENDPOINT", func() {
		_, span := Start(t.Context(), "lost")
		End(span, nil)
	})
	wantAll(t, logged, "WARN", "not reaching the collector")
}

func TestBadVariablesAreNamed(t *testing.T) {
	for endpoint, want := range map[string]string{"127.0.0.1:1": "OTEL_EXPORTER_OTLP_ENDPOINT", "http://127.0.0.1:1": "OTEL_EXPORTER_OTLP_PROTOCOL"} {
		t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", endpoint)
		t.Setenv("OTEL_EXPORTER_OTLP_PROTOCOL", "thrift")
		flush, err := StartTracing("", slog.Default())
		flush()
		if wantAll(t, fmt.Sprint(err), want); !fault.IsInput(err) {
			t.Errorf("%v is not bad input", err)
		}
	}
}

func TestRedact(t *testing.T) {
	Secret("nats://me:pass%2Fword@a:4222,tls://url-token@b:4222")
	Secret("a-token")
	Secret("a-token-and-more")
	Secret("the")
	for text, want := range map[string]string{
		"dial nats://me:p@s/s@a:4222,nats://x@b failed":  "dial nats://[redacted]@a:4222,nats://[redacted]@b failed",
		"pass/word pass%2Fword url-token":                "[redacted] [redacted] [redacted]",
		"a-token-and-more, s3-secret-key, collector key": "[redacted], [redacted], [redacted]",
		"the feed at http://a/b names me@example.org":    "the feed at http://a/b names me@example.org",
	} {
		if got := Redact(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestLogLinesCarryIdsAndNoSecrets(t *testing.T) {
	for _, json := range []bool{false, true} {
		var out bytes.Buffer
		log := NewLogger(&out, slog.LevelInfo, json).With("key", "s3-secret-key")
		ctx := WithRun(WithParent(t.Context(), parent), "run-7")
		log.DebugContext(ctx, "hidden")
		log.InfoContext(ctx, "using s3-secret-key", "error", errors.New("bad s3-secret-key"), "city", "a\nb\x1b",
			slog.Group("nats", "url", &url.URL{Scheme: "nats", User: url.User("s3-secret-key"), Host: "a"}))
		line := out.String()
		wantAll(t, line, "run-7", "trace_id", traceID, "bad [redacted]")
		if strings.Contains(line, "s3-secret-key") || strings.Contains(line, "\x1b") || strings.Count(line, "\n") != 1 || json != (line[0] == '{') {
			t.Errorf("logged %q", line)
		}
	}
}

func TestServerShowsMetricsAndReadiness(t *testing.T) {
	var down atomic.Bool
	check := func(context.Context) error {
		if down.Load() {
			return errors.New("no answer from nats://me:password@a")
		}
		return nil
	}
	metrics := NewMetrics()
	for _, m := range []*Metrics{metrics, nil} {
		m.WatchQueues(func(ctx context.Context) (map[string]Backlog, error) {
			return map[string]Backlog{"path": {Waiting: 7}}, check(ctx)
		})
		m.Task("path", false)("done")
		m.Task("path", true)
	}
	server, err := Serve("127.0.0.1:0", metrics, check)
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	base := "http://" + server.Addr
	scrape := func() string {
		response, err := http.Get(base + "/metrics")
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return string(body)
	}
	wantAll(t, scrape(), `rsuplan_queue_depth{role="path"} 7`, `rsuplan_tasks_running{role="path"} 1`,
		`rsuplan_task_seconds_count{outcome="done",role="path"} 1`, `rsuplan_task_retries_total{role="path"} 1`)
	if err := Probe(t.Context(), base+"/readyz"); err != nil {
		t.Error(err)
	}

	down.Store(true)
	wantAll(t, fmt.Sprint(Probe(t.Context(), base+"/readyz")), "503", "nats://[redacted]@a")
	if err := Probe(t.Context(), base+"/healthz"); err != nil {
		t.Error(err)
	}
	if text := scrape(); strings.Contains(text, "rsuplan_queue_depth") || !strings.Contains(text, "rsuplan_tasks_running") {
		t.Errorf("in an outage: %s", text)
	}
	if _, err := Serve(server.Addr, metrics, check); err == nil {
		t.Error("a port in use was taken")
	}
}
