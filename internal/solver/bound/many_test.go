package bound

import (
	"testing"

	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

func TestCountlessRoutesKeepTheBoundTrue(t *testing.T) {
	const routes, siteWorth = 1_000_000_000, 5_000_000_000
	supply := problem.Supply{Sites: []problem.Spot{0}, Routes: routes, Useful: func(problem.Spot) bool { return true }}
	// The site costs as much as 400 million routes, and the best plan has it and the other 600 million.
	c := problem.Constrain(model.Params{Budget: 1000, CostStatic: 400, CostControllable: 1e-6}, supply)
	const best = siteWorth + 600_000_000
	if got := Prove(c, Valuation{Static: []int64{siteWorth}, Route: 1}); got < best || got > best+best/1000 {
		t.Errorf("the bound is %d, and the best plan %d", got, best)
	}
	if got := Prove(c, Valuation{Static: []int64{siteWorth}, Route: 1 << 55}); got < 1<<60 {
		t.Errorf("routes worth more than 64 bits hold give a bound of %d", got)
	}
}
