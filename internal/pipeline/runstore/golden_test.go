package runstore

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/output/report"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/source"
)

const goldenID = "20260102-030405-abcd2345"

var (
	update = flag.Bool("update", false, "write the golden record anew; a released format needs a new version first")
	// goldenDir is as the first release wrote it. Of all that it holds, only the run's record has changed since.
	goldenDir    = filepath.Join("testdata", "store")
	goldenRecord = filepath.Join("testdata", "run-2.golden")
	goldenTry    = Try{Role: "ingest", Task: goldenID + "-city0-0", Worker: "wxyz6723", Nonce: "aaaa2222", Failed: true}
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func goldenRun() *Run {
	limits := config.Limits{UnpackedBytes: 1 << 30, LineBytes: 1 << 20, XMLDepth: 9, Departures: 1000, CellSlots: 1 << 24}
	return &Run{
		ID: goldenID, Title: "North", Submitted: time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC), Goal: GoalRegion,
		Parent: "00-11111111111111111111111111111111-2222222222222222-01", TraceID: "11111111111111111111111111111111",
		Cities: []City{{
			Name: "Ash", Key: "cache/cities/c1",
			Settings: config.City{OSM: "ash.osm", Range: 300, Slot: time.Minute, Roads: "all", Adjacency: "roads", Modes: []string{"bus"}, Limits: limits},
			Sources: []Source{{
				Key: "cache/sources/51", Hashes: []string{"f1"},
				Request: source.Request{Kind: source.KindOSM, Files: []source.File{{Name: "ash.osm"}}, Limits: limits},
			}},
			Scenarios: []Scenario{
				{Name: "lean", Key: "cache/solved/a1", Settings: config.Scenario{Budget: 50, CostStatic: 10, Algorithm: "best", Effort: "fast"}},
				{Name: "sited", Key: "cache/solved/a2", Settings: config.Scenario{Budget: 90, Sites: "sites.csv"}, Places: [4]string{2: "cache/sources/52"}},
			},
		}},
	}
}

func laterRun() *Run {
	run := goldenRun()
	run.Build = "0123456789abcdef"
	run.Cities[0].Parent, run.Cities[0].TraceID = "00-33333333333333333333333333333333-4444444444444444-01", "33333333333333333333333333333333"
	return run
}

func goldenOutcomes() map[Target]*Outcome {
	return map[Target]*Outcome{
		{0, 0}: {
			Summary:   &report.Outcome{Budget: 50, Cost: 50, NSTC: 0.5, NSTCBound: 0.6, Static: 5, WindowSlots: 1, Slots: 1440, SlotSeconds: 60},
			CityNotes: fault.Notes{Warnings: []fault.Warning{{File: "ash.osm", Cause: "a road lacks a node", Lines: []int{7}, Count: 2}}},
			Notes:     fault.Notes{Assumed: []string{"one window"}},
			Files:     []File{{Name: "plan.json", CRC32C: checksum([]byte("{}\n"))}},
		},
		{0, 1}: {Failure: FailureOf(fault.At("sites.csv", 2, "there is no cell 99", "cells are numbered 0 to 5"))},
	}
}

func writeGolden(t *testing.T, l *Ledger) {
	ctx, run := t.Context(), laterRun()
	city := &run.Cities[0]
	_, err := l.PutFiles(ctx, goldenID, run.Dir(Target{}), []report.File{{Name: "plan.json", Data: []byte("{}\n")}})
	check(t, err, l.PutRun(ctx, run), l.PutTry(ctx, goldenTry),
		l.Set(ctx, goldenID, Open), l.Set(ctx, goldenID, Cancelled), l.Set(ctx, goldenID, Ended),
		l.SaveBytes(ctx, RequestFormat, city.RequestKey("0f"), []byte("request")),
		l.SaveBytes(ctx, ResultFormat, city.ResultKey("0f"), []byte("result")),
		l.SaveBytes(ctx, SolvedFormat, city.Scenarios[0].Key, []byte("solved")),
		putRecord(ctx, l, usageFormat, usageKey, &usage{Bytes: 12288, Counted: run.Submitted}))
	for target, outcome := range goldenOutcomes() {
		check(t, l.PutOutcome(ctx, goldenID, target, outcome))
	}
}

func contents(t *testing.T, s store.Store) map[string]string {
	objects := map[string]string{}
	for info, err := range s.List(t.Context(), "") {
		data, readErr := s.Get(t.Context(), info.Key)
		check(t, err, readErr)
		objects[info.Key] = string(data)
	}
	return objects
}

func TestTheGoldenStoreIsWritten(t *testing.T) {
	fresh := store.NewFolder(t.TempDir())
	l := New(fresh, Options{})
	writeGolden(t, l)
	got, want := contents(t, fresh), contents(t, store.NewFolder(goldenDir))
	if *update {
		check(t, os.WriteFile(goldenRecord, []byte(got[runsPrefix+goldenID]), 0o600))
	}
	record, err := os.ReadFile(goldenRecord)
	check(t, err)
	if want[runsPrefix+goldenID] = string(record); !reflect.DeepEqual(got, want) {
		t.Errorf("the store is now written as %q", got)
	}
	if run, err := l.Run(t.Context(), goldenID); err != nil || !reflect.DeepEqual(run, laterRun()) {
		t.Errorf("read %+v, %v", run, err)
	}
}

func TestTheGoldenStoreIsRead(t *testing.T) {
	// Reading removes what it finds damaged, so it is given a copy.
	ctx, dir := t.Context(), t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS(goldenDir)))
	l := New(store.NewFolder(dir), Options{})
	run, err := l.Run(ctx, goldenID)
	check(t, err)
	outcomes, outcomesErr := l.Outcomes(ctx, run, nil)
	tries, triesErr := l.Tries(ctx)
	open, openErr := l.OpenIDs(ctx)
	tally, tallyErr := getRecord[usage](ctx, l, usageFormat, usageKey)
	check(t, outcomesErr, triesErr, openErr, tallyErr)
	if !reflect.DeepEqual(run, goldenRun()) || !reflect.DeepEqual(outcomes, goldenOutcomes()) {
		t.Errorf("read %+v and %+v", run, outcomes)
	}
	if !reflect.DeepEqual(tries, []Try{goldenTry}) || !reflect.DeepEqual(open, []string{goldenID}) || tally.Bytes != 12288 {
		t.Errorf("read %+v, %v and %+v", tries, open, tally)
	}
	city := &run.Cities[0]
	for format, key := range map[store.Format]string{
		RequestFormat: city.RequestKey("0f"), ResultFormat: city.ResultKey("0f"), SolvedFormat: city.Scenarios[0].Key,
	} {
		if payload, err := l.LoadBytes(ctx, format, key); err != nil || string(payload) != format.Name {
			t.Errorf("%s is read as %q, %v", key, payload, err)
		}
	}
}

func TestWhatANewerReleaseWroteIsRefusedAndKept(t *testing.T) {
	ctx, s := t.Context(), store.NewFolder(t.TempDir())
	l := New(s, Options{})
	for format, key := range map[store.Format]string{
		runFormat: runsPrefix + goldenID, outcomeFormat: outcomeKey(goldenID, Target{}), ResultFormat: "cache/jobs/c1/0f",
	} {
		format.Version++
		check(t, s.Put(ctx, key, format.Seal([]byte("{}")), store.Quick))
	}
	_, runErr := l.Run(ctx, goldenID)
	_, outcomeErr := l.Outcome(ctx, goldenID, Target{})
	_, resultErr := l.LoadBytes(ctx, ResultFormat, "cache/jobs/c1/0f")
	for _, err := range []error{runErr, outcomeErr, resultErr} {
		if !errors.Is(err, store.ErrNewer) {
			t.Errorf("got %v", err)
		}
	}
	if kept := contents(t, s); len(kept) != 3 {
		t.Errorf("kept %v", kept)
	}
}
