package sumo

import (
	"encoding/binary"
	"slices"
	"strconv"

	"rsuplan/internal/source"
)

// fleetBuilder gathers the transit vehicles. In SUMO each is a vehicle of its own, so none are chained.
type fleetBuilder struct {
	*scenario
	source.Fleet
	ids map[string]bool
	// sources names the route files that hold transit.
	sources []string
	// courses holds the courses driven so far; pathOf gives each one's index in Paths.
	courses map[string]*course
	pathOf  map[*course]int
	// drivers holds one for each of Vehicles, when those come from routes.
	drivers []*driver
	// last is when the last vehicle, of any mode, was seen.
	last float64
}

func newFleetBuilder(sc *scenario) *fleetBuilder {
	return &fleetBuilder{scenario: sc, ids: map[string]bool{}, courses: map[string]*course{}, pathOf: map[*course]int{}}
}

// wants notes that a mode runs, and reports whether it was chosen.
func (b *fleetBuilder) wants(mode string) bool {
	if i, found := slices.BinarySearch(b.ModesPresent, mode); !found {
		b.ModesPresent = slices.Insert(b.ModesPresent, i, mode)
	}
	return slices.Contains(b.modes, mode)
}

// addRun adds the vehicle of d that is index-th to depart within the time span.
func (b *fleetBuilder) addRun(d *demand, it *itinerary, index int, depart float64, mode string) {
	b.last = max(b.last, depart+1)
	if !slices.Contains(b.sources, d.file) {
		b.sources = append(b.sources, d.file)
	}
	if !b.wants(mode) {
		return
	}
	id := d.id
	if d.isFlow {
		id += "." + strconv.Itoa(index)
	}
	if id == "" || b.ids[id] {
		b.notes.Warn(d.file, d.row, "skipped a transit vehicle whose id is missing or was used before")
		return
	}
	b.ids[id] = true
	if it.course == nil {
		if it.course = b.courseOf(it); it.course.broken {
			b.notes.Warn(d.file, d.row, "a route has edges that are not connected for its vehicle's class; the vehicle jumps the gap")
		}
	}
	b.drivers = append(b.drivers, newDriver(d, it, depart))
	trip := source.Trip{ID: id, Line: d.line, Path: b.pathOf[it.course], Start: depart}
	b.addVehicle(source.Vehicle{ID: id, Mode: mode, Trips: []source.Trip{trip}})
}

// drive times the vehicles that addRun has added.
func (b *fleetBuilder) drive() error {
	if err := driveAll(b.ctx, b.drivers, min(b.span.End, b.span.Begin+longestSpan)); err != nil {
		return err
	}
	for i, v := range b.drivers {
		b.Vehicles[i].Trips[0].Timing = b.timing(v.marks())
		b.last = max(b.last, v.time)
	}
	return nil
}

func (b *fleetBuilder) addVehicle(v source.Vehicle) {
	b.Vehicles = append(b.Vehicles, v)
	b.Departures++
}

// timing stores marks, sharing them with the vehicle before if it drove alike.
func (b *fleetBuilder) timing(marks []source.Mark) int {
	if n := len(b.Timings); n == 0 || !slices.Equal(b.Timings[n-1], marks) {
		b.Timings = append(b.Timings, marks)
	}
	return len(b.Timings) - 1
}

func (b *fleetBuilder) courseOf(it *itinerary) *course {
	key := binary.AppendUvarint(nil, uint64(it.vehicle.class))
	for _, e := range it.edges {
		key = binary.AppendUvarint(key, uint64(e.index))
	}
	c := b.courses[string(key)]
	if c == nil {
		c = newCourse(it, b.net.ground)
		b.courses[string(key)], b.pathOf[c] = c, len(b.Paths)
		b.Paths = append(b.Paths, c.path)
	}
	return c
}
