package pipeline

import (
	"context"
	"slices"
	"strings"
	"time"

	"rsuplan/internal/pipeline/tasks"
)

const (
	// quickRollCall is time enough for a healthy worker to answer. A role is called unserved only
	// after slowRollCall, since its workers may just be short of CPU.
	quickRollCall = 200 * time.Millisecond
	slowRollCall  = 1500 * time.Millisecond
)

// crew is what a cluster's workers say of themselves and of one run.
type crew struct {
	busy     []tasks.Task
	unserved []string
	warnings []string
}

// survey asks the workers. Unless everyone is to be heard, it stops once each role has answered.
func (c *Client) survey(ctx context.Context, run string, everyone bool) crew {
	found := crew{unserved: Roles()}
	hear := func(p tasks.Presence) bool {
		found.unserved = slices.DeleteFunc(found.unserved, func(role string) bool { return slices.Contains(p.Roles, role) })
		found.busy = append(found.busy, slices.DeleteFunc(p.Busy, func(t tasks.Task) bool { return t.Run != run })...)
		if warning := "a worker cannot go on: " + p.Trouble; p.Trouble != "" && !slices.Contains(found.warnings, warning) {
			found.warnings = append(found.warnings, warning)
		}
		return everyone || len(found.unserved) > 0
	}
	f, err := c.connect()
	if err == nil {
		err = f.RollCall(ctx, quickRollCall, hear)
	}
	if everyone = false; err == nil && len(found.unserved) > 0 {
		err = f.RollCall(ctx, slowRollCall, hear)
	}
	if err != nil {
		return crew{warnings: []string{"the workers cannot be asked: " + err.Error()}}
	}
	if len(found.unserved) > 0 {
		roles := strings.Join(found.unserved, ",")
		found.warnings = append(found.warnings, "no worker serves "+strings.ReplaceAll(roles, ",", ", ")+"; start one with: rsuplan worker --roles "+roles)
	}
	return found
}
