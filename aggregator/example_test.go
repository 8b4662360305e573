package aggregator_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"rsuplan/aggregator"
	"rsuplan/model"
)

// The traffic of this street moves east during the day, so one vehicle that follows it covers more
// than a pole could.
func ExamplePlan() {
	city, err := model.ReadInstance(strings.NewReader(`{
		"format": "rsuplan-instance/1", "slots": 3, "slot_seconds": 60,
		"cells": [[0, 0], [1, 0], [2, 0]],
		"weights": {"period_slots": 1, "values": [[8, 1, 1], [1, 8, 1], [1, 1, 8]]}}`))
	if err != nil {
		log.Fatal(err)
	}
	params := model.Params{Budget: 15, CostStatic: 10, CostTransit: 10, CostControllable: 15}
	plan, err := aggregator.Plan(context.Background(), city, params, aggregator.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("covers %.0f%%; no plan can pass %.0f%%\n", 100*plan.NSTC, 100*plan.NSTCBound)
	for _, visit := range plan.Controllable[0].Visits {
		fmt.Println("slot", visit.First, "cell", visit.Cell)
	}
	// Output:
	// covers 80%; no plan can pass 80%
	// slot 0 cell 0
	// slot 1 cell 1
	// slot 2 cell 2
}
