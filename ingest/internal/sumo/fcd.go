package sumo

import (
	"bytes"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

const (
	// binMetres is the side of the squares in which cars are summed: small beside any cell.
	binMetres = 30
	// creep is the speed, in m/s, at which a standing vehicle counts, so that a queue has weight in cells.
	// On streets, traffic is the distance driven, and a queue only breaks ties.
	creep, streetCreep = 1, 0.01
	// usualSpeed stands in for a speed that the file leaves out.
	usualSpeed = 10
	// A vehicle that is unseen for longer than this, and than two steps, was off the road.
	longestAbsence  = 120
	metresPerDegree = 111_320
)

// fcd streams one file of floating car data: transit into tracks, and all else into bins.
type fcd struct {
	*scenario
	file  string
	probe fcdProbe
	// scale is the metres in one unit of x and of y.
	scale orb.Point
	// step is the shortest time between two timesteps with vehicles; last is the last timestep.
	step, last float64

	binOf   map[[2]int32]int
	bins    []bin
	speeds  *tally
	tracked map[string]*trackedVehicle
	order   []*trackedVehicle
	// guessed lists the types that only their names show to be transit.
	guessed            []string
	samples, stray     int
	typed, sawCarAsBus bool
}

// bin sums the places of its samples, whose mean lies on the road where the bin's middle may not.
type bin struct {
	sum     orb.Point
	samples float64
}

type trackedVehicle struct {
	id, mode, line string
	tracks         []track
}

// visitor is given a scanner that stands at a <vehicle>.
type visitor func(s *xmlscan.Scanner, time float64, metres orb.Point) error

func (sc *scenario) newFCD(f source.File, probe fcdProbe) *fcd {
	r := &fcd{
		scenario: sc, file: f.Name, probe: probe, scale: orb.Point{1, 1}, step: math.Inf(1),
		binOf: map[[2]int32]int{}, speeds: newTally(sc.span), tracked: map[string]*trackedVehicle{},
	}
	if probe.degrees {
		r.scale = orb.Point{metresPerDegree * max(math.Cos(probe.sample[1]*math.Pi/180), 0.01), metresPerDegree}
	}
	return r
}

// stream visits every position in the span.
func (r *fcd) stream(f source.File, visit visitor) error {
	if err := r.scan(f, func(s *xmlscan.Scanner) error { return r.read(s, visit) }); err != nil {
		return err
	}
	if math.IsInf(r.step, 1) {
		r.step = 1
	}
	if !r.typed {
		r.notes.Warn(f.Name, 0, "its vehicles have no type, so buses may be taken for cars; add type to --fcd-output.attributes")
	}
	switch {
	case r.samples == 0:
		return fault.New(f.Name, fmt.Sprintf("it runs from %s to %s, and has no vehicle in the scenario's time span", clock(r.probe.begin), clock(r.last)),
			"give the output of this scenario, or change its <begin> and <end>")
	case r.stray*2 > r.samples && r.net != nil:
		return fault.New(f.Name, "most of its vehicles are outside "+r.net.name, "give the net that it was simulated on")
	}
	return nil
}

// area returns the box, in the file's units, outside which a position is a fault.
func (r *fcd) area() orb.Bound {
	if r.net == nil && !r.probe.degrees {
		return orb.Point{}.Bound().Pad(largest)
	}
	if r.net == nil {
		return orb.Bound{Min: orb.Point{-360, -90}, Max: orb.Point{360, 90}}
	}
	if !r.probe.degrees {
		return r.surroundings()
	}
	var corners orb.MultiPoint
	for _, corner := range r.surroundings().ToRing() {
		corners = append(corners, r.unwrapped(r.net.ground.place(corner)))
	}
	return corners.Bound()
}

// unwrapped lets longitudes run on across the antimeridian.
func (r *fcd) unwrapped(at orb.Point) orb.Point {
	if r.probe.degrees {
		at[0] = geo.Near(at[0], r.probe.sample[0])
	}
	return at
}

func (r *fcd) read(s *xmlscan.Scanner, visit visitor) error {
	a, area, occupied := &attributes{Scanner: s}, r.area(), math.Inf(-1)
	for s.Child(1) {
		if s.Name() != "timestep" {
			continue
		}
		a.require("time")
		time := a.time("time", 0)
		if err := a.err(); err != nil {
			return err
		}
		if time < r.last {
			return s.Fault("the timesteps go back in time here", "keep each run's output in a file of its own, in order")
		}
		r.last = time
		for time >= r.span.Begin && time < r.span.End && s.Child(2) {
			if s.Name() != "vehicle" {
				continue
			}
			if time > occupied {
				r.step, occupied = min(r.step, time-occupied), time
			}
			r.samples++
			at, ok := positionOf(s)
			if at = r.unwrapped(flat.Minus(at, r.probe.origin)); !ok || !area.Contains(at) {
				r.stray++
				r.notes.Warn(r.file, s.Line(), "skipped a position that cannot be read, or is off the net")
			} else if err := visit(s, time, orb.Point{at[0] * r.scale[0], at[1] * r.scale[1]}); err != nil {
				return err
			}
		}
	}
	return s.Finish()
}

func (r *fcd) readVehicle(s *xmlscan.Scanner, time float64, metres orb.Point) error {
	id := s.Attr("id")
	v := r.tracked[string(id)]
	if v == nil {
		t, line, typeName := r.typeOf(s)
		mode := t.modeOn(line)
		if mode == "" {
			if t.carAsBus && !r.sawCarAsBus {
				r.sawCarAsBus = true
				r.notes.Warn(r.file, s.Line(), causeCarAsBus)
			}
			if t.motor {
				r.addCar(s, time, metres)
			}
			return nil
		}
		if int64(len(r.order)) >= r.limits.Departures {
			return s.Fault(fmt.Sprintf("it has more than %d transit vehicles", r.limits.Departures), "if that is right, raise --limit-departures")
		}
		if t.guessed && t.mode != "" {
			r.guessed = append(r.guessed, string(typeName))
		}
		v = &trackedVehicle{id: string(id), mode: mode, line: line}
		r.tracked[v.id], r.order = v, append(r.order, v)
	}
	if n := len(v.tracks); n == 0 || time-v.tracks[n-1].last.time > max(longestAbsence, 2*r.step) {
		v.tracks = append(v.tracks, track{tolerance: markTolerance})
	}
	v.tracks[len(v.tracks)-1].add(time, metres)
	return nil
}

func (r *fcd) typeOf(s *xmlscan.Scanner) (t *vehicleType, line string, name []byte) {
	// SUMO renames the type to type@vehicle when TraCI changes one vehicle.
	name, _, _ = bytes.Cut(s.Attr("type"), []byte{'@'})
	r.typed = r.typed || name != nil
	return r.typesNamed(name).members[0], r.lineOfVehicle(s.Attr("id")), name
}

// lineOfVehicle finds the line in the route files, where vehicle "a.3" may be of flow "a".
func (d *definitions) lineOfVehicle(id []byte) string {
	if line, found := d.lines[string(id)]; found {
		return line
	}
	if dot := bytes.LastIndexByte(id, '.'); dot > 0 {
		return d.flowLines[string(id[:dot])]
	}
	return ""
}

func (r *fcd) addCar(s *xmlscan.Scanner, time float64, metres orb.Point) {
	least := float64(creep)
	if r.sample != nil {
		r.sample.add(r.position(s, time, metres))
		least = streetCreep
	}
	speed, ok := parseNumber(s.Attr("speed"))
	if !ok {
		speed = usualSpeed
	}
	key := [2]int32{int32(math.Floor(metres[0] / binMetres)), int32(math.Floor(metres[1] / binMetres))}
	row, known := r.binOf[key]
	if !known {
		row = len(r.bins)
		r.binOf[key], r.bins = row, append(r.bins, bin{})
	}
	b := &r.bins[row]
	b.sum, b.samples = orb.Point{b.sum[0] + metres[0], b.sum[1] + metres[1]}, b.samples+1
	r.speeds.add(row, time, 0, max(speed, least))
}
