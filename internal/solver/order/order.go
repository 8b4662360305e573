// Package order holds what the aggregator asks of the path and cover workers, and their answers, as
// the bytes of a job. An order names only what its answer depends on, so that scenarios share work.
package order

import (
	"fmt"

	"rsuplan/internal/codec/wire"
	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// Path asks for the route from one shard of the sources that adds most to some earlier routes.
type Path struct {
	// Params has no prices or limits: a round is the same for every budget.
	Params        model.Params
	Taken         []problem.Route
	Shard, Shards int
}

// Step is a kind of cover order.
type Step int

// The steps.
const (
	// Paper buys static and transit units as Algorithm 1 does, beside the plan's routes.
	Paper Step = iota
	// Around buys them for what the plan's routes leave uncovered.
	Around
	// Improve runs a local search from the plan.
	Improve
	// QuickBound proves a bound without a sweep.
	QuickBound
	// Prove tightens the bound, and may better the plan on the way.
	Prove
)

// Cover asks for one step toward a plan within Params.
type Cover struct {
	Step   Step
	Params model.Params
	Plan   problem.Selection
	// Seed, Work and Ceiling direct Improve; Work directs Prove too.
	Seed          int
	Work, Ceiling int64
}

// Answer is what a worker found. To a [Path] it is one route, and the weight that the route adds.
// To Paper and Around it leaves out the routes, which the aggregator has.
type Answer struct {
	Plan  problem.Selection
	Bound int64
}

func begin() wire.Writer {
	w := make(wire.Writer, 0, 512)
	w.Int(job.Version)
	return w
}

func open(data []byte) (*wire.Reader, error) {
	r := wire.NewReader(data)
	if version := r.Int(); version != job.Version {
		return nil, fmt.Errorf("a job has version %d, and this rsuplan works on version %d; run one version on every worker", version, job.Version)
	}
	return r, nil
}

// Encode returns the order as a job's body.
func (o Path) Encode() []byte {
	w := begin()
	putParams(&w, o.Params)
	putRoutes(&w, o.Taken)
	w.Int(o.Shard)
	w.Int(o.Shards)
	return w
}

// DecodePath reads what [Path.Encode] wrote.
func DecodePath(data []byte) (Path, error) {
	r, err := open(data)
	if err != nil {
		return Path{}, err
	}
	o := Path{takeParams(r), takeRoutes(r), r.Int(), r.Int()}
	return o, r.Done()
}

// Encode returns the order as a job's body.
func (o Cover) Encode() []byte {
	w := begin()
	w.Int(int(o.Step))
	putParams(&w, o.Params)
	putSelection(&w, o.Plan)
	w.Int(o.Seed)
	w.Int(int(o.Work))
	w.Int(int(o.Ceiling))
	return w
}

// DecodeCover reads what [Cover.Encode] wrote.
func DecodeCover(data []byte) (Cover, error) {
	r, err := open(data)
	if err != nil {
		return Cover{}, err
	}
	o := Cover{Step(r.IntWithin(0, int(Prove))), takeParams(r), takeSelection(r), r.Int(), int64(r.Int()), int64(r.Int())}
	return o, r.Done()
}

// Encode returns the answer as a job's result.
func (a Answer) Encode() []byte {
	w := begin()
	putSelection(&w, a.Plan)
	w.Int(int(a.Bound))
	return w
}

// DecodeAnswer reads what [Answer.Encode] wrote.
func DecodeAnswer(data []byte) (Answer, error) {
	r, err := open(data)
	if err != nil {
		return Answer{}, err
	}
	a := Answer{takeSelection(r), int64(r.Int())}
	return a, r.Done()
}
