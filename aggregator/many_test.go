package aggregator_test

import (
	"context"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"rsuplan/aggregator"
	"rsuplan/coverworker"
	"rsuplan/internal/solver/cells"
	"rsuplan/internal/solver/job"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/solvetest"
	"rsuplan/internal/solver/streets"
	"rsuplan/model"
	"rsuplan/pathworker"
)

// counted returns a plan at the least effort, and the number of jobs of each role that it took.
func counted(t *testing.T, p *problem.Problem, params model.Params, algorithm string) (*model.Plan, map[job.Role]int) {
	t.Helper()
	var mu sync.Mutex
	jobs := map[job.Role]int{}
	run := func(ctx context.Context, j job.Job) ([]byte, error) {
		mu.Lock()
		jobs[j.Role]++
		mu.Unlock()
		if j.Role == job.Path {
			return pathworker.Do(ctx, p, j.Body)
		}
		return coverworker.Do(ctx, p, j.Body)
	}
	plan, err := aggregator.Solve(t.Context(), p, params, aggregator.Options{Effort: "fast", Algorithm: algorithm, PathShards: 1}, run, nil)
	if err != nil {
		t.Fatalf("%+v: %v", params, err)
	}
	return plan, jobs
}

// wideCity takes some hundreds of routes to cover.
func wideCity() *problem.Problem {
	return cells.New(solvetest.City(rand.New(rand.NewPCG(3, 1)), 900, 12, 5))
}

func TestHundredsOfRoutesTakeFewJobs(t *testing.T) {
	city := wideCity()
	for name, test := range map[string]struct {
		params model.Params
		nstc   float64
	}{
		"a large budget":     {model.Params{Budget: 6000, CostControllable: 30}, 0.5},
		"cheap routes":       {model.Params{Budget: 330, CostControllable: 0.01}, 1},
		"free routes":        {model.Params{Budget: 0}, 1},
		"a high target":      {model.Params{TargetCoverage: 0.8, CostControllable: 9}, 0.8},
		"a target, for free": {model.Params{TargetCoverage: 1}, 1},
	} {
		test.params.CostStatic, test.params.CostTransit, test.params.WindowSlots = 20, 3, 4
		p, jobs := counted(t, city, test.params, "best")
		if p.NSTC < test.nstc-1e-9 || len(p.Controllable) < 100 || jobs[job.Path] > 50 || jobs[job.Cover] > 130 {
			t.Errorf("%s: %d routes cover %g, after the jobs %v", name, len(p.Controllable), p.NSTC, jobs)
		}
	}
}

func TestCoarseSearchFindsTheBestNumberOfRoutes(t *testing.T) {
	city, params := wideCity(), model.Params{Budget: 1500, CostStatic: 10, CostTransit: 3, CostControllable: 15, WindowSlots: 4}
	p, _ := counted(t, city, params, "paper")
	best, _ := counted(t, city, params, "best")
	if best.NSTC < p.NSTC {
		t.Errorf("best covers %g, and Algorithm 1 %g", best.NSTC, p.NSTC)
	}
	rounds, err := pathworker.Do(t.Context(), city, job.PathOrder{Params: params, Shards: 1, More: 99}.Encode())
	if err != nil {
		t.Fatal(err)
	}
	found, _ := job.DecodeAnswer(rounds)
	for k := range len(found.Plan.Routes) + 1 {
		result, err := coverworker.Do(t.Context(), city, job.CoverOrder{Step: job.Paper, Params: params, Plan: problem.Selection{Routes: found.Plan.Routes[:k]}}.Encode())
		answer, _ := job.DecodeAnswer(result)
		if share := city.Scenario(params).Share(answer.Plan.Value); err != nil || p.NSTC < 0.995*share {
			t.Fatalf("%v; %d routes give %g, and the search %g with %d", err, k, share, p.NSTC, len(p.Controllable))
		}
	}
}

func TestABudgetForEverySiteRunsNoRounds(t *testing.T) {
	params := model.Params{Budget: 500_000, CostStatic: 10, CostTransit: 3, CostControllable: 30, WindowSlots: 4}
	for _, algorithm := range []string{"best", "paper"} {
		p, jobs := counted(t, wideCity(), params, algorithm)
		if p.NSTC < 1-1e-9 || p.Cost > 9015 || jobs[job.Path] > 0 {
			t.Errorf("%s: %g for %g, after the jobs %v", algorithm, p.NSTC, p.Cost, jobs)
		}
		if slices.ContainsFunc(p.Alternatives, func(a model.Alternative) bool { return a.Name == "controllable" }) {
			t.Errorf("%s: routes alone were not tried, yet are listed in %v", algorithm, p.Alternatives)
		}
	}
}

func TestAnAmpleBudgetSendsRoutesWhereNoSiteReaches(t *testing.T) {
	town := ring()
	town.Sites = town.Sites[:9]
	p, jobs := counted(t, streets.New(town), model.Params{Budget: 500_000, CostStatic: 10, CostControllable: 30, WindowSlots: 5}, "best")
	if p.NSTC < 1-1e-9 || p.Cost > 120 || jobs[job.Path] > 4 {
		t.Errorf("%g for %g, after the jobs %v", p.NSTC, p.Cost, jobs)
	}
}

func TestAnUnreachableTargetEndsWithAllThatCanBeHad(t *testing.T) {
	// Twelve slots are too few to get far from the depot and back.
	params := model.Params{Budget: 1e6, CostControllable: 1, MaxStatic: new(0), MaxTransit: new(0), DepotCells: []int{7}, WindowSlots: 12}
	all, _ := counted(t, wideCity(), params, "best")
	params.Budget, params.TargetCoverage = 0, 0.9
	if p, jobs := counted(t, wideCity(), params, "best"); p.NSTC != all.NSTC || p.NSTC == 0 || p.NSTC > 0.5 || jobs[job.Cover] > 130 {
		t.Errorf("%g of the %g that can be had, after the jobs %v", p.NSTC, all.NSTC, jobs)
	}
}

func TestManyRoutesOnStreetsAreTheSameEachTime(t *testing.T) {
	town := solvetest.Town(rand.New(rand.NewPCG(5, 1)), 300, 3, 3)
	town.Range = 40
	params := model.Params{Budget: 5, CostStatic: 10, CostTransit: 3, WindowSlots: 1}
	p, jobs := counted(t, streets.New(town), params, "best")
	if len(p.Controllable) <= 2*problem.FewRoutes || jobs[job.Path] > 50 || jobs[job.Cover] > 60 {
		t.Errorf("%d routes, after the jobs %v", len(p.Controllable), jobs)
	}
	if again := planStreets(t, town, params, aggregator.Options{Effort: "fast", PathShards: 1}); !reflect.DeepEqual(again, p) {
		t.Error("two runs differ")
	}
}
