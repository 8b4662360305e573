package gridder

import (
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/traffic"
)

// doubts gathers, for each cell or point, how uncertain the traffic of its roads is.
type doubts struct {
	*volumes
	places  []doubt
	planned map[*traffic.Volume]bool
}

// doubt is a place's vehicle-kilometres, their sum weighted by spread, and the stretch that has most of them.
type doubt struct {
	driven, spread, most float64
	main                 *traffic.Volume
}

func (v *volumes) newDoubts(places int) doubts {
	return doubts{v, make([]doubt, places), map[*traffic.Volume]bool{}}
}

func (ds doubts) add(place int32, f flow, km float64, measured bool) {
	if f.volume == nil {
		return
	}
	d, driven := &ds.places[place], f.daily*km
	if d.driven += driven; !measured {
		d.spread, ds.planned[f.volume] = d.spread+driven*f.volume.Spread, true
	}
	if driven > d.most {
		d.most, d.main = driven, f.volume
	}
}

// ofCells says how far to trust the cells' weights.
func (v *volumes) ofCells(g *grid, notes *fault.Notes) *city.Estimate {
	if v == nil {
		return nil
	}
	ds := v.newDoubts(len(g.cells))
	for _, p := range g.pieces {
		ds.add(p.cell, g.chosen[p.stretch].flow, p.km, false)
	}
	return ds.estimate(func(meters orb.Point) orb.Point { return g.shifted(g.inSides(meters)) }, notes)
}

// ofPoints says how far to trust the street points' weights. ways are the planned stretches.
func (v *volumes) ofPoints(net *roadnet.Net, flows []flow, ways []city.Way, notes *fault.Notes) *city.Estimate {
	if v == nil {
		return nil
	}
	ds, way := v.newDoubts(len(net.Points)), 0
	for i := range net.Stretches {
		if s := &net.Stretches[i]; s.Points != nil {
			for _, point := range s.Points {
				ds.add(point, flows[i], s.Meters/1000/float64(len(s.Points)), ways[way].Measured)
			}
			way++
		}
	}
	return ds.estimate(func(meters orb.Point) orb.Point { return meters }, notes)
}

func (ds doubts) estimate(located func(meters orb.Point) orb.Point, notes *fault.Notes) *city.Estimate {
	e := &city.Estimate{ExpectedError: traffic.ExpectedError, Doubts: make([]city.Doubt, len(ds.places))}
	for i, d := range ds.places {
		if d.main != nil {
			e.Doubts[i] = city.Doubt{Road: d.main.Road, Class: d.main.Class, Spread: uint8(min(math.Round(100*d.spread/d.driven), 255))}
		}
	}
	for _, check := range ds.Checks {
		e.Checks = append(e.Checks, city.Check(check))
	}
	for _, s := range ds.survey.Suggest(&traffic.Fitted, ds.Estimate, func(i int) bool { return ds.planned[&ds.Volumes[i]] }) {
		e.Suggestions = append(e.Suggestions, city.Suggestion{Road: s.Name, Class: s.Class, At: located(s.At), Daily: s.Daily})
	}
	if miss, own := e.Error(); own {
		notes.Assumed = append(notes.Assumed, fmt.Sprintf("the estimate misses a count that it is not given by a median of %.0f%%, over %d counted roads", 100*miss, len(e.Checks)))
	} else {
		notes.Assumed = append(notes.Assumed, fmt.Sprintf("with no counts the estimate misses a road's traffic by a median of about %.0f%%; "+
			"counts on %d roads or more would measure its error here", 100*miss, city.EnoughChecks))
	}
	return e
}
