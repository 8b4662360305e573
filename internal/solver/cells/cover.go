package cells

import (
	"context"
	"math/rand/v2"
	"slices"

	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

// smallFlow bounds blocks × slots × routes for a flow that is cheap enough to run at each change.
const smallFlow = 20_000

// mendSlots is about the longest part of a route that is searched again, and mendWidth the beam's width.
const mendSlots, mendWidth = 60, 64

// A day of at least fewestShuttleWindows has two searches for a route. Once one of them has a clear lead it
// runs alone, but for a contest every so many routes.
const fewestShuttleWindows, clearLead, contestEvery = 4, 2, 16

type footprint []layout.Stay

func (f footprint) Part(random *rand.Rand) problem.Footprint {
	a, b := random.IntN(len(f)), random.IntN(len(f))
	return f[min(a, b) : max(a, b)+1]
}

type cover struct {
	*layout.Cover
	ends problem.Ends
	// finds counts the routes found, and shuttleLead how many more times the shuttle was the better.
	finds, shuttleLead int
}

func (t scenario) NewCover(tracking problem.Tracking) problem.Cover {
	c := &cover{Cover: t.Scenario.NewCover(), ends: t.Ends}
	if t.Floor() > 0 {
		c.TrackDistricts(t.Params.Districts)
	}
	if tracking >= problem.TrackGains {
		c.TrackTransit()
	}
	if tracking >= problem.TrackLosses {
		c.TrackLosses()
	}
	if t.Window == 1 && !t.Ends.Closed && len(t.Blocks)*t.Slots*(1+t.Limit[problem.Controllable]) < smallFlow {
		return flowCover{c}
	}
	return c
}

func (c *cover) Fixed(kind problem.Kind, id int32) problem.Footprint {
	if kind == problem.Static {
		return footprint(c.View.AllDay(problem.Spot(id)))
	}
	return footprint(c.View.Fleet[id])
}

func (c *cover) Routed(r problem.Route) problem.Footprint { return footprint(c.Stays(r, 0)) }

func (c *cover) Add(f problem.Footprint, tag problem.Tag) int64 {
	return c.Cover.Add(f.(footprint), tag)
}

func (c *cover) Remove(f problem.Footprint, tag problem.Tag) int64 {
	return c.Cover.Remove(f.(footprint), tag)
}

func (c *cover) Gain(kind problem.Kind, id int32) int64 {
	if kind == problem.Static {
		return c.StaticGain[id]
	}
	return c.TransitGain[id]
}

func (c *cover) Find(_ context.Context, shard, shards int) problem.Route {
	sources := route.Sources(c.View, c.ends)
	sources = sources[len(sources)*shard/shards : len(sources)*(shard+1)/shards]
	if c.View.Window == 1 || c.View.Windows < fewestShuttleWindows {
		return route.Find(c.Cover, c.ends.Closed, sources, route.Width(c.View))
	}
	c.finds++
	free := func() problem.Route { return route.Find(c.Cover, c.ends.Closed, sources, route.Width(c.View)) }
	switch settled := c.finds%contestEvery != 0; {
	case settled && c.shuttleLead == -clearLead:
		return free()
	case settled && c.shuttleLead == clearLead:
		return route.Shuttle(c.Cover, c.ends.Closed, sources)
	}
	found, shuttle := free(), route.Shuttle(c.Cover, c.ends.Closed, sources)
	if c.adds(shuttle) > c.adds(found) {
		c.shuttleLead = min(c.shuttleLead+1, clearLead)
		return shuttle
	}
	c.shuttleLead = max(c.shuttleLead-1, -clearLead)
	return found
}

// adds returns the weight that a route would gain.
func (c *cover) adds(r problem.Route) (sum int64) {
	for _, stay := range c.Stays(r, 0) {
		for j := stay.First; j <= stay.Last; j++ {
			sum += int64(c.Left(stay.Spot, int(j)))
		}
	}
	return sum
}

// Mend uses a wider beam than a whole day allows.
func (c *cover) Mend(_ context.Context, random *rand.Rand, r problem.Route, _ problem.Footprint, tag problem.Tag) (problem.Route, problem.Footprint) {
	v := c.View
	length := min(v.Slots, 4+random.IntN(mendSlots))
	first := min(max(0, random.IntN(v.Slots+length/2)-length/2), v.Slots-length)
	end := first + length
	// Only the windows that the part touches are taken off the cover.
	from, to := first/v.Window*v.Window, min(v.Slots, ((end-1)/v.Window+1)*v.Window)
	old := c.Stays(r[from:to], from)
	rest := slices.Concat(c.Stays(r[from:first], from), c.Stays(r[end:to], end))
	before := c.Value
	c.Cover.Remove(old, tag)
	c.Cover.Add(rest, 0)
	part := route.Mend(c.Cover, r, c.ends.Closed, first, end, mendWidth)
	c.Cover.Remove(rest, 0)
	mended := c.Stays(slices.Concat(r[from:first], part, r[end:to]), from)
	if c.Cover.Add(mended, tag); c.Value < before {
		c.Cover.Remove(mended, tag)
		c.Cover.Add(old, tag)
	} else if !slices.Equal(part, r[first:end]) {
		changed := slices.Concat(r[:first], part, r[end:])
		return changed, c.Routed(changed)
	}
	return nil, nil
}

type flowCover struct{ *cover }

func (c flowCover) FindTogether(ctx context.Context, count int) []problem.Route {
	flow := route.NewFlow(c.Cover)
	defer flow.Release()
	for range count {
		if flow.Grow(ctx) != nil {
			// The search is cancelled, and its result will not be used.
			break
		}
	}
	return flow.Routes()
}
