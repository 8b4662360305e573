package cli

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strings"

	"rsuplan/internal/config/settings"
	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline"
	"rsuplan/internal/telemetry"
)

const usualListen = "127.0.0.1:9090"

func workerCommand() command {
	return command{
		name: "worker", summary: "serve a cluster until stopped",
		about: "Takes tasks from a cluster's queue. Start as many as you like, at any time, all with the same --nats and --store. " +
			"A worker does only the runs that were submitted by its own build of rsuplan. " +
			"Ctrl-C or SIGTERM hands the tasks in hand back. The log goes to standard error, as JSON lines with --json.",
		usage: []string{"worker --nats URL --store LOCATION [--roles LIST] [--concurrency N]"},
		examples: []string{
			"worker --nats nats://127.0.0.1:4222 --store /srv/rsuplan",
			"worker --config cluster.yaml --roles path,cover --listen 127.0.0.1:9090",
		},
		own: []flag{
			{name: "roles"}, {name: "concurrency"}, {name: "coordinators"}, {name: "city-memory"}, {name: "task-lease"}, {name: "task-tries"},
			{name: "listen"}, {name: "log-level"}, {name: "log-format"},
		},
		groups: clusterGroup(),
		run:    runWorker,
	}
}

func clusterGroup() []settings.Group { return []settings.Group{settings.GroupCluster} }

func runWorker(ctx context.Context, c *call) error {
	if err := c.needCluster("use `rsuplan plan`, which needs no worker"); err != nil {
		return err
	}
	objects, err := c.openStore()
	if err != nil {
		return err
	}
	w := c.Worker
	options := pipeline.WorkerOptions{
		Build: c.program.Build, NATS: c.natsOptions(), Store: objects, Roles: w.Roles, Concurrency: w.Concurrency, Coordinators: w.Coordinators,
		MemoryBytes: w.MemoryBytes, Lease: w.Lease, Tries: w.Tries, Log: c.log,
	}
	if w.Listen != "" {
		options.Metrics = telemetry.NewMetrics()
	}
	worker, err := pipeline.NewWorker(options)
	if err != nil {
		return err
	}
	if w.Listen != "" {
		server, err := telemetry.Serve(w.Listen, options.Metrics, worker.Ready)
		if err != nil {
			return err
		}
		defer server.Close()
		c.log.Info("listening", "addr", server.Addr)
	}
	if err := worker.Serve(ctx); err != nil {
		return err
	}
	return answer(c, map[string]string{"state": "stopped"}, func() {})
}

func healthCommand() command {
	return command{
		name: "health", summary: "ask a worker whether it can work",
		about: "Asks a worker's /readyz, or the URL given, and exits with 0 if all is well and with 1 if not. " +
			"It is the health check of a container that has no shell or curl.",
		usage:    []string{"health [URL]"},
		examples: []string{"health --listen 127.0.0.1:9090", "health http://127.0.0.1:9090/healthz"},
		operand:  "[URL]",
		own:      []flag{{name: "listen", help: "the address that the worker listens on", fallback: usualListen}},
		run: func(ctx context.Context, c *call) error {
			url := cmp.Or(c.operand, readinessURL(cmp.Or(c.Worker.Listen, usualListen)))
			if !strings.HasPrefix(url, "http://") && !strings.HasPrefix(url, "https://") {
				return fault.New("", fmt.Sprintf("%q is not a URL", url), "write it as in "+readinessURL(usualListen))
			}
			if err := telemetry.Probe(ctx, url); err != nil {
				return fmt.Errorf("the worker is not ready: %w", err)
			}
			return answer(c, map[string]string{"state": "ready"}, func() { c.say("ready") })
		},
	}
}

// readinessURL reaches a worker that listens on every interface through loopback.
func readinessURL(listen string) string {
	host, port, _ := net.SplitHostPort(listen)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return "http://" + net.JoinHostPort(host, port) + "/readyz"
}
