package runstore

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"rsuplan/internal/pipeline/split"
	"rsuplan/internal/pipeline/store"
)

func TestTheGoldenSplitIsWrittenAndRead(t *testing.T) {
	ctx, golden := t.Context(), filepath.Join("testdata", "split")
	first, last := RoundID{goldenID, 2, 9}, RoundID{goldenID, 2, 10}
	rounds := map[RoundID]*Round{
		first: {Budgets: map[int][]float64{1: {0, 12.5}}},
		last:  {Parts: map[int]split.Part{1: {Budget: 12.5, Traffic: 90, Trials: 2, More: 3, Adds: 4}}},
	}
	known := &split.City{Model: "cells", Traffic: 90, Prices: []float64{12.5, 3}, Grain: 0.1, Trials: []split.Trial{
		{}, {Budget: 12.5, Cost: 12.5, Covered: 30, Units: 1, Weakest: []split.Unit{{Price: 12.5, Adds: 30}}},
	}}
	dir := t.TempDir()
	l := New(store.NewFolder(dir), Options{})
	check(t, l.PutRound(ctx, first, rounds[first]), l.PutRound(ctx, last, rounds[last]), l.PutTrials(ctx, first, 1, known))
	if *update {
		check(t, os.RemoveAll(golden), os.CopyFS(golden, os.DirFS(dir)))
	}
	if got := contents(t, store.NewFolder(dir)); !reflect.DeepEqual(got, contents(t, store.NewFolder(golden))) {
		t.Errorf("a split is now written as %q", got)
	}

	latest, err := l.LatestRound(ctx, goldenID, 2)
	round, roundErr := l.Round(ctx, latest)
	trials, trialsErr := l.Trials(ctx, first, 1)
	check(t, err, roundErr, trialsErr)
	if !reflect.DeepEqual(round, rounds[last]) || !round.Last() || round.Has(0) || !round.Has(1) || !reflect.DeepEqual(trials, known) {
		t.Errorf("read %+v and %+v", round, trials)
	}
}
