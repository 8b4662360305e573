package job

import (
	"fmt"
	"math"

	"rsuplan/internal/codec/wire"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// PathOrder asks for the route from one shard of the sources that adds most to some earlier routes.
type PathOrder struct {
	// Params has no prices or limits: a round is the same for every budget.
	Params        model.Params
	Taken         []problem.Route
	Shard, Shards int
	// More is how many further routes are wanted, each for what those before it leave.
	More int
	// Bought is the units that are there before any of the routes.
	Bought problem.Selection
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
	// QuickBound proves a bound at little cost.
	QuickBound
	// Prove tightens the bound, and may better the plan on the way.
	Prove
	// Reach is Around that stops at the target coverage.
	Reach
	// Pick chooses among the plan's own units, which may cost more than the budget.
	Pick
	// Mix is Improve with no other routes than the pool's.
	Mix
)

// CoverOrder asks for one step toward a plan within Params.
type CoverOrder struct {
	Step   Step
	Params model.Params
	Plan   problem.Selection
	// Seed, Work and Ceiling direct Improve; Work directs Prove too.
	Seed          int
	Work, Ceiling int64
	// Bought is the units of earlier phases. They take their part of the budget, and are in no plan.
	Bought problem.Selection
	// Emphasis, if there is any, stands in for the floor. Values are then of the emphasised weights, and a
	// bound is still of the plain ones.
	Emphasis problem.Emphasis
	Pool     []problem.Route
}

// Answer is what a worker found. To a [PathOrder] it is the routes that add anything, and the weight
// that they add. To Paper, Around and Reach it leaves out the routes, which the aggregator has.
type Answer struct {
	Plan  problem.Selection
	Bound int64
}

// version is that of the orders and answers. Version 2 added what only streets have to the params,
// several routes to one path order, floors and phases.
const version = 2

func begin() wire.Writer {
	w := make(wire.Writer, 0, 512)
	w.Int(version)
	return w
}

// reader is a job's bytes, and their version.
type reader struct {
	*wire.Reader
	version int
}

func open(data []byte) (reader, error) {
	r := reader{Reader: wire.NewReader(data)}
	if r.version = r.IntWithin(1, math.MaxInt); r.version > version {
		return r, fmt.Errorf("a job has version %d, and this rsuplan reads up to %d; run one version on every worker", r.version, version)
	}
	return r, nil
}

// Encode returns the order as a job's body.
func (o PathOrder) Encode() []byte {
	w := begin()
	putParams(&w, o.Params)
	putRoutes(&w, o.Taken)
	w.Int(o.Shard)
	w.Int(o.Shards)
	w.Int(o.More)
	putSelection(&w, o.Bought)
	return w
}

// DecodePath reads what [PathOrder.Encode] wrote.
func DecodePath(data []byte) (PathOrder, error) {
	r, err := open(data)
	if err != nil {
		return PathOrder{}, err
	}
	o := PathOrder{Params: takeParams(r), Taken: takeRoutes(r.Reader), Shard: r.Int(), Shards: r.Int()}
	if r.version >= 2 {
		o.More, o.Bought = r.IntWithin(0, math.MaxInt), takeSelection(r.Reader)
	}
	return o, r.Done()
}

// Encode returns the order as a job's body.
func (o CoverOrder) Encode() []byte {
	w := begin()
	w.Int(int(o.Step))
	putParams(&w, o.Params)
	putSelection(&w, o.Plan)
	w.Int(o.Seed)
	w.Int(int(o.Work))
	w.Int(int(o.Ceiling))
	putSelection(&w, o.Bought)
	putRoutes(&w, o.Pool)
	w.Int(len(o.Emphasis))
	for _, extra := range o.Emphasis {
		w.Float(extra)
	}
	return w
}

// DecodeCover reads what [CoverOrder.Encode] wrote.
func DecodeCover(data []byte) (CoverOrder, error) {
	r, err := open(data)
	if err != nil {
		return CoverOrder{}, err
	}
	o := CoverOrder{
		Step: Step(r.IntWithin(0, int(Mix))), Params: takeParams(r), Plan: takeSelection(r.Reader),
		Seed: r.Int(), Work: int64(r.Int()), Ceiling: int64(r.Int()),
	}
	if r.version >= 2 {
		o.Bought, o.Pool = takeSelection(r.Reader), takeRoutes(r.Reader)
		for range r.Len() {
			o.Emphasis = append(o.Emphasis, r.Float())
		}
	}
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
	a := Answer{takeSelection(r.Reader), int64(r.Int())}
	return a, r.Done()
}
