// Command bench reruns the benchmarks. Each figure is a ratio against a reference that runs beside
// it, on the same machine and in the same minute. Run it from the module's root, on an idle machine:
//
//	go run ./bench [-only city,scale,cases,porto,budgets,streets,cities,poles,packages] [-shared ../shared]
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const allSections = "city,scale,cases,porto,budgets,streets,cities,poles,packages"

func main() {
	log.SetFlags(0)
	shared := flag.String("shared", "../shared", "the folder with the reference tools and the real cities")
	only := flag.String("only", allSections, "the sections to run")
	tiled := flag.String("tile", "", "only write ten copies of this street instance to the file named next")
	flag.Parse()
	run := func() error { return runSections(*shared, strings.Split(*only, ",")) }
	if *tiled != "" {
		run = func() error { return tile(*tiled, flag.Arg(0)) }
	}
	if err := run(); err != nil {
		log.Fatal("bench: ", err)
	}
}

func runSections(shared string, wanted []string) error {
	for _, name := range wanted {
		if !slices.Contains(strings.Split(allSections, ","), name) {
			return fmt.Errorf("no section is called %q; choose from %s", name, allSections)
		}
	}
	shared, err := filepath.Abs(shared)
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "rsuplan-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	l := &lab{shared: shared, scratch: scratch}
	l.run("go", "build", "-o", l.path("rsuplan"), "./cmd/rsuplan")
	l.run("go", "build", "-C", l.tool("baseline"), "-o", l.path("baseline"), ".")
	l.run("go", "build", "-C", l.tool("streets"), "-o", l.path("streets"), ".")
	for _, section := range []struct {
		name string
		run  func(*lab)
	}{{"city", city}, {"scale", scale}, {"cases", cases}, {"porto", porto}, {"budgets", budgets}, {"streets", portoStreets}, {"cities", cities}, {"poles", poles}, {"packages", packages}} {
		if l.err == nil && slices.Contains(wanted, section.name) {
			fmt.Printf("\n== %s\n", section.name)
			section.run(l)
		}
	}
	return l.err
}
