package cli

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/pipeline"
)

const (
	exampleRun = "20270301-183000-k3xq7mfa"
	runsListed = 50
)

// onClient adapts a command that needs nothing but a client.
func onClient(run func(context.Context, *call, *pipeline.Client) error) func(context.Context, *call) error {
	return func(ctx context.Context, c *call) error {
		return c.withClient(func(client *pipeline.Client) error { return run(ctx, c, client) })
	}
}

func submitCommand() command {
	return command{
		name: "submit", summary: "queue a region on a cluster, and print the run's id",
		about: "Checks a region file and every path in it, uploads the inputs, queues the run and prints its id. " +
			"The run then needs no client. A flag replaces the file's value for every city.",
		usage:    []string{"submit REGION.yaml --nats URL --store LOCATION"},
		examples: []string{"submit town/region.yaml --nats nats://127.0.0.1:4222 --store /srv/rsuplan"},
		operand:  "REGION.yaml",
		own:      []flag{{name: "name", help: "what the index calls the region", fallback: "the file's name"}},
		groups:   planningGroups(),
		run: func(ctx context.Context, c *call) error {
			region, options, err := c.readRegion()
			if err := errors.Join(err, c.needCluster("use `rsuplan plan` to plan the region on this machine")); err != nil {
				return err
			}
			return c.withClient(func(client *pipeline.Client) error {
				id, err := client.Submit(ctx, region, options)
				if id == "" {
					return err
				}
				if err == nil {
					c.warn(client.Obstacles(ctx, id)...)
					c.note("queued; follow it with: rsuplan status " + id + " --wait")
				}
				return errors.Join(err, answer(c, map[string]string{"run": id}, func() { c.print(id + "\n") }))
			})
		},
	}
}

func statusCommand() command {
	return command{
		name: "status", summary: "list the latest runs, or follow one",
		about: "Shows each city and scenario of a run with its state, the cause of any failure, and any role that no worker serves. " +
			"Without a run, it lists the latest ones. With --wait, the exit code is that of the run.",
		usage:    []string{"status [RUN] [--wait]"},
		examples: []string{"status --config cluster.yaml", "status " + exampleRun + " --wait --config cluster.yaml"},
		operand:  "[RUN]",
		own:      []flag{{name: "wait"}},
		groups:   clusterGroup(),
		run:      onClient(runStatus),
	}
}

func runStatus(ctx context.Context, c *call, client *pipeline.Client) error {
	if c.operand == "" {
		return c.listRuns(ctx, client)
	}
	var status *pipeline.Status
	var err error
	if c.Command.Wait {
		status, err = c.wait(ctx, client, c.operand)
	} else {
		status, err = client.Status(ctx, c.operand)
	}
	if err != nil {
		return err
	}
	c.warn(status.Warnings...)
	err = answer(c, status, func() {
		c.say(fmt.Sprintf("Run %s (%s) is %s: %d of %d plans are done.", status.Run, status.Title, stateText(status), status.Done, status.Plans))
		if status.TraceID != "" {
			c.say("Trace " + status.TraceID)
		}
		c.print("\n")
		c.showPlans(status)
		c.showTraces(status)
		if lines := failures(status); len(lines) > 0 && !c.Command.Wait {
			c.print("\n")
			c.fields("Failed", lines)
		}
	})
	if err != nil || !c.Command.Wait {
		return err
	}
	return verdict(status)
}

func (c *call) showTraces(status *pipeline.Status) {
	rows := [][]string{{"City", "Trace"}}
	for _, city := range status.Cities {
		if city.TraceID != "" {
			rows = append(rows, []string{city.Name, city.TraceID})
		}
	}
	if len(rows) > 1 {
		c.print("\n")
		c.table("ll", rows)
	}
}

func stateText(status *pipeline.Status) string {
	if status.State == pipeline.Failed {
		return fmt.Sprintf("over, with %d failed", status.Failed)
	}
	return string(status.State)
}

func (c *call) listRuns(ctx context.Context, client *pipeline.Client) error {
	if c.Command.Wait {
		return fault.New("--wait", "there is no run to wait for", "give its id, which `rsuplan status` lists")
	}
	runs, err := client.Runs(ctx, runsListed)
	if err != nil {
		return err
	}
	return answer(c, map[string][]*pipeline.Status{"runs": append([]*pipeline.Status{}, runs...)}, func() {
		if len(runs) == 0 {
			c.say("This store holds no runs. A cluster's runs are in the store that its --store names.")
			return
		}
		rows := [][]string{{"Run", "Submitted", "State", "Plans", "Done", "Failed", "Name"}}
		for _, run := range runs {
			rows = append(rows, []string{
				run.Run, run.Submitted.Local().Format(time.DateTime), string(run.State),
				strconv.Itoa(run.Plans), strconv.Itoa(run.Done), strconv.Itoa(run.Failed), run.Title,
			})
		}
		c.table("lllrrrl", rows)
	})
}

func fetchCommand() command {
	return command{
		name: "fetch", summary: "download a run's plans",
		about: "Writes a run's plans to a folder, laid out as `rsuplan plan` does. Of a run that is not over it writes " +
			"the plans finished so far, and exits with 1.",
		usage:    []string{"fetch RUN --out DIR"},
		examples: []string{"fetch " + exampleRun + " --out region --config cluster.yaml"},
		operand:  "RUN",
		own:      []flag{{name: "out", help: "the folder to write to", required: true}},
		groups:   clusterGroup(),
		run: onClient(func(ctx context.Context, c *call, client *pipeline.Client) error {
			return inFolder(c.Command.Out, func() error { return c.fetch(ctx, client, c.operand) })
		}),
	}
}

func cancelCommand() command {
	return command{
		name: "cancel", summary: "stop a run",
		about: "Stops a run. Its finished plans stay, and `rsuplan retry` goes on from there. " +
			"The tasks of a run whose store is gone are dropped all the same.",
		usage:    []string{"cancel RUN"},
		examples: []string{"cancel " + exampleRun + " --config cluster.yaml"},
		operand:  "RUN",
		groups:   clusterGroup(),
		run:      onClient(runCancel),
	}
}

func runCancel(ctx context.Context, c *call, client *pipeline.Client) error {
	if err := client.Cancel(ctx, c.operand); errors.Is(err, pipeline.ErrNoRecord) {
		return answer(c, pipeline.Status{Run: c.operand, State: pipeline.Cancelled, Cities: []pipeline.CityStatus{}}, func() {
			c.say(fmt.Sprintf("Run %s has no record in this store, but its tasks are dropped. "+
				"If it is in another store, cancel it there too, or workers will resume it.", c.operand))
		})
	} else if err != nil {
		return err
	}
	status, err := client.Status(ctx, c.operand)
	if err != nil {
		return err
	}
	return answer(c, status, func() {
		if status.State == pipeline.Cancelled {
			c.say(fmt.Sprintf("Run %s is cancelled, with %d of %d plans done.", status.Run, status.Done, status.Plans))
		} else {
			c.say(fmt.Sprintf("Run %s had already ended, so there was nothing to stop.", status.Run))
		}
	})
}

func retryCommand() command {
	return command{
		name: "retry", summary: "queue again what failed or was cancelled",
		about: "Queues again the plans of a run that failed or were cancelled, with the files that were uploaded then. " +
			"After mending a bad file, submit the region again instead: only what changed is redone.\n\n" +
			"After an upgrade, it moves a run of the old build to this one, and keeps the plans that are finished.",
		usage:    []string{"retry RUN"},
		examples: []string{"retry " + exampleRun + " --config cluster.yaml"},
		operand:  "RUN",
		groups:   clusterGroup(),
		run:      onClient(runRetry),
	}
}

func runRetry(ctx context.Context, c *call, client *pipeline.Client) error {
	if err := c.needCluster("run `rsuplan plan` again, which reuses all finished work"); err != nil {
		return err
	}
	queued, err := client.Retry(ctx, c.operand)
	if err != nil {
		return err
	}
	result := struct {
		Run    string `json:"run"`
		Queued int    `json:"queued"`
	}{c.operand, queued}
	return answer(c, result, func() {
		if queued == 0 {
			c.say("Nothing of run " + c.operand + " has failed, so nothing is queued again.")
		} else {
			c.say(fmt.Sprintf("Plans queued again: %d. Follow them with: rsuplan status %s --wait", queued, c.operand))
		}
	})
}

func pruneCommand() command {
	return command{
		name: "prune", summary: "clear old intermediate results from the cache or a store",
		about: "Removes uploads and intermediate results that have gone unused for a time. " +
			"It never removes plans, or what a recent or unfinished run needs.",
		usage:    []string{"prune --older-than DURATION [--dry-run]"},
		examples: []string{"prune --older-than 30d"},
		own:      []flag{{name: "older-than", required: true}, {name: "dry-run"}},
		groups:   clusterGroup(),
		run:      onClient(runPrune),
	}
}

func runPrune(ctx context.Context, c *call, client *pipeline.Client) error {
	pruned, err := client.Prune(ctx, c.Command.OlderThan, c.Command.DryRun)
	if err != nil {
		return err
	}
	c.warn(pruned.Warnings...)
	result := struct {
		pipeline.Pruned
		DryRun bool `json:"dry_run"`
	}{pruned, c.Command.DryRun}
	return answer(c, result, func() {
		verb := "Removed"
		if result.DryRun {
			verb = "Would remove"
		}
		c.say(fmt.Sprintf("%s %s, %.1f MB.", verb, textio.Count(pruned.Objects, "object"), float64(pruned.Bytes)/1e6))
	})
}
