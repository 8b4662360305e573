package runstore

import (
	"context"
	"encoding/json"
	"fmt"
	"path"
	"strconv"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/pipeline/split"
	"rsuplan/internal/pipeline/store"
)

var (
	roundFormat  = store.Format{Name: "round", Version: 1}
	trialsFormat = store.Format{Name: "trials", Version: 1}
)

// RoundID names one round in the split of a scenario's shared budget.
type RoundID struct {
	Run              string
	Scenario, Number int
}

// Round is what each city is to do in a round, by the city's position. A city that has failed is not in it.
// Round 0 is not stored: every city is in it, and opens by itself.
type Round struct {
	// Budgets are all that a city is to have been tried with.
	Budgets map[int][]float64 `json:"budgets,omitempty"`
	// The last round has Parts, or else the Refusal with which all its cities fail.
	Parts   map[int]split.Part `json:"parts,omitempty"`
	Refusal *Failure           `json:"refusal,omitempty"`
}

// Last reports whether the round ends the split.
func (r *Round) Last() bool { return r.Parts != nil || r.Refusal != nil }

// Has reports whether a city is in the round.
func (r *Round) Has(city int) bool {
	_, given := r.Parts[city]
	return given || r.Parts == nil && (r.Budgets == nil || r.Budgets[city] != nil)
}

func splitPrefix(run string, scenario int) string {
	return fmt.Sprintf("%s%s/splits/%d/", statePrefix, run, scenario)
}

func (id RoundID) key() string {
	return fmt.Sprintf("%srounds/%d", splitPrefix(id.Run, id.Scenario), id.Number)
}

func (id RoundID) trialsPrefix() string {
	return fmt.Sprintf("%strials/%d/", splitPrefix(id.Run, id.Scenario), id.Number)
}

// LatestRound names the round that a scenario's split has reached.
func (l *Ledger) LatestRound(ctx context.Context, run string, scenario int) (RoundID, error) {
	id := RoundID{Run: run, Scenario: scenario}
	stored, err := l.numbers(ctx, path.Dir(id.key())+"/")
	for number := range stored {
		id.Number = max(id.Number, number)
	}
	return id, err
}

// Round reads a round. Like [Ledger.Trials], it removes a record that is damaged, so that it is made again.
func (l *Ledger) Round(ctx context.Context, id RoundID) (*Round, error) {
	if id.Number == 0 {
		return &Round{}, nil
	}
	return Load(ctx, l, roundFormat, id.key(), fromJSON[Round])
}

// PutRound begins a round.
func (l *Ledger) PutRound(ctx context.Context, id RoundID, round *Round) error {
	return putRecord(ctx, l, roundFormat, id.key(), round)
}

// Trials reads what was known of a city when it had done a round.
func (l *Ledger) Trials(ctx context.Context, id RoundID, city int) (*split.City, error) {
	return Load(ctx, l, trialsFormat, id.trialsPrefix()+strconv.Itoa(city), fromJSON[split.City])
}

// PutTrials records that a city has done a round.
func (l *Ledger) PutTrials(ctx context.Context, id RoundID, city int, known *split.City) error {
	return putRecord(ctx, l, trialsFormat, id.trialsPrefix()+strconv.Itoa(city), known)
}

// Tried returns the cities that have done a round, without reading their trials.
func (l *Ledger) Tried(ctx context.Context, id RoundID) (map[int]bool, error) {
	return l.numbers(ctx, id.trialsPrefix())
}

// AllTrials is [Ledger.Trials] for several cities.
func (l *Ledger) AllTrials(ctx context.Context, id RoundID, cities []int) ([]*split.City, error) {
	known := make([]*split.City, len(cities))
	var group errgroup.Group
	group.SetLimit(Parallel)
	for i, city := range cities {
		group.Go(func() (err error) {
			known[i], err = l.Trials(ctx, id, city)
			return err
		})
	}
	return known, group.Wait()
}

// ForgetSplit has a scenario's split begin again. The plans that were tried stay in the cache.
func (l *Ledger) ForgetSplit(ctx context.Context, run string, scenario int) error {
	// Trials go first: without their rounds they would pass for answers to the new ones.
	for _, folder := range []string{"trials/", "rounds/"} {
		objects, err := l.list(ctx, splitPrefix(run, scenario)+folder)
		if err == nil {
			err = l.Remove(ctx, objects)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *Ledger) numbers(ctx context.Context, prefix string) (map[int]bool, error) {
	infos, err := l.list(ctx, prefix)
	found := make(map[int]bool, len(infos))
	for _, info := range infos {
		if number, err := strconv.Atoi(path.Base(info.Key)); err == nil {
			found[number] = true
		}
	}
	return found, err
}

func fromJSON[T any](payload []byte) (*T, error) {
	record := new(T)
	return record, json.Unmarshal(payload, record)
}
