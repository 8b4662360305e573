package gtfs

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

const idRunes = 40

// addVehicles puts the runs on vehicles: one a block, and for the rest as few as chaining finds. It
// returns the numbers of vehicles and of departures that were chained.
func (f *feed) addVehicles(fleet *source.Fleet, runs []run, ids *idSet) (chainedVehicles, chainedRuns int) {
	for i := range runs {
		runs[i].order = i
	}
	days, loose := f.blockDuties(throughDuties(runs))
	add := func(id string, d duty, inferred bool) {
		fleet.Vehicles = append(fleet.Vehicles, source.Vehicle{ID: ids.claim(id), Mode: d.first.trip.route.mode, Inferred: inferred, Trips: f.tripsOf(d)})
		fleet.Chained = fleet.Chained || inferred
	}
	for _, block := range groupBy(days, func(r *run) string { return r.trip.block }) {
		for _, d := range block {
			add("block-"+idPart(d.first.trip.block), d, d.first.split)
		}
	}
	// Lines come first, or a line that needs one more vehicle would take another's from its layover.
	duties := joinBy(loose, alongLine, func(r *run) *route { return r.trip.route })
	duties = joinBy(duties, acrossLines, operatorOf)
	started := map[string]int{}
	for _, d := range duties {
		line := d.first.trip.route.mode + "-" + idPart(d.first.trip.route.line)
		started[line]++
		add(fmt.Sprintf("%s-%d", line, started[line]), d, true)
		chainedRuns += d.runs()
	}
	return len(duties), chainedRuns
}

// tripsOf lists a duty's trips, on the city's clock.
func (f *feed) tripsOf(d duty) []source.Trip {
	shift := f.clockShift
	for d.first.start+shift < 0 {
		shift += daySeconds
	}
	trips := make([]source.Trip, 0, d.runs())
	for r := d.first; r != nil; r = r.next {
		for _, p := range r.parts {
			trips = append(trips, source.Trip{ID: r.trip.id, Line: r.trip.route.line, Path: p.path, Timing: p.timing, Start: float64(r.start + shift + p.after)})
		}
		wait := min(r.dwell, layoverSeconds)
		if r.next != nil {
			if gap := r.next.start - r.end(); gap <= layoverSeconds {
				wait = min(gap, max(wait, gap-emptyTravel(geo.Distance(r.to, r.next.from))))
			}
		}
		trips[len(trips)-1].Wait = float64(wait)
	}
	return trips
}

// idSet hands out ids that differ from all before.
type idSet struct {
	prefix string
	// uses counts the claims of each id.
	uses map[string]int
}

func (s *idSet) claim(name string) string {
	wanted := s.prefix + name
	id := wanted
	for s.uses[id] > 0 {
		s.uses[wanted]++
		id = wanted + "." + strconv.Itoa(s.uses[wanted])
	}
	s.uses[id] = 1
	return id
}

// idPart keeps of a name what is safe in any file and easy to type.
func idPart(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) && r != '_'
	})
	runes := []rune(strings.Join(words, "-"))
	if len(runes) == 0 {
		return "x"
	}
	return string(runes[:min(len(runes), idRunes)])
}
