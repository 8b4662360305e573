package faults

import (
	"strings"
	"testing"
)

func TestExports(t *testing.T) {
	try(t, []trial{
		{"ns2-destination-not-positive", "export --sumo y.net.xml --plan plan.json --format ns2", 0, func(o *outcome) {
			// The cell's centre is the net's own 0, 0, which ns-2 would refuse.
			if trace := o.file("mobility.tcl"); !strings.Contains(trace, "setdest 0.01 0.01 ") {
				o.Errorf("the trace is:\n%s", trace)
			}
		}},
	})
}
