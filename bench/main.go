// Command bench reruns the benchmarks. Each figure is a ratio against a reference that runs beside
// it, on the same machine and in the same minute. Run it from the module's root, on an idle machine:
//
//	go run ./bench [-only city,scale,cases,porto,packages] [-shared ../shared]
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

func main() {
	log.SetFlags(0)
	shared := flag.String("shared", "../shared", "the folder with the reference tools and the real cities")
	only := flag.String("only", "city,scale,cases,porto,packages", "the sections to run")
	flag.Parse()
	if err := runSections(*shared, strings.Split(*only, ",")); err != nil {
		log.Fatal("bench: ", err)
	}
}

func runSections(shared string, wanted []string) error {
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
	for _, section := range []struct {
		name string
		run  func(*lab)
	}{{"city", city}, {"scale", scale}, {"cases", cases}, {"porto", porto}, {"packages", packages}} {
		if l.err == nil && slices.Contains(wanted, section.name) {
			fmt.Printf("\n== %s\n", section.name)
			section.run(l)
		}
	}
	return l.err
}
