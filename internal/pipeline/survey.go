package pipeline

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/tasks"
)

const (
	// quickRollCall is time enough for a healthy worker to answer. A role is called unserved only
	// after slowRollCall, since its workers may just be short of CPU.
	quickRollCall = 200 * time.Millisecond
	slowRollCall  = 1500 * time.Millisecond
)

// crew is the workers that answered a roll call.
type crew []tasks.Presence

// callRoll asks the workers. Unless everyone is to be heard, it stops once each role has a worker of
// the wanted build.
func callRoll(ctx context.Context, f *tasks.Flow, wanted string, everyone bool) (found crew, err error) {
	hear := func(p tasks.Presence) bool {
		if !slices.ContainsFunc(found, func(q tasks.Presence) bool { return q.Worker == p.Worker }) {
			found = append(found, p)
		}
		return everyone || len(found.unserved(wanted)) > 0
	}
	err = f.RollCall(ctx, quickRollCall, hear)
	if err == nil && len(found.unserved(wanted)) > 0 {
		everyone = false
		err = f.RollCall(ctx, slowRollCall, hear)
	}
	return found, err
}

func (c crew) unserved(build string) []string {
	return slices.DeleteFunc(Roles(), func(role string) bool {
		return slices.ContainsFunc(c, func(p tasks.Presence) bool { return p.Build == build && slices.Contains(p.Roles, role) })
	})
}

func (c crew) has(build string) bool { return len(c.unserved(build)) < len(Roles()) }

// otherBuilds names the builds of the workers, but for one.
func (c crew) otherBuilds(except string) string {
	var names []string
	for _, p := range c {
		if p.Build != except {
			names = append(names, buildName(p.Build))
		}
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), " and ")
}

func (c crew) troubles(build string) (warnings []string) {
	for _, p := range c {
		if warning := "a worker cannot go on: " + p.Trouble; p.Build == build && p.Trouble != "" && !slices.Contains(warnings, warning) {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

func buildName(build string) string {
	if build == "" {
		return "the first release"
	}
	return "build " + build
}

// outlook is what a cluster's workers say of one run.
type outlook struct {
	busy     []tasks.Task
	unserved []string
	warnings []string
}

func (c *Client) survey(ctx context.Context, run *runstore.Run, everyone bool) outlook {
	var workers crew
	f, err := c.connect()
	if err == nil {
		workers, err = callRoll(ctx, f, run.Build, everyone)
	}
	if err != nil {
		return outlook{warnings: []string{"the workers cannot be asked: " + err.Error()}}
	}
	found := outlook{unserved: workers.unserved(run.Build), warnings: workers.troubles(run.Build)}
	for _, p := range workers {
		found.busy = append(found.busy, slices.DeleteFunc(p.Busy, func(t tasks.Task) bool { return t.Run != run.ID })...)
	}
	if len(found.unserved) > 0 {
		found.warnings = append(found.warnings, c.explainUnserved(run, found.unserved, workers.otherBuilds(run.Build)))
	}
	return found
}

func (c *Client) explainUnserved(run *runstore.Run, roles []string, otherBuilds string) string {
	start := "rsuplan worker --roles " + strings.Join(roles, ",")
	text := "no worker serves " + strings.Join(roles, ", ")
	if otherBuilds == "" && run.Build == c.options.Build {
		return text + "; start one with: " + start
	}
	text += " for this run, which needs workers of " + buildName(run.Build)
	if otherBuilds != "" {
		text += "; the others are of " + otherBuilds
	}
	if run.Build == c.options.Build {
		return fmt.Sprintf("%s. Start one with this same program (%s), or cancel the run and submit it with the workers' rsuplan", text, start)
	}
	return fmt.Sprintf("%s. Start one with that program (%s), or move the run to this one, %s, with: rsuplan retry %s",
		text, start, buildName(c.options.Build), run.ID)
}

// Obstacles says what holds up a cluster's run, such as a role that no worker of its build serves.
func (c *Client) Obstacles(ctx context.Context, id string) []string {
	run, err := c.run(ctx, id)
	if err != nil {
		return []string{err.Error()}
	}
	return c.survey(ctx, run, false).warnings
}
