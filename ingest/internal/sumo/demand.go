package sumo

import (
	"fmt"
	"math"
	"slices"

	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

// demand is a <vehicle>, <trip> or <flow>.
type demand struct {
	file   string
	row    int
	id     string
	line   string
	isFlow bool
	times  schedule
	types  *mix[*vehicleType]
	// routes is nil for a trip, which goes from an edge of from, by via or else its stops, to one of to.
	routes   *mix[*route]
	from, to []*edge
	via      [][]*edge
	stops    []stop
	ends     ends
	flaw     string
}

// ends says how a vehicle enters and leaves. NaN stands for SUMO's default.
type ends struct {
	departPos, arrivalPos   float64
	departEdge, arrivalEdge float64
	departSpeed             float64
	speedFactor             float64
	atFirstStop             bool
}

// modeOf returns the transit mode of d's vehicles of one type, or "". Whatever calls at bus stops
// in a bus's class is a bus, however small.
func (d *demand) modeOf(t *vehicleType) string {
	if t.carAsBus && d.anyStop(func(s stop) bool { return s.place.kind == "busStop" }) {
		return "bus"
	}
	return t.modeOn(d.line)
}

func (d *demand) anyStop(is func(stop) bool) bool {
	return slices.ContainsFunc(d.stops, is) ||
		d.routes != nil && slices.ContainsFunc(d.routes.members, func(r *route) bool { return slices.ContainsFunc(r.stops, is) })
}

func isVehicle(name string) bool { return name == "vehicle" || name == "trip" || name == "flow" }

// demandReader follows the vehicles of the route files. Either of fleet and cars is nil when a better
// source has given that already.
type demandReader struct {
	*scenario
	fleet   *fleetBuilder
	cars    *carLoad
	routers map[classSet]*router
	// followed and skipped count elements; firstSkipped tells of the first of those skipped.
	followed, skipped int
	firstSkipped      *fault.Input
	// outside and carsOutside count the departures of transit and of cars that the time span leaves out.
	outside, carsOutside float64
}

func (r *demandReader) read(files []source.File) error {
	for _, f := range files {
		err := r.eachElement(f, func(a *attributes) error {
			if a.Name() != "interval" {
				return r.readVehicle(f.Name, a, r.span)
			}
			span := source.Span{Begin: a.time("begin", r.span.Begin), End: a.time("end", r.span.End)}
			err := a.err()
			for depth := a.Depth(); err == nil && a.Child(depth); {
				a.unreadable = ""
				err = r.readVehicle(f.Name, a, span)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	if r.followed == 0 && r.skipped > 0 {
		return r.firstSkipped
	}
	return nil
}

func (r *demandReader) readVehicle(file string, a *attributes, flowSpan source.Span) error {
	if !isVehicle(a.Name()) {
		return nil
	}
	d := demand{file: file, row: a.Line(), id: a.text("id"), line: lineOf(a), isFlow: a.Name() == "flow", types: r.typesNamed(a.Attr("type"))}
	isTransit := func(t *vehicleType) bool { return d.modeOf(t) != "" }
	transit := slices.ContainsFunc(d.types.members, isTransit)
	carAsBus := !transit && slices.ContainsFunc(d.types.members, func(t *vehicleType) bool { return t.carAsBus })
	if (!transit && !carAsBus || r.fleet == nil) && r.cars == nil {
		return nil
	}
	if d.types.members[0].guessed {
		r.notes.Warn(file, d.row, "a vehicle's type is defined in none of the files, so its class is guessed from the type's name")
	}
	switch string(a.Attr("depart")) {
	case "triggered", "containerTriggered", "split":
		r.notes.Warn(file, d.row, "skipped a vehicle that has no time of departure, since a person, a container or a train sets it off")
		return nil
	}
	if d.isFlow {
		d.times = readFlow(a, flowSpan)
	} else {
		d.times = readDeparture(a, r.span.Begin)
	}
	if a.unreadable != "" {
		r.skip(&d, unreadableFlaw(a))
		return nil
	}
	all := d.times.count
	if d.times = d.times.within(r.span); transit {
		r.outside += all - d.times.count
	} else if d.types.members[0].motor {
		r.carsOutside += all - d.times.count
	}
	if d.times.count == 0 {
		return nil
	}
	if r.readWay(&d, a); d.flaw != "" {
		if r.skip(&d, d.flaw); !transit && r.cars != nil && d.types.members[0].motor {
			r.cars.lost += d.times.count
		}
		return nil
	}
	switch transit = slices.ContainsFunc(d.types.members, isTransit); {
	case transit && r.fleet != nil && d.line == "" && !d.anyStop(func(stop) bool { return true }) &&
		slices.ContainsFunc(d.types.members, func(t *vehicleType) bool { return t.mode == "bus" && !t.vouched }):
		r.notes.Warn(file, d.row, "a vehicle with no line and no stop is taken for a bus by its vClass alone; if it is a car, give its type a car's length")
	case carAsBus && !transit:
		r.notes.Warn(file, d.row, causeCarAsBus)
	}
	if transit {
		return r.runEach(&d)
	} else if r.cars != nil {
		return r.runCars(&d)
	}
	return nil
}

const causeCarAsBus = `a vehicle with vClass="bus" is taken for a car, since it has a car's length or shape and no line; if it is transit, give it a line`

func (r *demandReader) skip(d *demand, flaw string) {
	r.notes.Warn(d.file, d.row, "skipped a vehicle "+flaw)
	if r.skipped++; r.firstSkipped == nil {
		r.firstSkipped = &fault.Input{
			File: d.file, Line: d.row, Cause: fmt.Sprintf("no vehicle can be followed, beginning with %.60q, %s", d.id, flaw),
			Cure: "check that the routes were made for " + r.net.name + ", and that the files which define them are all given",
		}
		if flaw == noDestination || flaw == byPosition {
			r.firstSkipped.Cure = "give the routes that it writes, or the edgeData or FCD output of a simulation"
		}
	}
}

// readWay reads where the vehicle goes, up to its end tag.
func (r *demandReader) readWay(d *demand, a *attributes) {
	d.ends = readEnds(a)
	if id := a.Attr("route"); id != nil {
		d.routes = r.routes[string(id)]
		if d.routes == nil {
			d.flaw = unknownRoute
		}
	} else {
		r.readTrip(d, a)
	}
	for depth := a.Depth(); a.Child(depth); {
		switch a.Name() {
		case "route", "routeDistribution":
			d.routes, d.flaw = r.readRoutes(a, false), ""
		case "stop":
			d.stops = append(d.stops, r.readStop(a))
		}
	}
	if d.routes != nil && len(d.routes.members) == 0 {
		d.flaw = unknownRoute
	}
	if a.unreadable != "" {
		d.flaw = unreadableFlaw(a)
	}
}

func readEnds(a *attributes) ends {
	// Words such as "random" and "free" leave the default in place.
	optional := func(name string) float64 {
		if value, ok := parseNumber(a.Attr(name)); ok {
			return value
		}
		return math.NaN()
	}
	e := ends{
		departPos: optional("departPos"), arrivalPos: optional("arrivalPos"),
		departEdge: optional("departEdge"), arrivalEdge: optional("arrivalEdge"),
		departSpeed: optional("departSpeed"), speedFactor: optional("speedFactor"),
		atFirstStop: string(a.Attr("departPos")) == "stop",
	}
	switch string(a.Attr("departSpeed")) {
	case "max", "desired", "speedLimit", "avg", "last":
		e.departSpeed = math.Inf(1)
	}
	return e
}
