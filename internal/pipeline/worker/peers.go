package worker

import (
	"context"
	"maps"
	"slices"
	"time"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/telemetry"
)

// silentBeats is how many beacons a worker may miss before the others stop leaving tasks to it.
const silentBeats = 5

// beat is at least each second, since the lease in force in a lane is that of the last worker to join it.
func (w *Worker) beat() time.Duration { return min(w.Lease/4, time.Second) }

// listen keeps the board up to date with the news, until ctx ends.
func (w *Worker) listen(ctx context.Context) error {
	deafen, err := w.flow.OnBeacon(func(b tasks.Beacon) {
		if b.Worker != w.id && w.board.meet(b, time.Now()) {
			w.signalSoon()
		}
	})
	if err != nil {
		return err
	}
	context.AfterFunc(ctx, deafen)
	for _, role := range w.Roles {
		if deafen, err = w.flow.OnLane(role, func(news tasks.LaneNews) { w.board.hear(news, time.Now()) }); err != nil {
			return err
		}
		context.AfterFunc(ctx, deafen)
	}
	return nil
}

// reviewLanes lists the stream, for the tasks of which no news came: those queued before this worker
// began or while it was cut off, and those of a worker that has died.
func (w *Worker) reviewLanes(ctx context.Context) {
	for {
		reconnected, wait := w.flow.Queue.Reconnected(), min(w.Lease/4, 5*time.Second)
		if held, err := w.flow.Queue.List(ctx, w.flow.Build); err != nil {
			wait = retryPause
		} else {
			occupied := map[queue.Address]bool{}
			for _, task := range held {
				if slices.Contains(w.Roles, task.Role) {
					occupied[tasks.Lane(task)] = true
				}
			}
			for _, l := range w.board.review(occupied, time.Now()) {
				l.consumer.Remove(ctx)
			}
		}
		select {
		case <-time.After(wait):
		case <-reconnected:
			w.board.restart()
		case <-ctx.Done():
			return
		}
	}
}

// signal sends the worker's beacon until ctx ends, and then a last that offers nothing.
func (w *Worker) signal(ctx context.Context) {
	defer w.flow.Signal(tasks.Beacon{Worker: w.id})
	for {
		w.flow.Signal(w.beacon())
		w.board.dropSilent(time.Now().Add(-silentBeats * time.Second))
		select {
		case <-time.After(w.beat()):
		case <-w.newsForPeers:
		case <-ctx.Done():
			return
		}
	}
}

func (w *Worker) signalSoon() {
	select {
	case w.newsForPeers <- struct{}{}:
	default:
	}
}

func (w *Worker) beacon() tasks.Beacon {
	w.mu.Lock()
	defer w.mu.Unlock()
	b := tasks.Beacon{Worker: w.id, Memory: w.Memory, Holds: slices.Collect(maps.Keys(w.holds())), Running: map[string]int{}}
	if !w.suspect {
		b.Roles = w.Roles
	}
	for address := range w.inHand {
		b.Running[address.Role]++
	}
	return b
}

// holds returns the cities that are in memory, or that a task in hand is bringing there. The caller
// has the mutex.
func (w *Worker) holds() map[tasks.CityOfRun]bool {
	held := map[tasks.CityOfRun]bool{}
	for _, c := range w.inHand {
		if c.task.Role != tasks.Ingest {
			held[c.city()] = true
		}
	}
	for city, key := range w.visited {
		if _, loaded := w.CityBytes(key); loaded || held[city] {
			held[city] = true
		} else {
			delete(w.visited, city)
		}
	}
	return held
}

// visit notes the key of a city that a task brings into memory.
func (w *Worker) visit(c *claim, key string) {
	if w.Sole != nil || c.task.Role == tasks.Ingest {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.visited[c.city()] == "" {
		w.signalSoon()
	}
	w.visited[c.city()] = key
}

// Backlog counts the tasks in the whole cluster that wait for each of this worker's roles: all that
// the stream holds, less those that a live worker has in hand.
func (w *Worker) Backlog(ctx context.Context) (map[string]telemetry.Backlog, error) {
	held, err := w.flow.Queue.List(ctx, "")
	if err != nil {
		return nil, err
	}
	own, backlog := w.beacon().Running, map[string]telemetry.Backlog{}
	for _, role := range w.Roles {
		var b telemetry.Backlog
		for _, task := range held {
			if task.Role == role && task.Build == w.flow.Build {
				b.Waiting++
			} else if task.Role == role {
				b.OtherBuilds++
			}
		}
		b.Waiting = max(b.Waiting-own[role]-w.board.running(role), 0)
		backlog[role] = b
	}
	return backlog, nil
}
