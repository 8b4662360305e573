package pipeline

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
)

// resplit returns the scenarios whose shared budget a retry must split again, because it brings back a
// city that has no part. The run must be at rest, or a plan of the old split could land beside those of the new.
func (c *Client) resplit(ctx context.Context, p *progress, stopped bool) (scenarios []int, err error) {
	failed := p.lacking(false)
	for _, s := range slices.Sorted(maps.Keys(p.run.SharedBudgets)) {
		id, err := c.ledger.LatestRound(ctx, p.run.ID, s)
		if err != nil {
			return nil, err
		}
		round, err := c.ledger.Round(ctx, id)
		if store.Missing(err) {
			round = &runstore.Round{}
		} else if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(failed, func(t runstore.Target) bool { return t.Scenario == s && (round.Parts == nil || !round.Has(t.City)) }) {
			continue
		}
		if !stopped && !p.ended {
			return nil, fault.New("", fmt.Sprintf("the budget of scenario %q must be split again, which has to wait until the run is over", p.run.Cities[0].Scenarios[s].Name),
				fmt.Sprintf("wait with `rsuplan status %s --wait`, or cancel the run, and then retry", p.run.ID))
		}
		scenarios = append(scenarios, s)
	}
	return scenarios, nil
}
