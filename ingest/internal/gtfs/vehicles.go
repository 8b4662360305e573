package gtfs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

const (
	idRunes = 40
	// fewBlocks is the most blocks that are believed even if each holds one trip.
	fewBlocks = 20
)

// addVehicles puts the runs on vehicles: one a block, and for trips with no block as few as chaining
// finds. It returns the numbers of vehicles and of departures that were chained.
func (f *feed) addVehicles(fleet *source.Fleet, runs []run, ids *idSet) (chainedVehicles, chainedRuns int) {
	singles := func(keep func(*run) bool) []duty {
		var duties []duty
		for i := range runs {
			if r := &runs[i]; keep(r) {
				duties = append(slices.Grow(duties, len(runs)-i), duty{r, r})
			}
		}
		return duties
	}
	blocked := singles(func(r *run) bool { return r.trip.block != "" })
	blocks := groupBy(blocked, func(r *run) [2]string { return [2]string{r.trip.block, r.trip.route.mode} })
	if len(blocks) > fewBlocks && len(blocks)*10 > len(blocked)*9 && len(blocks) > 3*peak(blocked) {
		f.notes.Warn(f.fileName(tripsTable), 0, "nearly every trip has a block_id of its own, so the blocks are not vehicles; trips are chained instead")
		blocks = nil
	}
	loose := singles(func(r *run) bool { return r.trip.block == "" || blocks == nil })
	for _, block := range blocks {
		for i, d := range withinBlock.join(block) {
			if i > 0 {
				f.notes.Warn(f.fileName(tripsTable), d.first.trip.line, "trips of one block overlap in time; the block is split between vehicles")
			}
			fleet.Vehicles = append(fleet.Vehicles, vehicle(ids.claim("block-"+idPart(d.first.trip.block)), d))
		}
	}
	// Lines come first, or a line that needs one more vehicle would take another's from its layover.
	duties := joinBy(loose, alongLine, func(r *run) *route { return r.trip.route })
	duties = joinBy(duties, acrossLines, func(r *run) [2]string { return [2]string{r.trip.route.agency, r.trip.route.mode} })
	started := map[string]int{}
	for _, d := range duties {
		line := d.first.trip.route.mode + "-" + idPart(d.first.trip.route.line)
		started[line]++
		fleet.Vehicles = append(fleet.Vehicles, vehicle(ids.claim(fmt.Sprintf("%s-%d", line, started[line])), d))
	}
	return len(duties), len(loose)
}

// peak is the most duties under way at once.
func peak(duties []duty) int {
	ends := make([]int, len(duties))
	for i, d := range duties {
		ends[i] = d.last.end()
	}
	slices.Sort(ends)
	most, ended := 0, 0
	for i, d := range duties {
		for ended < i && ends[ended] <= d.first.start {
			ended++
		}
		most = max(most, i+1-ended)
	}
	return most
}

func vehicle(id string, d duty) source.Vehicle {
	count := 0
	for r := d.first; r != nil; r = r.next {
		count++
	}
	trips := make([]source.Trip, 0, count)
	for r := d.first; r != nil; r = r.next {
		wait := min(r.dwell, layoverSeconds)
		if r.next != nil {
			if gap := r.next.start - r.end(); gap <= layoverSeconds {
				wait = min(gap, max(wait, gap-emptyTravel(geo.Distance(r.to, r.next.from))))
			}
		}
		trips = append(trips, source.Trip{ID: r.trip.id, Line: r.trip.route.line, Path: r.path, Timing: r.timing, Start: float64(r.start), Wait: float64(wait)})
	}
	return source.Vehicle{ID: id, Mode: d.first.trip.route.mode, Trips: trips}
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
