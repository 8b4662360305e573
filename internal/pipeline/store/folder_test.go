package store

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"
)

func TestTidyClearsWhatKilledWritersLeft(t *testing.T) {
	dir := t.TempDir()
	s := NewFolder(dir)
	must(t, s.Put(t.Context(), "a/object", nil, Quick))
	must(t, os.Mkdir(filepath.Join(dir, "empty"), 0o777))
	for _, name := range []string{"a/.rsuplan-partial-old", "a/.rsuplan-partial-new", "a/.not-ours"} {
		must(t, os.WriteFile(filepath.Join(dir, name), nil, 0o666))
	}
	for _, name := range []string{"a", "a/object", "empty", "a/.rsuplan-partial-old", "a/.not-ours"} {
		must(t, os.Chtimes(filepath.Join(dir, name), time.Time{}, time.Now().Add(-2*time.Hour)))
	}
	wantKeys(t, s, "", "a/object")
	must(t, s.Tidy(t.Context(), time.Now().Add(-time.Hour)))
	for name, kept := range map[string]bool{
		"a/object": true, "a/.rsuplan-partial-new": true, "a/.not-ours": true, "a/.rsuplan-partial-old": false, "empty": false,
	} {
		if _, err := os.Stat(filepath.Join(dir, name)); kept != (err == nil) {
			t.Errorf("%s: kept should be %v: %v", name, kept, err)
		}
	}
}

// BenchmarkFolderObject sets a sealed put and get beside a bare write and read of the same file.
func BenchmarkFolderObject(b *testing.B) {
	dir, format, payload := b.TempDir(), Format{"bench", 1}, make([]byte, 4<<10)
	s := NewFolder(dir)
	var stored, bare time.Duration
	for i := 0; b.Loop(); i++ {
		key, start := strconv.Itoa(i), time.Now()
		must(b, s.Put(b.Context(), key, format.Seal(payload), Quick))
		_, err := format.Get(b.Context(), s, key)
		must(b, err)
		stored += time.Since(start)

		file, start := filepath.Join(dir, "bare"+key), time.Now()
		must(b, os.WriteFile(file, payload, 0o666))
		_, err = os.ReadFile(file)
		must(b, err)
		bare += time.Since(start)
	}
	b.ReportMetric(float64(stored.Microseconds())/float64(b.N), "µs/object")
	b.ReportMetric(float64(stored)/float64(bare), "x-bare-file")
}
