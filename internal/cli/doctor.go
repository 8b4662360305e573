package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"rsuplan/internal/pipeline"
	"rsuplan/internal/telemetry"
)

func doctorCommand() command {
	return command{
		name: "doctor", summary: "try the queue, the store and the collector before a run",
		about: "Passes a task through NATS, asks which workers answer, writes, reads, lists and deletes an object in the store, " +
			"and sends a span to the trace collector. It gives the cure for each failure, and then exits with 1. " +
			"Run it with the settings of the client or worker that you want to check.",
		usage:    []string{"doctor [--nats URL] [--store LOCATION]"},
		examples: []string{"doctor --nats nats://127.0.0.1:4222 --store /srv/rsuplan", "doctor --config cluster.yaml --json"},
		groups:   clusterGroup(),
		run:      runDoctor,
	}
}

func runDoctor(ctx context.Context, c *call) error {
	checks := pipeline.ExamineQueue(ctx, c.natsOptions(), c.program.Build)
	if objects, err := c.openStore(); err != nil {
		checks.Try(ctx, "store", pipeline.CheckFailed, "correct --store", func(context.Context) (string, error) { return "", err })
	} else {
		checks = append(checks, pipeline.ExamineStore(ctx, objects)...)
	}
	const collectorCure = "start the collector, or correct OTEL_EXPORTER_OTLP_ENDPOINT: usually http://HOST:4318, or port 4317 with OTEL_EXPORTER_OTLP_PROTOCOL=grpc"
	if checks.Try(ctx, "collector", pipeline.CheckFailed, collectorCure, telemetry.TryCollector) && checks[len(checks)-1].Detail == "" {
		checks[len(checks)-1] = pipeline.Check{Name: "collector", State: pipeline.CheckSkipped, Detail: "tracing is off; OTEL_EXPORTER_OTLP_ENDPOINT turns it on"}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	var failed []string
	for _, check := range checks {
		if check.State == pipeline.CheckFailed {
			failed = append(failed, check.Name)
		}
	}
	result := struct {
		OK     bool            `json:"ok"`
		Checks pipeline.Checks `json:"checks"`
	}{len(failed) == 0, checks}
	if err := answer(c, result, func() { c.showChecks(checks) }); err != nil || result.OK {
		return err
	}
	return fmt.Errorf("these checks failed: %s", strings.Join(failed, ", "))
}

func (c *call) showChecks(checks pipeline.Checks) {
	rows := [][]string{{"Check", "Result", "Found"}}
	for _, check := range checks {
		if check.Cure != "" {
			check.Detail = "see below"
		}
		rows = append(rows, []string{check.Name, string(check.State), check.Detail})
	}
	c.table("lll", rows)
	for _, check := range slices.DeleteFunc(slices.Clone(checks), func(check pipeline.Check) bool { return check.Cure == "" }) {
		c.print("\n")
		c.say(check.Name + ": " + check.Detail)
		c.say("Cure: " + check.Cure)
	}
}
