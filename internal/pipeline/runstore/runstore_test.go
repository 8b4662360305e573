package runstore

import (
	"context"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"rsuplan/internal/pipeline/store"
)

func TestKeysFollowInputsAndSettingsButNotNames(t *testing.T) {
	var build string
	keys := func(change func(*City)) [3]string {
		city := &goldenRun().Cities[0]
		build = "b1"
		change(city)
		check(t, city.Sources[0].Identify(build), city.Identify(build))
		return [3]string{city.Sources[0].Key, city.Key, city.Scenarios[0].Key}
	}
	base := keys(func(*City) {})
	for name, test := range map[string]struct {
		change func(*City)
		// kept is how many stages, from the first, keep their key.
		kept int
	}{
		"build":   {func(*City) { build = "b2" }, 0},
		"content": {func(c *City) { c.Sources[0].Hashes[0] = "f2" }, 0},
		"date":    {func(c *City) { c.Sources[0].Request.Date = "2026-01-01" }, 0},
		"range":   {func(c *City) { c.Settings.Range++ }, 1},
		"budget":  {func(c *City) { c.Scenarios[0].Settings.Budget++ }, 2},
		"depots":  {func(c *City) { c.Scenarios[0].Places[0] = "cache/sources/53" }, 2},
		"names":   {func(c *City) { c.Name, c.Scenarios[0].Name = "Elm", "rich" }, 3},
	} {
		for stage, key := range keys(test.change) {
			if (key == base[stage]) != (stage < test.kept) {
				t.Errorf("changing the %s gives %s", name, key)
			}
		}
	}
}

func TestAnObjectBeingWrittenBehindIsAlreadyThere(t *testing.T) {
	ctx, encode := t.Context(), make(chan struct{})
	l := New(store.NewFolder(t.TempDir()), Options{WriteBehind: true})
	check(t, l.Save(ctx, ResultFormat, "cache/a", func() ([]byte, error) {
		<-encode
		return []byte("late"), nil
	}))
	if has, err := l.Has(ctx, "cache/a"); !has {
		t.Errorf("it is not there: %v", err)
	}
	go close(encode)
	if payload, err := l.LoadBytes(ctx, ResultFormat, "cache/a"); string(payload) != "late" {
		t.Errorf("read %q, %v", payload, err)
	}

	failure := errors.New("no")
	check(t, l.Save(ctx, ResultFormat, "cache/b", func() ([]byte, error) { return nil, failure }))
	if err := l.Flush(ctx); !errors.Is(err, failure) {
		t.Errorf("a failed write was reported as %v", err)
	}
}

func TestABoundedCacheLosesWhatWasUsedLongestAgo(t *testing.T) {
	const block = 4096
	ctx, s := t.Context(), store.NewFolder(t.TempDir())
	// command uses one object, and writes others that are each an hour younger than the last.
	age := 100 * time.Hour
	command := func(use string, names ...string) {
		l := New(s, Options{})
		for _, name := range names {
			age -= time.Hour
			check(t, l.SaveBytes(ctx, ResultFormat, "cache/"+name, nil),
				os.Chtimes(filepath.Join(s.String(), "cache", name), time.Time{}, time.Now().Add(-age)))
		}
		_, err := l.Has(ctx, "cache/"+use)
		check(t, err, l.Bound(ctx, 5*block))
	}
	command("none", "a", "b", "c")
	command("a", "d", "e")
	command("none", "f")
	if kept := slices.Sorted(maps.Keys(contents(t, s))); !slices.Equal(kept, []string{"cache/a", "cache/d", "cache/e", "cache/f", usageKey}) {
		t.Errorf("kept %v", kept)
	}
}

// faraway hides that a store is a folder.
type faraway struct{ store.Store }

func (f faraway) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	content, err := f.Store.Open(ctx, key)
	return struct{ io.ReadCloser }{content}, err
}

func TestUploadsAreCheckedWhenTheyAreRead(t *testing.T) {
	const text = "a map"
	ctx := t.Context()
	hash, err := Hash(ctx, strings.NewReader(text))
	check(t, err)
	for _, s := range []store.Store{store.NewFolder(t.TempDir()), faraway{store.NewFolder(t.TempDir())}} {
		l := New(s, Options{})
		check(t, s.Put(ctx, InputKey(hash), []byte("a mop"), store.Quick))
		if _, err := l.Download(ctx, hash, t.TempDir()); !errors.Is(err, store.ErrCorrupt) {
			t.Errorf("a damaged upload gave %v", err)
		}
		check(t, l.Upload(ctx, hash, strings.NewReader(text), int64(len(text))))
		path, err := l.Download(ctx, hash, t.TempDir())
		check(t, err)
		if got, err := os.ReadFile(path); string(got) != text {
			t.Errorf("read %q, %v", got, err)
		}
	}
}

func TestPruneSparesOnlyTheTriesOfRunsInUse(t *testing.T) {
	ctx, l := t.Context(), New(store.NewFolder(t.TempDir()), Options{})
	forgotten := goldenTry
	forgotten.Task = "20250102-030405-abcd2345-city0-0"
	check(t, l.PutRun(ctx, goldenRun()), l.Set(ctx, goldenID, Open), l.PutTry(ctx, goldenTry), l.PutTry(ctx, forgotten))
	_, err := l.Prune(ctx, time.Now().Add(time.Hour), false)
	left, triesErr := l.Tries(ctx)
	check(t, err, triesErr)
	if len(left) != 1 || left[0] != goldenTry {
		t.Errorf("left %+v", left)
	}
}
