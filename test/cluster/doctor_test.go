package cluster

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"rsuplan/internal/testkit/testservers"
)

type finding struct{ Name, State, Detail, Cure string }

// doctor returns the checks that did not pass, by name.
func (c *cluster) doctor(code int) map[string]finding {
	c.t.Helper()
	var report struct{ Checks []finding }
	must(c.t, json.Unmarshal([]byte(c.rsuplan(code, "doctor", "--json").stdout), &report))
	found := map[string]finding{}
	for _, check := range report.Checks {
		if check.State != "ok" {
			found[check.Name] = check
		}
	}
	return found
}

func TestDoctorPassesASoundClusterAndLeavesNothing(t *testing.T) {
	c := newCluster(t).with("OTEL_EXPORTER_OTLP_ENDPOINT=" + testservers.Jaeger(t).OTLP)
	if found := c.doctor(0); len(found) != 1 || found["workers"].State != "warning" {
		t.Errorf("with no workers: %+v", found)
	}
	if state, objects := queue(t, c.nats).CachedInfo().State, readTree(t, c.object("")); state.Msgs > 0 || state.Consumers > 0 || len(objects) > 0 {
		t.Errorf("left %d tasks, %d consumers and %d objects", state.Msgs, state.Consumers, len(objects))
	}
	c.worker()
	testservers.Eventually(t, "every check to pass", func() bool { return len(c.doctor(0)) == 0 })
}

func TestDoctorGivesTheCureForEachFailure(t *testing.T) {
	c, nowhere := newCluster(t), testservers.FreeAddr(t)
	deny := func(which func(request) bool) *cluster {
		return c.through(func(r request) refusal { return denied.when(which(r)) })
	}
	method := func(name string) *cluster { return deny(func(r request) bool { return r.is(name, "cache/") }) }
	noAcks := testservers.NATS(t, `authorization { users: [{user: u, password: p, permissions: {publish: {deny: "$JS.ACK.>"}}}] }`)
	for _, test := range []struct {
		cluster     *cluster
		check, cure string
	}{
		{c.with("RSUPLAN_NATS=nats://" + nowhere), "NATS", "--nats"},
		{c.with("RSUPLAN_NATS=nats://u:p@" + noAcks.Addr), "NATS queue", "$JS.ACK.>"},
		{c.with("RSUPLAN_S3_ENDPOINT=http://" + nowhere), "store", "--s3-endpoint"},
		{c.with("AWS_SECRET_ACCESS_KEY=mistaken"), "store", "AWS_SECRET_ACCESS_KEY"},
		{c.with("AWS_SECRET_ACCESS_KEY="), "store", "AWS_SECRET_ACCESS_KEY"},
		{method(http.MethodPut), "store write", "s3:PutObject"},
		{method(http.MethodGet), "store read", "s3:GetObject"},
		{deny(func(r request) bool { return strings.HasPrefix(r.URL.Query().Get("prefix"), "cache/") }), "store list", "s3:ListBucket"},
		{method(http.MethodDelete), "store delete", "s3:DeleteObject"},
		{c.with("OTEL_EXPORTER_OTLP_ENDPOINT=" + c.s3.URL), "collector", "OTEL_EXPORTER_OTLP_ENDPOINT"},
	} {
		if !strings.HasPrefix(test.check, "NATS") {
			test.cluster = test.cluster.with("RSUPLAN_NATS=")
		}
		if found := test.cluster.doctor(1); found[test.check].State != "failed" || !strings.Contains(found[test.check].Cure, test.cure) {
			t.Errorf("want %s to fail with %s, got %+v", test.check, test.cure, found)
		}
	}
	const name = "store create-only put"
	if found := deny(func(r request) bool { return r.Header.Get("If-None-Match") != "" }).doctor(0); found[name].State != "warning" {
		t.Errorf("with no conditional writes: %+v", found)
	}
}
