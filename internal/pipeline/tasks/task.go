// Package tasks moves a run forward: it says which task comes next, records what came of each plan,
// and defines the messages that clients and workers exchange.
package tasks

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/solver/job"
)

// The roles that a worker may serve.
const (
	Ingest     = "ingest"
	Gridder    = "gridder"
	Path       = string(job.Path)
	Cover      = string(job.Cover)
	Aggregator = "aggregator"
)

// Roles returns every role, in the order in which a city meets them.
func Roles() []string { return []string{Ingest, Gridder, Path, Cover, Aggregator} }

var (
	taskFormat  = store.Format{Name: "task", Version: 1}
	replyFormat = store.Format{Name: "reply", Version: 1}
)

// Task is the message that asks for one piece of work. It names its inputs by their positions in the
// run's record.
type Task struct {
	Role string `json:"role"`
	Run  string `json:"run"`
	City int    `json:"city"`
	// Source is what an ingest task reads.
	Source int `json:"source,omitempty"`
	// Scenario is what an aggregator plans, or the first to have asked for a job.
	Scenario int `json:"scenario,omitempty"`
	// Round is how far the split of the scenario's shared budget has come, if it has one.
	Round int  `json:"round,omitempty"`
	Wave  Wave `json:"wave,omitzero"`
	Job   *Job `json:"job,omitempty"`
	// CityBytes is about how much memory the city takes, for the roles that load it.
	CityBytes int64 `json:"city_bytes,omitempty"`
}

// Wave tells a task that is queued anew on purpose from its twin that is about to be acknowledged.
type Wave struct {
	ID string `json:"id,omitempty"`
	// Repairs counts how often the city's tasks have found an object missing or damaged.
	Repairs int `json:"repairs,omitempty"`
}

// Job is a path or cover task's work.
type Job struct {
	ID    string `json:"id"`
	Name  string `json:"name,omitempty"`
	Round int    `json:"round"`
	Shard int    `json:"shard"`
	// Stored says that Body is in the store, being too large for a message.
	Stored bool   `json:"stored,omitempty"`
	Body   []byte `json:"-"`
}

// Target is the plan that an aggregator's task or a job belongs to.
func (t Task) Target() runstore.Target { return runstore.Target{City: t.City, Scenario: t.Scenario} }

// Address is the same for all tasks that do the same work, so that the queue holds only one. The
// build is added by [Flow.Publish].
func (t Task) Address() queue.Address {
	if t.Job != nil {
		return queue.Address{Role: t.Role, Run: t.Run, Group: jobsGroup + strconv.Itoa(t.City), ID: t.Job.ID}
	}
	id := strconv.Itoa(t.Source + t.Scenario)
	if t.Round > 0 {
		id += "r" + strconv.Itoa(t.Round)
	}
	if t.Wave != (Wave{}) {
		id += "-" + t.Wave.ID + strconv.Itoa(t.Wave.Repairs)
	}
	return queue.Address{Role: t.Role, Run: t.Run, Group: cityGroup + strconv.Itoa(t.City), ID: id}
}

// The groups of a city's tasks, which its position follows.
const cityGroup, jobsGroup = "city", "jobs"

// Fits reports whether the task names only what its run has.
func (t Task) Fits(run *runstore.Run) bool {
	if t.City < 0 || t.City >= len(run.Cities) {
		return false
	}
	city := run.Cities[t.City]
	return t.Source >= 0 && t.Source < len(city.Sources) && t.Scenario >= 0 && t.Scenario < len(city.Scenarios)
}

// Encode returns the task as a message.
func (t Task) Encode() ([]byte, error) {
	if t.Job == nil || t.Job.Stored {
		return seal(taskFormat, t, nil)
	}
	return seal(taskFormat, t, t.Job.Body)
}

// DecodeTask reads a message. The error is [store.ErrNewer] if a later release wrote it.
func DecodeTask(message []byte) (Task, error) {
	t, body, err := unseal[Task](taskFormat, message)
	if err != nil {
		return t, err
	}
	if !slices.Contains(Roles(), t.Role) || !runstore.IsID(t.Run) || (t.Job != nil) != (t.Role == Path || t.Role == Cover) {
		return t, errors.New("the task names no known role or run")
	}
	if t.Job != nil {
		t.Job.Body = body
	}
	return t, nil
}

// Reply tells coordinators that a job is over. With nothing but ID set they look in the store, and
// if the result is not there, the worker lacked the city or the job's body.
type Reply struct {
	ID      string            `json:"id"`
	Failure *runstore.Failure `json:"failure,omitempty"`
	// Inline says that Result is a copy of the stored result.
	Inline bool   `json:"inline,omitempty"`
	Result []byte `json:"-"`
}

// seal writes a line of JSON and then data as it is, so that bulky data is not recoded.
func seal[Head any](format store.Format, head Head, data []byte) ([]byte, error) {
	line, err := json.Marshal(head)
	if err != nil {
		return nil, fmt.Errorf("encode a %s: %w", format.Name, err)
	}
	return format.Seal(slices.Concat(line, []byte("\n"), data)), nil
}

func unseal[Head any](format store.Format, message []byte) (head Head, data []byte, err error) {
	payload, err := format.Unseal(message)
	if err == nil {
		payload, data, _ = bytes.Cut(payload, []byte("\n"))
		err = json.Unmarshal(payload, &head)
	}
	if err != nil {
		return head, nil, fmt.Errorf("read a %s: %w", format.Name, err)
	}
	return head, data, nil
}
