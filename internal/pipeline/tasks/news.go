package tasks

import (
	"context"
	"strconv"
	"time"

	"rsuplan/internal/pipeline/store"
)

const (
	cancelTopic   = "cancel"
	retiredTopic  = "retired"
	presenceTopic = "workers"
)

var (
	eventFormat    = store.Format{Name: "event", Version: 1}
	presenceFormat = store.Format{Name: "presence", Version: 1}
)

// Event is news of a run, for whoever waits on it. The store has the truth; an event only says when
// to look.
type Event struct {
	City int `json:"city"`
	// Scenario is -1 for work that all the city's scenarios share.
	Scenario int    `json:"scenario"`
	Phase    string `json:"phase,omitempty"`
	Done     int    `json:"done,omitempty"`
	Total    int    `json:"total,omitempty"`
	// Settled says that the target has an outcome, and Over that the run has ended or is cancelled.
	Settled bool `json:"settled,omitempty"`
	Over    bool `json:"over,omitempty"`
}

// Presence is what a worker says of itself.
type Presence struct {
	Worker string `json:"worker"`
	// Build is empty in the first release.
	Build string   `json:"build,omitempty"`
	Roles []string `json:"roles"`
	// Busy lists the tasks in hand, other than jobs.
	Busy []Task `json:"busy,omitempty"`
	// Trouble is why the worker cannot use the store, if it cannot.
	Trouble string `json:"trouble,omitempty"`
}

func runTopic(run string) string { return "run." + run }

func replyTopic(run string, city int) string { return "reply." + run + "." + strconv.Itoa(city) }

// announce reports no failure: whoever misses news finds the same in the store a little later.
func announce[Head any](f *Flow, topic string, format store.Format, head Head, data []byte) {
	if message, err := seal(format, head, data); err == nil {
		_ = f.Queue.Announce(topic, message)
	}
}

func listen[Head any](f *Flow, topic string, format store.Format, hear func(Head, []byte)) (stop func(), err error) {
	return f.Queue.Listen(topic, func(message []byte) {
		if head, data, err := unseal[Head](format, message); err == nil {
			hear(head, data)
		}
	})
}

// Tell sends news of a run.
func (f *Flow) Tell(run string, e Event) { announce(f, runTopic(run), eventFormat, e, nil) }

// OnEvent hears the news of a run.
func (f *Flow) OnEvent(run string, hear func(Event)) (stop func(), err error) {
	return listen(f, runTopic(run), eventFormat, func(e Event, _ []byte) { hear(e) })
}

// Answer tells the coordinators of a task's city that its job is over.
func (f *Flow) Answer(t Task, reply Reply) {
	reply.ID = t.Job.ID
	if reply.Inline && len(reply.Result) > f.Queue.MaxInline() {
		reply.Inline, reply.Result = false, nil
	}
	announce(f, replyTopic(t.Run, t.City), replyFormat, reply, reply.Result)
}

// OnReply hears of every job of one city, whichever scenario asked for it.
func (f *Flow) OnReply(run string, city int, hear func(Reply)) (stop func(), err error) {
	return listen(f, replyTopic(run, city), replyFormat, func(reply Reply, result []byte) {
		reply.Result = result
		hear(reply)
	})
}

// OnCancel hears the id of each run that is cancelled.
func (f *Flow) OnCancel(hear func(run string)) (stop func(), err error) {
	return f.Queue.Listen(cancelTopic, func(run []byte) { hear(string(run)) })
}

// OnRetired hears the key of each city that a run has finished with.
func (f *Flow) OnRetired(hear func(key string)) (stop func(), err error) {
	return f.Queue.Listen(retiredTopic, func(key []byte) { hear(string(key)) })
}

// BePresent answers [Flow.RollCall]. The first release asks without naming its build, and would take
// any worker to serve its runs. So it is offered no role, and a trouble that it prints.
func (f *Flow) BePresent(describe func() Presence) (stop func(), err error) {
	return f.Queue.Answer(presenceTopic, func(askersBuild []byte) []byte {
		p := describe()
		if p.Build = f.Build; len(askersBuild) == 0 {
			p = Presence{Worker: p.Worker, Trouble: "it is a later rsuplan (build " + f.Build + "), which does not take this one's runs. " +
				"If no older worker is left, upgrade this rsuplan too, and move the run over with: rsuplan retry RUN"}
		}
		message, _ := seal(presenceFormat, p, nil)
		return message
	})
}

// RollCall calls hear for each worker that answers in the given time, until hear returns false.
func (f *Flow) RollCall(ctx context.Context, wait time.Duration, hear func(Presence) (more bool)) error {
	limited, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	err := f.Queue.Ask(limited, presenceTopic, []byte(f.Build), func(message []byte) bool {
		presence, _, err := unseal[Presence](presenceFormat, message)
		return err != nil || hear(presence)
	})
	if err != nil {
		return err
	}
	return ctx.Err()
}
