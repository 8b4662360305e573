package evaluate

import (
	"context"
	"fmt"
	"path/filepath"

	"rsuplan/ingest"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/output/replay"
	"rsuplan/internal/output/report"
	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// Trips names a file of floating car data, with the settings of the city, whose SUMO files explain it.
type Trips struct {
	Path string
	City config.City
}

// Check refuses a plan that the trips cannot be replayed against.
func (t Trips) Check(plan *model.Plan) error {
	if t.Path == "" || plan.Model == model.Streets {
		return nil
	}
	return fault.New("--trips", "it needs a street plan, and this plan is in cells, which have no radio and no exact places",
		"make the plan with --model streets")
}

func (t Trips) replay(ctx context.Context, s *scene.Scene, notes *fault.Notes) (*replay.Result, error) {
	r := replay.New(s)
	read, err := ingest.Trips(ctx, t.City, t.Path, r.Planar(), r.Add)
	if err != nil {
		return nil, err
	}
	notes.Merge(read)
	result, file := r.Result(), filepath.Base(t.Path)
	begin := float64(s.City.StartSeconds)
	times := fmt.Sprintf("it runs from second %.0f to %.0f, and the plan from %.0f to %.0f", result.Span.Begin, result.Span.End, begin, begin+s.Horizon())
	switch {
	case result.OutsideTime == 1 && s.City.Frame == nil:
		return nil, fault.New(file, times, "an instance file begins at second 0; give the city with --sumo, as it was planned")
	case result.OutsideTime == 1:
		return nil, fault.New(file, times, "simulate the time that was planned, or plan with this file as --sumo too")
	case result.Vehicles == 0 && result.OutsideArea > 0:
		return nil, fault.New(file, "none of its cars drives on the planned streets", "give the output of a simulation of this place")
	case result.Hours == 0:
		return nil, fault.New(file, "no car without a unit is seen twice on the planned streets", "simulate for longer, or write positions more often")
	}
	// Cars at the very edge of the map or the day are not worth a warning.
	const few, longestStep = 0.01, 10
	if result.OutsideTime > few {
		notes.Warn(file, 0, report.Percent(result.OutsideTime)+" of its positions are outside the planned time, and are left out: "+times)
	}
	if result.OutsideArea > few {
		notes.Warn(file, 0, report.Percent(result.OutsideArea)+" of its positions are off the planned streets, and are left out")
	}
	if result.Step > longestStep {
		notes.Warn(file, 0, fmt.Sprintf("its positions are %g s apart, so brief meetings are missed; write them more often, with --device.fcd.period 1", result.Step))
	}
	return result, nil
}
