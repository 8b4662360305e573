// Command studies reruns the paper's experiments with the rsuplan program, and prints their tables or
// rewrites them in docs/studies.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"regexp"
	"strings"

	"rsuplan/internal/fileio/atomicfile"
)

func main() {
	log.SetFlags(0)
	osm := flag.String("osm", "porto_portugal.osm.pbf", "the map")
	gtfs := flag.String("gtfs", "gtfs_stcp.zip", "the timetable")
	date := flag.String("date", "2023-09-12", "the service date")
	effort := flag.String("effort", "fast", "fast, normal or thorough")
	page := flag.String("page", "", "a Markdown `file` whose tables to rewrite, in place of printing them")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, []string{"--osm", *osm, "--gtfs", *gtfs, "--date", *date}, *effort, *page)
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, city []string, effort, page string) error {
	dir, err := os.MkdirTemp("", "rsuplan-studies")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	l, err := newLab(ctx, dir, city, effort)
	if err != nil {
		return err
	}
	tables, err := l.tables()
	if err != nil {
		return err
	}
	if page == "" {
		for _, t := range tables {
			fmt.Printf("%s\n\n%s\n", t.name, t.markdown())
		}
		return nil
	}
	text, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	rewritten, err := rewrite(string(text), tables)
	if err != nil {
		return fmt.Errorf("%s: %w", page, err)
	}
	return atomicfile.Write(page, atomicfile.Bytes([]byte(rewritten)))
}

// table is a study's result. Its first row is its head.
type table struct {
	name string
	rows [][]string
}

func (t table) markdown() string {
	var out strings.Builder
	for i, row := range t.rows {
		out.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if i == 0 {
			out.WriteString(strings.Repeat("| --- ", len(row)) + "|\n")
		}
	}
	return out.String()
}

var oldTable = regexp.MustCompile(`^\n(\|.*\n)+`)

// rewrite replaces the table that follows each <!-- table: NAME --> line.
func rewrite(page string, tables []table) (string, error) {
	for _, t := range tables {
		marker := "<!-- table: " + t.name + " -->\n"
		before, after, found := strings.Cut(page, marker)
		if !found {
			return "", fmt.Errorf("no line %q", marker)
		}
		page = before + marker + "\n" + t.markdown() + oldTable.ReplaceAllString(after, "")
	}
	return page, nil
}
