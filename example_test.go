package rsuplan_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"rsuplan"
)

// This does what the command below does, and writes the same bytes:
//
//	rsuplan plan --osm testdata/village.osm --range 100 --budget 20 --window 15m --out DIR
func Example() {
	ctx := context.Background()
	city, err := rsuplan.Load(ctx, rsuplan.Flags{"osm": {"testdata/village.osm"}, "range": {"100"}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	result, err := city.Plan(ctx, rsuplan.Flags{"budget": {"20"}, "window": {"15m"}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d poles cover %.0f%% of the traffic\n", len(result.Plan.Static), 100*result.Plan.NSTC)

	dir, err := os.MkdirTemp("", "village")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	paths, err := city.WriteReport(dir, result)
	if err != nil {
		log.Print(err)
	}
	for _, path := range paths {
		fmt.Println(filepath.Base(path))
	}
	// Output:
	// 2 poles cover 31% of the traffic
	// plan.json
	// plan.geojson
	// report.html
}

func ExampleInputError() {
	_, err := rsuplan.Load(context.Background(), rsuplan.Flags{"osm": {"testdata/village.osm"}, "range": {"far"}}, nil)
	if input, bad := errors.AsType[*rsuplan.InputError](err); bad {
		fmt.Println("mend", input.File)
	}
	// Output: mend --range
}
