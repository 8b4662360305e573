package sumo

import (
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

// place turns the metres in which the file was summed into a point of the result.
func (r *fcd) place(metres orb.Point) orb.Point {
	if r.probe.degrees {
		return orb.Point{geo.Near(metres[0]/r.scale[0], 0), metres[1] / r.scale[1]}
	}
	if r.net == nil {
		return metres
	}
	return r.net.ground.place(metres)
}

func (r *fcd) distance(a, b orb.Point) float64 {
	if r.probe.degrees {
		return geo.Distance(a, b)
	}
	return r.net.ground.distance(a, b)
}

// traffic returns the vehicle-kilometres in each bin: every sample stands for one step of driving.
func (r *fcd) traffic() []source.Traffic {
	for r.speeds.period < min(r.step, longestSpan) {
		r.speeds.lengthen()
	}
	kilometres := r.step / 1000
	if r.net != nil {
		// Speeds are in the net's metres, which a Mercator projection stretches.
		g, middle := r.net.ground, r.net.bound.Center()
		kilometres *= g.distance(g.place(middle), g.place(orb.Point{middle[0] + 1, middle[1]}))
	}
	traffic := make([]source.Traffic, 0, len(r.bins))
	for row, b := range r.bins {
		traffic = append(traffic, source.Traffic{
			File: r.file, Measure: source.Driven, Complete: true,
			Line:      orb.LineString{r.place(orb.Point{b.sum[0] / b.samples, b.sum[1] / b.samples})},
			Intervals: r.speeds.intervals(row, r.speeds, kilometres, r.span.End),
		})
	}
	return traffic
}

func (r *fcd) addTransit(b *fleetBuilder) {
	for _, v := range r.order {
		if !b.wants(v.mode) {
			continue
		}
		if b.ids[v.id] {
			r.notes.Warn(r.file, 0, "skipped a transit vehicle that another FCD file has too")
			continue
		}
		b.ids[v.id] = true
		vehicle := source.Vehicle{ID: v.id, Mode: v.mode}
		for i := range v.tracks {
			fixes := v.tracks[i].finish()
			var path source.Path
			marks := make([]source.Mark, len(fixes))
			for j, f := range fixes {
				marks[j] = source.Mark{Seconds: f.time - fixes[0].time, Meters: extendPath(&path, r.place(f.at), r.distance)}
			}
			b.Paths = append(b.Paths, path)
			// The last sample, like every other, stands for one step.
			trip := source.Trip{ID: v.id, Line: v.line, Path: len(b.Paths) - 1, Timing: b.timing(marks), Start: fixes[0].time, Wait: r.step}
			vehicle.Trips = append(vehicle.Trips, trip)
		}
		b.addVehicle(vehicle)
	}
	if len(r.guessed) > 0 {
		slices.Sort(r.guessed)
		r.notes.Assumed = append(r.notes.Assumed, r.file+": taken for transit by name, since no file defines the type: "+textio.List(slices.Compact(r.guessed)))
	}
}
