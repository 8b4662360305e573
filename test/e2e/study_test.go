package e2e

import (
	"encoding/csv"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type evaluation struct {
	NSTC, Cost float64
	Delay      []struct{ P, NSTC float64 }
}

func TestEvaluateScoresByHand(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("tiny.json", tinyInstance)
	u.write("plan.json", "\ufeff"+`{"format": "rsuplan-plan/1", "params": {"budget": 9, "cost_static": 7, "cost_transit": 2, "window_slots": 1},
		"static": [], "transit": [{"id": "bus\u001b[2J"}], "controllable": []}`)
	for window, want := range map[string]float64{"1m": 18.0 / 32, "2m": 26.0 / 32, "4m": 1} {
		got := decode[evaluation](t, u.run("evaluate --instance tiny.json --plan plan.json --json --window "+window).stdout)
		if got.NSTC != want || got.Cost != 2 {
			t.Errorf("window %s: %+v, want %v", window, got, want)
		}
	}
}

func TestEvaluateUnderOtherConditions(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	plan := u.plan("town/plan.json")
	const evaluate = "evaluate --plan town/plan.json --json " + town
	const delayed = evaluate + "--delay 0.9,0 --trials 5 --seed "
	first := u.run(delayed + "7").stdout
	got := decode[evaluation](t, first)
	if got.NSTC != plan.NSTC || got.Cost != plan.Cost || len(got.Delay) != 2 ||
		got.Delay[0].P != 0.9 || got.Delay[0].NSTC == plan.NSTC || got.Delay[1].NSTC != plan.NSTC {
		t.Errorf("the plan scores %v, but: %s", plan.NSTC, first)
	}
	if u.run(delayed+"7").stdout != first || decode[evaluation](t, u.run(delayed+"8").stdout).Delay[0] == got.Delay[0] {
		t.Error("the seed does not decide the trials")
	}
	if counted := decode[evaluation](t, u.run(evaluate+"--counts town/counts.csv").stdout); counted.NSTC == plan.NSTC {
		t.Error("other counts left the score unchanged")
	}
	u.run(evaluate + "--date 2027-03-07")
	without := u.run("evaluate --plan town/plan.json --json --osm town/town.osm").tells("warning", "do not run")
	if got := decode[evaluation](t, without.stdout); got.NSTC >= plan.NSTC || got.Cost != plan.Cost {
		t.Errorf("with no bus running: %+v", got)
	}
}

func (u *user) table(name string) [][]string {
	u.Helper()
	rows, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(u.read(name), "\ufeff"))).ReadAll()
	u.must(err)
	return rows
}

func TestSweepNeedsNoBudgetToVaryIt(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	u.run("sweep --vary budget=10,40,20 --window 15m --effort fast --out out " + smallTown).says("sweep.csv")
	rows := u.table("out/sweep.csv")
	if strings.Join(rows[0], ",") != "value,nstc,nstc_bound,cost,static,transit,controllable" || len(rows) != 4 {
		t.Fatalf("sweep.csv holds %q", rows)
	}
	var scores []float64
	for _, row := range [][]string{rows[1], rows[3], rows[2]} {
		score, err := strconv.ParseFloat(row[1], 64)
		u.must(err)
		scores = append(scores, score)
		if plan := u.plan("out/budget-" + row[0] + "/plan.json"); strconv.Itoa(int(plan.Params.Budget)) != row[0] {
			t.Errorf("the plan for %s has the budget %v", row[0], plan.Params.Budget)
		}
	}
	if !slices.IsSorted(scores) || scores[0] == scores[2] {
		t.Errorf("more money should cover more: %v", scores)
	}
	contains(t, u.read("out/report.html"), "budget")
}

func TestExportWritesTheFilesThatItNames(t *testing.T) {
	t.Parallel()
	u := inTown(t)
	const export = "export --plan town/plan.json --json " + town
	for _, format := range []string{"csv", "mosaic", "ns2", "sumo"} {
		named := decode[struct{ Files []string }](t, u.run(export+"--format "+format+" --out "+format).stdout).Files
		if len(named) == 0 || len(named) != len(u.tree(format)) || slices.ContainsFunc(named, func(name string) bool { return u.read(name) == "" }) {
			t.Errorf("%s named %q", format, named)
		}
	}
	u.exits(2, export+"--format veins --out veins").tells("--sumo")
}
