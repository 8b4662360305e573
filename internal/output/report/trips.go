package report

import (
	"rsuplan/internal/output/replay"
	"rsuplan/internal/output/scene"
)

// tripsSection is what trips.html shows: what the city's simulated cars get from the plan.
type tripsSection struct {
	*replay.Result
	// Sample is the share of the cars that were replayed, unless all were; Outside is what was left out.
	Sample, Outside string
	Median, P90     string
}

func newTripsSection(s *scene.Scene) *tripsSection {
	result := replay.Kept(s)
	if result == nil {
		return nil
	}
	section := &tripsSection{Result: result, Median: Seconds(result.LongestGap.Median), P90: Seconds(result.LongestGap.P90)}
	if share := s.City.Journeys.Share; share < 1 {
		section.Sample = Percent(share)
	}
	if share := result.OutsideArea + result.OutsideTime; share > 0.01 {
		section.Outside = Percent(share)
	}
	return section
}

// Seconds writes a gap to the nearest second: "95 s".
func Seconds(seconds float64) string { return count(nearest(seconds)) + " s" }
