package main

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"rsuplan/internal/testkit"
)

func TestRewriteChangesOnlyTheTable(t *testing.T) {
	tables := []table{{"a", [][]string{{"x"}, {"1"}}}}
	got, err := rewrite("Before.\n<!-- table: a -->\n\n| old |\n| --- |\n\nAfter.\n\n| other |\n", tables)
	if want := "Before.\n<!-- table: a -->\n\n| x |\n| --- |\n| 1 |\n\nAfter.\n\n| other |\n"; err != nil || got != want {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := rewrite("No marker.\n", tables); err == nil {
		t.Error("a page with no place for the table was accepted")
	}
}

// The figures change with the effort, but the page must come out with one wherever it has one now.
func TestPortoFillsThePage(t *testing.T) {
	testkit.Full(t)
	city := []string{
		"--osm", testkit.Path(t, "data", "porto", "porto_portugal.osm.pbf"),
		"--gtfs", testkit.Path(t, "data", "porto", "gtfs_stcp.zip"), "--date", "2023-09-12",
	}
	published, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "studies.md"))
	if err != nil {
		t.Fatal(err)
	}
	page := filepath.Join(t.TempDir(), "studies.md")
	if err := os.WriteFile(page, published, 0o644); err != nil {
		t.Fatal(err)
	}
	if err := run(t.Context(), city, "fast", page); err != nil {
		t.Fatal(err)
	}
	rerun, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	figure := regexp.MustCompile(`[0-9]+|fast|normal|thorough`)
	if figure.ReplaceAllString(string(rerun), "0") != figure.ReplaceAllString(string(published), "0") {
		t.Errorf("the rerun differs from the page in more than its figures:\n%s", rerun)
	}
}
