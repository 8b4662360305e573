package tasks

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"rsuplan/internal/fault"
	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
)

var update = flag.Bool("update", false, "write the golden files anew; a released format needs a new version first")

const goldenRun = "20260102-030405-abcd2345"

// golden checks that message is what the named file holds, and returns the file.
func golden(t *testing.T, name string, message []byte, err error) []byte {
	t.Helper()
	path := filepath.Join("testdata", name+".golden")
	if err == nil && *update {
		err = os.WriteFile(path, message, 0o600)
	}
	kept, readErr := os.ReadFile(path)
	if err := errors.Join(err, readErr); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(message, kept) {
		t.Errorf("%s is now written as %q", name, message)
	}
	return kept
}

func TestGoldenTasks(t *testing.T) {
	for name, task := range map[string]Task{
		"ingest":     {Role: Ingest, Run: goldenRun, City: 3, Source: 1},
		"aggregator": {Role: Aggregator, Run: goldenRun, City: 3, Scenario: 2, Wave: Wave{ID: "wxyz6723", Repairs: 1}},
		"path":       {Role: Path, Run: goldenRun, Scenario: 1, Job: &Job{ID: "0f", Name: "route", Round: 4, Shard: 2, Body: []byte("two\nlines")}},
		"stored":     {Role: Cover, Run: goldenRun, Job: &Job{ID: "1e", Stored: true, Body: []byte{}}},
	} {
		message, err := task.Encode()
		if got, err := DecodeTask(golden(t, "task-"+name, message, err)); err != nil || !reflect.DeepEqual(got, task) {
			t.Errorf("%s is read as %+v, %v", name, got, err)
		}
	}
}

func goldenNews[Head any](t *testing.T, name string, format store.Format, head Head, data string) {
	t.Helper()
	message, err := seal(format, head, []byte(data))
	got, rest, err := unseal[Head](format, golden(t, name, message, err))
	if err != nil || !reflect.DeepEqual(got, head) || string(rest) != data {
		t.Errorf("%s is read as %+v and %q, %v", name, got, rest, err)
	}
}

func TestGoldenNews(t *testing.T) {
	goldenNews(t, "reply", replyFormat, Reply{ID: "0f", Inline: true}, "the\nresult")
	goldenNews(t, "reply-failed", replyFormat, Reply{ID: "0f", Failure: runstore.FailureOf(fault.New("--depots", "is empty", "list some"))}, "")
	goldenNews(t, "event", eventFormat, Event{City: 1, Scenario: 2, Phase: "routes", Done: 3, Total: 9, Settled: true, Over: true}, "")
	goldenNews(t, "lane", laneFormat,
		LaneNews{Lane: queue.Address{Build: "b1", Role: Path, Run: goldenRun, Group: "jobs3"}, Sequence: 9, Drained: true, CityBytes: 4096}, "")
	goldenNews(t, "beacon", beaconFormat,
		Beacon{Worker: "abcd2345", Roles: Roles(), Memory: 8192, Holds: []CityOfRun{{goldenRun, 3}}, Running: map[string]int{Path: 2}}, "")
	goldenNews(t, "presence", presenceFormat,
		Presence{Worker: "abcd2345", Roles: Roles(), Busy: []Task{{Role: Gridder, Run: goldenRun}}, Trouble: "the disk is full"}, "")
}

func TestOnlySoundTasksAreRead(t *testing.T) {
	if _, err := DecodeTask(store.Format{Name: taskFormat.Name, Version: taskFormat.Version + 1}.Seal(nil)); !errors.Is(err, store.ErrNewer) {
		t.Errorf("a newer task gave %v", err)
	}
	for _, task := range []Task{
		{Role: "janitor", Run: goldenRun}, {Role: Gridder, Run: "../other"}, {Role: Path, Run: goldenRun}, {Role: Ingest, Run: goldenRun, Job: &Job{}},
	} {
		message, _ := task.Encode()
		if _, err := DecodeTask(message); err == nil {
			t.Errorf("%+v was accepted", task)
		}
	}
}
