package pipeline

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/fault"
	"rsuplan/internal/output/report"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
)

// State is how far a run, a city or a scenario has come.
type State string

// The states. A run or a city has Failed once it is over with any of its plans failed.
const (
	Queued    State = "queued"
	Running   State = "running"
	Done      State = "done"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// Over reports whether nothing more will happen without a retry.
func (s State) Over() bool { return s != Queued && s != Running }

// Status is a run as it stands.
type Status struct {
	Run       string    `json:"run"`
	Title     string    `json:"title,omitempty"`
	Submitted time.Time `json:"submitted"`
	State     State     `json:"state"`
	TraceID   string    `json:"trace_id,omitempty"`
	// Build is the one whose workers the run needs; it is empty for the first release.
	Build string `json:"build,omitempty"`
	// Plans counts every city under every scenario.
	Plans  int `json:"plans"`
	Done   int `json:"done"`
	Failed int `json:"failed"`
	// Unserved are the roles that no worker serves, while the run is not over.
	Unserved []string `json:"unserved_roles,omitempty"`
	// Warnings say what holds the run up, a sentence each. One of them names the unserved roles.
	Warnings []string     `json:"warnings,omitempty"`
	Cities   []CityStatus `json:"cities"`
}

// CityStatus is one city of a run.
type CityStatus struct {
	Name  string `json:"name"`
	State State  `json:"state"`
	// TraceID is set if the run is so large that each city has a trace of its own.
	TraceID string `json:"trace_id,omitempty"`
	// Cause is that of its first failed scenario.
	Cause string `json:"cause,omitempty"`
	// Notes are from reading and gridding it, once one of its plans is done.
	Notes     fault.Notes      `json:"notes,omitzero"`
	Scenarios []ScenarioStatus `json:"scenarios"`
}

// ScenarioStatus is one plan of a run.
type ScenarioStatus struct {
	Name  string `json:"name"`
	State State  `json:"state"`
	Cause string `json:"cause,omitempty"`
	// Err is Cause as an error, which wraps a [fault.Input] if the input was bad.
	Err error `json:"-"`
	// Dir is where [Client.Fetch] puts its files, within the output folder, with forward slashes.
	Dir     string          `json:"dir"`
	Outcome *report.Outcome `json:"outcome,omitempty"`
	// Notes are the scenario's own.
	Notes fault.Notes `json:"notes,omitzero"`
}

// progress is what the store says of a run.
type progress struct {
	run              *runstore.Run
	outcomes         map[runstore.Target]*runstore.Outcome
	ended, cancelled bool
}

func (p *progress) read(ctx context.Context, l *runstore.Ledger) error {
	// The marks are read first: the outcomes that an end stands for were written before it.
	ended, err := l.Is(ctx, p.run.ID, runstore.Ended)
	if err != nil {
		return err
	}
	cancelled, err := l.Is(ctx, p.run.ID, runstore.Cancelled)
	if err != nil {
		return err
	}
	outcomes, err := l.Outcomes(ctx, p.run, p.outcomes)
	if err != nil {
		return err
	}
	// A retry may have reopened some plans since the mark was written.
	ended = ended && len(outcomes) == len(p.run.Targets())
	p.outcomes, p.ended, p.cancelled = outcomes, ended, cancelled && !ended
	return nil
}

func (p *progress) dir(t runstore.Target) string {
	if p.run.Goal != runstore.GoalRegion {
		return "."
	}
	return p.run.Dir(t)
}

func (p *progress) scenario(t runstore.Target, busy []tasks.Task) ScenarioStatus {
	s := ScenarioStatus{Name: p.run.Cities[t.City].Scenarios[t.Scenario].Name, State: Queued, Dir: p.dir(t)}
	switch outcome := p.outcomes[t]; {
	case outcome != nil && outcome.Failure != nil:
		s.State, s.Cause, s.Err = Failed, outcome.Failure.Cause, outcome.Failure
	case outcome != nil:
		s.State, s.Outcome, s.Notes = Done, outcome.Summary, outcome.Notes
	case p.cancelled:
		s.State = Cancelled
	case slices.ContainsFunc(busy, func(b tasks.Task) bool {
		return b.City == t.City && (b.Role != tasks.Aggregator || b.Scenario == t.Scenario)
	}):
		s.State = Running
	}
	return s
}

// status takes the run's tasks that workers have in hand.
func (p *progress) status(busy []tasks.Task) *Status {
	run := p.run
	status := &Status{Run: run.ID, Title: run.Title, Submitted: run.Submitted, TraceID: run.TraceID, Build: run.Build}
	all := map[State]int{}
	for i, record := range run.Cities {
		city, counts := CityStatus{Name: record.Name, TraceID: record.TraceID}, map[State]int{}
		for j := range record.Scenarios {
			t := runstore.Target{City: i, Scenario: j}
			s := p.scenario(t, busy)
			if s.State == Done {
				city.Notes = p.outcomes[t].CityNotes
			} else if city.Cause == "" {
				city.Cause = s.Cause
			}
			counts[s.State]++
			all[s.State]++
			status.Plans++
			city.Scenarios = append(city.Scenarios, s)
		}
		city.State = overall(counts)
		status.Cities = append(status.Cities, city)
	}
	status.State, status.Done, status.Failed = overall(all), all[Done], all[Failed]
	if p.cancelled {
		status.State = Cancelled
	} else if !p.ended && status.State.Over() {
		status.State = Running
	}
	return status
}

func overall(counts map[State]int) State {
	switch {
	case counts[Cancelled] > 0:
		return Cancelled
	case counts[Queued] > 0 && len(counts) == 1:
		return Queued
	case counts[Queued]+counts[Running] > 0:
		return Running
	case counts[Failed] > 0:
		return Failed
	}
	return Done
}

func (c *Client) progress(ctx context.Context, id string) (*progress, error) {
	run, err := c.run(ctx, id)
	if err != nil {
		return nil, err
	}
	p := &progress{run: run}
	return p, p.read(ctx, c.ledger)
}

// Status describes a run. It needs only the store; with NATS it also tells what the workers are doing.
func (c *Client) Status(ctx context.Context, id string) (*Status, error) {
	p, err := c.progress(ctx, id)
	if err != nil {
		return nil, err
	}
	if p.ended || p.cancelled || c.Embedded() {
		return p.status(nil), nil
	}
	found := c.survey(ctx, p.run, true)
	status := p.status(found.busy)
	status.Unserved, status.Warnings = found.unserved, found.warnings
	return status, ctx.Err()
}

// Runs describes the latest runs in the store, at most limit of them, the newest first. It passes
// over one that only grids a city, or whose record is damaged.
func (c *Client) Runs(ctx context.Context, limit int) ([]*Status, error) {
	ids, err := c.ledger.RunIDs(ctx)
	if err != nil {
		return nil, err
	}
	statuses := make([]*Status, min(len(ids), limit))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runstore.Parallel / 2)
	for i := range statuses {
		group.Go(func() error {
			run, err := c.ledger.Run(ctx, ids[i])
			if store.Missing(err) || err == nil && run.Goal == runstore.GoalGrid {
				return nil
			} else if err != nil {
				return err
			}
			p := &progress{run: run}
			err = p.read(ctx, c.ledger)
			statuses[i] = p.status(nil)
			return err
		})
	}
	err = group.Wait()
	return slices.DeleteFunc(statuses, func(s *Status) bool { return s == nil }), err
}
