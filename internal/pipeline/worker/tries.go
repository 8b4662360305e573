package worker

import (
	"context"
	"fmt"
	"slices"
	"time"

	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/tasks"
)

// The queue's count of deliveries cannot tell a death from an outage or a hand-back. So from its
// second delivery on, an attempt leaves a mark in the store and takes it away when it ends in any
// way but death. First deliveries, which are nearly all, pay nothing for this.

const rollCallWait = time.Second

func (a *attempt) newTry(failed bool) runstore.Try {
	address := a.task.Address()
	return runstore.Try{
		Role: address.Role, Task: address.Run + "-" + address.Group + "-" + address.ID,
		Worker: a.id, Nonce: runstore.Nonce(), Failed: failed,
	}
}

// beginTry reads the task's history. A task that has been in hand at a death runs alone, so that one
// task which kills workers does not use up the tries of those beside it.
func (a *attempt) beginTry(ctx context.Context) (alone bool, err error) {
	all, err := a.flow.Ledger.Tries(ctx)
	if err != nil {
		return false, err
	}
	this := a.newTry(false)
	for _, try := range all {
		if try.Role == this.Role && try.Task == this.Task {
			a.earlier = append(a.earlier, try)
		}
	}
	if len(a.unfinished()) == 0 {
		return false, nil
	}
	// A worker that still answers was only cut off for a while.
	err = a.flow.RollCall(ctx, min(rollCallWait, a.Lease/4), func(p tasks.Presence) bool {
		a.earlier = slices.DeleteFunc(a.earlier, func(t runstore.Try) bool { return !t.Failed && t.Worker == p.Worker })
		return len(a.unfinished()) > 0
	})
	dead := a.unfinished()
	if err != nil || len(dead) == 0 {
		return false, err
	}
	if err := a.clearCoordinators(ctx, all, dead); err != nil {
		return false, err
	}
	// The first delivery left no mark.
	if len(a.earlier)+1 >= a.Tries {
		return false, a.giveUp(ctx, len(dead)+1)
	}
	return true, nil
}

// unfinished returns the workers of the earlier tries that never ended.
func (a *attempt) unfinished() []string {
	var workers []string
	for _, try := range a.earlier {
		if !try.Failed {
			workers = append(workers, try.Worker)
		}
	}
	return workers
}

// clearCoordinators lays the deaths at this task's door, and not at that of the coordinators that
// were waiting in the same processes.
func (a *attempt) clearCoordinators(ctx context.Context, all []runstore.Try, dead []string) error {
	for _, try := range all {
		if !a.coordinates() && try.Role == tasks.Aggregator && !try.Failed && slices.Contains(dead, try.Worker) {
			if err := a.flow.Ledger.DeleteTry(ctx, try); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *attempt) giveUp(ctx context.Context, deaths int) error {
	if a.task.Job != nil {
		// Its fellow jobs are most likely as deadly.
		if err := a.flow.DropJobs(ctx, a.task); err != nil {
			return err
		}
	}
	return &runstore.Failure{Cause: fmt.Sprintf(
		"the %s task was given up after %d workers died in it, most likely for want of memory; see their logs, then run: rsuplan retry %s",
		a.task.Role, deaths, a.run.ID)}
}

func (a *attempt) recordTry(ctx context.Context) error {
	if !a.repeat {
		return nil
	}
	try := a.newTry(false)
	a.begun = &try
	return a.flow.Ledger.PutTry(ctx, try)
}

// tidyTries ignores failures. A mark left behind does not count while its worker lives, and is pruned.
func (a *attempt) tidyTries(ctx context.Context, v verdict) {
	var spent []runstore.Try
	if a.begun != nil {
		spent = append(spent, *a.begun)
	}
	if v.word != wordRetried && v.word != wordHandedBack {
		spent = append(spent, a.earlier...)
	}
	if len(spent) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
	defer cancel()
	for _, try := range spent {
		_ = a.flow.Ledger.DeleteTry(ctx, try)
	}
}
