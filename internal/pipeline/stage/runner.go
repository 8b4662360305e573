package stage

import (
	"context"
	"slices"
	"sync"
	"time"

	"rsuplan/internal/city"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/solver/job"
)

// repairPause lets a worker acknowledge a job that it could not do, before the job is queued again.
const repairPause = 20 * time.Millisecond

// runner carries one coordinator's jobs to the workers.
type runner struct {
	*Stages
	record *runstore.City
	city   *city.City
	plan   tasks.Task

	mu      sync.Mutex
	waiting map[string][]chan tasks.Reply
}

// run is a [job.Runner]. A reply only saves time: whenever one may have been lost, run looks in the
// store and queues the job again, which does nothing while the first is still there.
func (r *runner) run(ctx context.Context, j job.Job) ([]byte, error) {
	t := tasks.Task{
		Role: string(j.Role), Run: r.plan.Run, City: r.plan.City, Scenario: r.plan.Scenario,
		Job: &tasks.Job{
			ID: r.record.JobID(j), Name: j.Name, Round: j.Round, Shard: j.Shard,
			Body: j.Body, Stored: len(j.Body) > r.flow.Queue.MaxInline(),
		},
	}
	t.CityBytes, _ = r.cities.Size(r.record.Key)
	// Listening begins before the first look, so a result that the look misses is heard of.
	replies, forget := r.expect(t.Job.ID)
	defer forget()
	wait, repairs := r.Recheck, 0
	for {
		reconnected := r.flow.Queue.Reconnected()
		result, err := r.ledger.LoadBytes(ctx, runstore.ResultFormat, r.record.ResultKey(t.Job.ID))
		if !store.Missing(err) {
			return result, err
		}
		if repairs > maxRepairs {
			return nil, keepsLosing(r.record.ResultKey(t.Job.ID))
		}
		queued, err := r.send(ctx, t, repairs > 0)
		if err != nil {
			return nil, err
		}
		if queued {
			wait = r.Recheck
		}
		select {
		case reply := <-replies:
			if reply.Failure != nil {
				return nil, reply.Failure
			} else if reply.Inline {
				return reply.Result, nil
			}
			// Either the result is in the store, or something there has to be mended.
			wait, repairs = repairPause, repairs+1
		case <-time.After(wait):
			wait = min(2*wait, r.Recheck)
		case <-reconnected:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (r *runner) send(ctx context.Context, t tasks.Task, repair bool) (queued bool, err error) {
	if repair {
		err = r.once(ctx, r.record.Key, func() error { return r.saveCity(ctx, r.record.Key, r.city) })
	}
	if err == nil && t.Job.Stored {
		key := r.record.RequestKey(t.Job.ID)
		err = r.once(ctx, key, func() error { return r.ledger.SaveBytes(ctx, runstore.RequestFormat, key, t.Job.Body) })
	}
	if err != nil {
		return false, err
	}
	return r.flow.Publish(ctx, t)
}

func (r *runner) expect(id string) (replies chan tasks.Reply, forget func()) {
	replies = make(chan tasks.Reply, 1)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.waiting[id] = append(r.waiting[id], replies)
	return replies, func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.waiting[id] = slices.DeleteFunc(r.waiting[id], func(other chan tasks.Reply) bool { return other == replies })
		if len(r.waiting[id]) == 0 {
			delete(r.waiting, id)
		}
	}
}

func (r *runner) hear(reply tasks.Reply) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, replies := range r.waiting[reply.ID] {
		select {
		case replies <- reply:
		default:
		}
	}
}
