package cluster

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/testkit/testservers"
)

type attributes []struct {
	Key   string
	Value struct{ StringValue, IntValue string }
}

func (a attributes) get(key string) string {
	for _, attribute := range a {
		if attribute.Key == key {
			return attribute.Value.StringValue + attribute.Value.IntValue
		}
	}
	return ""
}

type span struct {
	SpanID, ParentSpanID, Name string
	Attributes                 attributes
	Status                     struct{ Message string }
	Links                      []struct{ TraceID string }
	service                    string
}

// fetchTrace asks Jaeger's API for a trace, and returns its spans and the answer's text.
func fetchTrace(t testing.TB, jaeger, id string) (spans []span, text string) {
	t.Helper()
	code, text := get(jaeger + "/api/v3/traces/" + id)
	if code != http.StatusOK {
		return nil, text
	}
	for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
		var chunk struct {
			Result struct {
				ResourceSpans []struct {
					Resource   struct{ Attributes attributes }
					ScopeSpans []struct{ Spans []span }
				}
			}
		}
		must(t, decoder.Decode(&chunk))
		for _, resource := range chunk.Result.ResourceSpans {
			for _, scope := range resource.ScopeSpans {
				for _, s := range scope.Spans {
					s.service = resource.Resource.Attributes.get("service.name")
					spans = append(spans, s)
				}
			}
		}
	}
	return spans, text
}

// connected reports whether the spans are one tree.
func connected(spans []span) bool {
	ids, roots := map[string]bool{}, 0
	for _, s := range spans {
		ids[s.SpanID] = true
	}
	for _, s := range spans {
		if !ids[s.ParentSpanID] {
			roots++
		}
	}
	return roots == 1
}

// awaitTrace waits until a trace is one tree with spans of every role.
func awaitTrace(t testing.TB, jaeger, id string) (spans []span, text string) {
	t.Helper()
	testservers.Eventually(t, "one connected trace of all five roles", func() bool {
		spans, text = fetchTrace(t, jaeger, id)
		return connected(spans) && !slices.ContainsFunc(roles, func(role string) bool {
			return !slices.ContainsFunc(spans, func(s span) bool { return s.Attributes.get("rsuplan.role") == role })
		})
	})
	return spans, text
}

func TestOneConnectedTraceAcrossFiveProcesses(t *testing.T) {
	c := newCluster(t)
	jaeger := testservers.Jaeger(t)
	// Nothing is sent on a timer, so the trace is whole only if every process flushes as it exits.
	c = c.with("OTEL_EXPORTER_OTLP_ENDPOINT="+jaeger.OTLP, "OTEL_BSP_SCHEDULE_DELAY=3600000")
	workers := map[string]*worker{}
	for _, role := range roles {
		workers[role] = c.with("OTEL_SERVICE_NAME=" + role).worker(role)
	}
	run := c.submit(oneBadCity(t))
	c.rsuplan(3, "status", run, "--wait")
	id := c.status(run).TraceID
	for _, w := range workers {
		w.Stop()
		wantText(t, w.WaitFor(taskStarted), `"run":"`+run, `"trace_id":"`+id)
	}

	var spans []span
	// Jaeger takes its time over the last batches.
	testservers.Eventually(t, "a span for every task", func() bool {
		spans, _ = awaitTrace(t, jaeger.Query, id)
		tasks := map[string]int{}
		for _, s := range spans {
			if strings.HasPrefix(s.Name, "process ") {
				tasks[s.service]++
			}
		}
		return !slices.ContainsFunc(roles, func(role string) bool { return tasks[role] < workers[role].started(role) })
	})
	t.Logf("the trace has %d spans", len(spans))

	failed := 0
	for _, s := range spans {
		if s.Status.Message != "" {
			failed++
			if city := s.Attributes.get("rsuplan.city"); city != badCity {
				t.Errorf("%s of %q is marked as failed: %s", s.Name, city, s.Status.Message)
			}
		}
		if s.Name == "process path" || s.Name == "process cover" {
			for _, key := range []string{"rsuplan.city", "rsuplan.scenario", "rsuplan.round", "rsuplan.shard"} {
				if s.Attributes.get(key) == "" {
					t.Fatalf("%s has no %s", s.Name, key)
				}
			}
		}
	}
	if failed == 0 {
		t.Error("the bad city's failure is not marked")
	}
}

func TestALargeRunHasATraceForEachCity(t *testing.T) {
	c := newCluster(t)
	jaeger := testservers.Jaeger(t)
	c = c.with("OTEL_EXPORTER_OTLP_ENDPOINT="+jaeger.OTLP, "OTEL_BSP_SCHEDULE_DELAY=200")
	c.worker()
	run := c.submit(quickRegion(t, 2, 17))
	shown := c.rsuplan(0, "status", run, "--wait").stdout
	s := c.status(run)
	for _, city := range s.Cities {
		if city.TraceID == "" || city.TraceID == s.TraceID || !strings.Contains(shown, city.TraceID) {
			t.Fatalf("%s has no trace of its own in:\n%s", city.Name, shown)
		}
		testservers.Eventually(t, "the plans of "+city.Name+", linked to the run", func() bool {
			spans, _ := fetchTrace(t, jaeger.Query, city.TraceID)
			plans, linked := 0, false
			for _, span := range spans {
				if other := span.Attributes.get("rsuplan.city"); other != city.Name {
					t.Fatalf("the trace of %s has %s of %q", city.Name, span.Name, other)
				}
				if span.Name == "process aggregator" {
					plans++
				}
				linked = linked || len(span.Links) == 1 && span.Links[0].TraceID == s.TraceID
			}
			return plans >= 17 && linked && connected(spans)
		})
	}
	testservers.Eventually(t, "the run's own trace", func() bool {
		spans, _ := fetchTrace(t, jaeger.Query, s.TraceID)
		return len(spans) > 0
	})
}
