package gridder

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/city"
	"rsuplan/internal/streets"
)

// flows returns the traffic that is estimated for each stretch.
func (v *volumes) flows(net *roadnet.Net) []flow {
	flows := make([]flow, len(net.Stretches))
	for i := range net.Stretches {
		if s := &net.Stretches[i]; s.Way.Public {
			flows[i] = v.at(s.WayIndex, s.First, &s.Way.Road)
		}
	}
	return flows
}

// weighStreets gives each point half of what is driven on each span of road that it ends, and each of the
// city's ways its daily traffic.
func (a area) weighStreets(ctx context.Context, c *city.City, net *roadnet.Net, v *volumes, day clock, from inputs) error {
	s, err := a.newStreetScale(ctx, net, v, day, from)
	if err != nil {
		return err
	}
	if err := s.measure(ctx, from.traffic, s.add, &c.Notes); err != nil {
		return err
	}
	loads := pointLoads{periods: s.periods, estimated: make([]float64, len(net.Points)), own: make([][]float64, len(net.Points))}
	days := sum(s.periods.shares)
	// A simulation's clock need not be the time of day, so the usual profile cannot scale it to a whole day.
	if s.complete {
		days = float64(day.slots) * day.slot / fullDay
	}
	var total, measured float64
	amounts, way := s.periods.newSeries(), 0
	for i := range net.Stretches {
		stretch := &net.Stretches[i]
		if stretch.Points == nil {
			continue
		}
		var driven, seen float64
		for k := range len(stretch.Points) - 1 {
			ends := stretch.Points[k : k+2]
			estimated, known := s.spanTraffic(i, k, amounts)
			loads.addEstimate(ends, estimated)
			if driven += float64(estimated * days); known {
				loads.add(ends, amounts.total)
				driven, seen = driven+sum(amounts.total), seen+sum(amounts.measured)
			}
		}
		if c.Ways[way].Measured = seen > 0 || s.complete && stretch.Way.Public; stretch.Meters > 0 && days > 0 {
			c.Ways[way].Daily = significant(driven / days / (stretch.Meters / 1000))
		}
		total, measured, way = total+driven, measured+seen, way+1
	}
	if total == 0 && len(from.traffic) > 0 {
		c.Notes.Warn("", 0, noTrafficMeasured)
		from.traffic, v = nil, nil
		return a.weighStreets(ctx, c, net, v, day, from)
	}
	c.Network.Weights, c.MeasuredShare = loads.weights(), s.noteShare(measured/total, &c.Notes)
	c.Estimate = v.ofPoints(net, s.flows, c.Ways, &c.Notes)
	return nil
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}

// pointLoads is the vehicle-kilometres at each point: a day's that follow the usual profile, and those of
// each period that follow a measurement.
type pointLoads struct {
	periods   *periods
	estimated []float64
	own       [][]float64
}

func (l pointLoads) addEstimate(ends []int32, daily float64) {
	for _, point := range ends {
		l.estimated[point] += daily / 2
	}
}

func (l pointLoads) add(ends []int32, amounts []float64) {
	for _, point := range ends {
		if l.own[point] == nil {
			l.own[point] = make([]float64, len(amounts))
		}
		for period, amount := range amounts {
			l.own[point][period] += amount / 2
		}
	}
}

// weights makes a point's scale its vehicle-kilometres over the whole horizon. Points whose traffic has
// the same shape in time share a profile.
func (l pointLoads) weights() streets.Weights {
	w := streets.Weights{PeriodSlots: l.periods.length, Scale: make([]float64, len(l.own)), Profile: make([]int32, len(l.own))}
	known := map[string]int32{}
	var key []byte
	shape := make([]float64, l.periods.count)
	profileOf := func(amounts []float64, total float64) int32 {
		key = key[:0]
		for period, amount := range amounts {
			shape[period] = significant(amount / total / float64(l.periods.slotsIn(period)))
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(shape[period]))
		}
		profile, ok := known[string(key)]
		if !ok {
			profile = int32(len(w.Profiles))
			known[string(key)], w.Profiles = profile, append(w.Profiles, slices.Clone(shape))
		}
		return profile
	}
	days, usual := sum(l.periods.shares), int32(-1)
	for point, amounts := range l.own {
		total := float64(l.estimated[point]*days) + sum(amounts)
		switch w.Scale[point] = significant(total); {
		case w.Scale[point] == 0:
		case amounts != nil:
			for period, share := range l.periods.shares {
				amounts[period] += float64(l.estimated[point] * share)
			}
			w.Profile[point] = profileOf(amounts, total)
		default:
			if usual < 0 {
				usual = profileOf(l.periods.shares, days)
			}
			w.Profile[point] = usual
		}
	}
	if len(w.Profiles) <= 1 {
		w.Profile = nil
	}
	return w
}
