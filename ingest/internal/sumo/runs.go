package sumo

import (
	"fmt"

	"rsuplan/internal/fault"
)

// runCars adds a demand that holds no transit to the weights. A flow is added whole, in its shares.
func (r *demandReader) runCars(d *demand) error {
	types, routes := d.types, d.routes
	if routes == nil {
		routes = only[*route](nil)
	}
	if !d.isFlow {
		types, routes = only(types.next()), only(routes.next())
	}
	for t, typeShare := range types.shares {
		for way, routeShare := range routes.shares {
			if !t.motor {
				continue
			}
			if it, err := r.itinerary(d, t, way); err != nil {
				return err
			} else if it != nil {
				r.cars.add(d, it, d.times, typeShare*routeShare)
			} else {
				r.cars.lost += d.times.count * typeShare * routeShare
			}
		}
	}
	return nil
}

// runEach takes the vehicles of a demand that may hold transit one by one.
func (r *demandReader) runEach(d *demand) error {
	if r.expanded += d.times.count; r.expanded > float64(r.limits.Departures) {
		return fault.At(d.file, d.row, fmt.Sprintf("the transit vehicles and flows come to more than %d departures", r.limits.Departures),
			"if that is right, raise --limit-departures")
	}
	if d.times.random && r.fleet != nil {
		r.notes.Warn(d.file, d.row, "a transit flow departs at random in SUMO; its expected number of vehicles is spread evenly")
	}
	type choice struct {
		t   *vehicleType
		way *route
	}
	itineraries := map[choice]*itinerary{}
	for i := range int(d.times.count) {
		if err := r.ctx.Err(); err != nil {
			return err
		}
		c := choice{t: d.types.next()}
		if d.routes != nil {
			c.way = d.routes.next()
		}
		it, known := itineraries[c]
		if !known {
			var err error
			if it, err = r.itinerary(d, c.t, c.way); err != nil {
				return err
			}
			itineraries[c] = it
		}
		one := schedule{first: d.times.first + float64(i)*d.times.gap, count: 1}
		switch mode := d.modeOf(c.t); {
		case it == nil:
		case mode != "" && r.fleet != nil:
			r.fleet.addRun(d, it, i, one.first, mode)
		case mode == "" && c.t.motor && r.cars != nil:
			r.cars.add(d, it, one, 1)
		}
	}
	return nil
}
