package gridder

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"golang.org/x/sync/errgroup"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
	"rsuplan/internal/streets"
)

// countRange is the range whose cells limit how far a count speaks for its street, whatever the radio's.
const countRange = 300

func buildStreets(ctx context.Context, c *city.City, settings config.City, from inputs, day clock) error {
	if from.roads.Streets == nil {
		return fault.New("", "the roads were not read as streets", "give a map with --osm, or a SUMO net with --sumo")
	}
	a, err := newArea(settings, from, countRange)
	if err != nil {
		return err
	}
	// The estimate needs no points, so it runs beside laying them. A refusal does not wait for all of it.
	ctx, cancel := context.WithCancel(ctx)
	var estimating errgroup.Group
	var estimated *volumes
	estimating.Go(func() (err error) {
		estimated, err = a.estimateVolumes(ctx, settings, from)
		return err
	})
	defer func() {
		cancel()
		_ = estimating.Wait() // weigh returns its error, if the work comes that far
	}()
	net, err := a.layStreets(ctx, settings, from, &c.Notes)
	if err != nil {
		return err
	}
	in := &streets.Instance{
		Slots: day.slots, SlotSeconds: int(day.slot), Range: settings.Range, Points: net.Points, Links: net.Links,
		BannedTurns: net.BannedTurns, NoWaiting: net.NoWaiting(), Underground: net.Underground(),
	}
	c.Network, c.Frame, c.Ways, c.Journeys = in, &city.Frame{}, waysOf(net), from.journeys
	if a.projection != nil {
		c.Frame.Projection, in.LonLat = a.projection.String(), make([][2]float64, len(in.Points))
		for i, at := range in.Points {
			in.LonLat[i] = flat.Rounded(a.projection.Inverse(at), 1e7)
		}
	}
	weigh := func() error {
		if err := estimating.Wait(); err != nil {
			return err
		}
		return a.weighStreets(ctx, c, net, estimated, day, from)
	}
	if settings.TrafficOnly {
		return weigh()
	}
	if err := checkReach(in, settings.Limits, "use a longer --spacing, a shorter --range, fewer --roads or a smaller area (--bbox), or "); err != nil {
		return err
	}
	if in.Sites, err = sitesOf(net, settings.Poles, &c.Notes); err != nil {
		return err
	}
	if in.Buildings, err = a.takeBuildings(from.buildings, net, settings, &c.Notes); err != nil {
		return err
	}

	// Each part fills its own fields and notes. The errors are taken in a fixed order.
	var parts errgroup.Group
	var transitNotes fault.Notes
	parts.Go(func() error { return a.followTransit(ctx, c, net, day, from, settings, &transitNotes) })
	trafficErr := weigh()
	if err := cmp.Or(parts.Wait(), trafficErr); err != nil {
		return err
	}
	c.Notes.Merge(transitNotes)
	if err := in.Validate(); err != nil {
		return err
	}
	return in.ComputeReach(ctx)
}

func (a area) layStreets(ctx context.Context, settings config.City, from inputs, notes *fault.Notes) (*roadnet.Net, error) {
	spacing := cmp.Or(settings.Spacing, max(settings.Range/6, 1))
	if !(1 <= spacing && spacing <= 1e6) {
		return nil, fault.New("--spacing", fmt.Sprintf("%g is no distance between points", spacing), "give it in metres, at least 1")
	}
	parts, err := a.parts(ctx, from.roads.Streets.Ways, notes)
	if err != nil {
		return nil, err
	}
	net, err := roadnet.New(from.roads.Streets, parts, spacing, settings.Limits.Points)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(net.Stretches, func(s roadnet.Stretch) bool { return s.Points != nil && s.Way.Public && s.Meters > 0 }) {
		if !slices.ContainsFunc(from.roads.Streets.Ways, func(way source.Way) bool { return way.Public }) {
			return nil, fault.New("", "the map has only busways and tracks, which carry no traffic to cover", "export the other roads too")
		}
		return nil, a.whyNoRoads(settings, from.roads.Roads)
	}
	notes.WarnMany("", "a turn restriction leaves a car no way on, and is passed over", net.UnfitBans)
	if spacing > settings.Range {
		notes.Warn("", 0, fmt.Sprintf("--spacing (%g m) is longer than --range (%g m), so a unit may reach no point but its own", spacing, settings.Range))
	}
	if settings.Adjacency == "sides" {
		notes.Warn("", 0, "--adjacency joins cells, and changes nothing on streets")
	}
	if a.projection != nil && slices.ContainsFunc(net.Points, func(p [2]float64) bool { return math.Abs(p[0]) > geo.LocalReach }) {
		notes.Warn("", 0, fmt.Sprintf("some roads lie more than %d km east or west of the rest, where distances come out over 1%% too long; "+
			"plan that part by itself with --bbox", geo.LocalReach/1000))
	}
	return net, nil
}

// parts clips the ways to the area and projects them, splitting them at stray points.
func (a area) parts(ctx context.Context, ways []source.Way, notes *fault.Notes) ([]roadnet.Part, error) {
	vertices := 0
	for i := range ways {
		vertices += len(ways[i].Line)
	}
	parts, strays := make([]roadnet.Part, 0, len(ways)), 0
	spare := roadnet.Part{Line: make(orb.LineString, 0, vertices), Nodes: make([]int64, 0, vertices)}
	for i := range ways {
		if i%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		way, broken := &ways[i], false
		// Busways and tracks are there for transit, whatever their class.
		spare.Way, spare.Planned = i, way.Class <= a.least || !way.Public
		finish := func() {
			size := len(spare.Line)
			if part := spare; size > 1 {
				part.Line, part.Nodes = slices.Clip(part.Line), slices.Clip(part.Nodes)
				parts = append(parts, part)
			}
			spare.Line, spare.Nodes = spare.Line[size:], spare.Nodes[size:]
		}
		a.inside(way.Line, func(vertex int, at orb.Point, own, begins bool) {
			p, ok := a.meters(at)
			if begins {
				finish()
			} else if size := len(spare.Line); !ok || size > 0 && flat.Distance(spare.Line[size-1], p) > longestStretch {
				broken = true
				finish()
			}
			if len(spare.Line) == 0 {
				spare.First = vertex
			}
			var node int64
			if own && vertex < len(way.Nodes) {
				node = way.Nodes[vertex]
			}
			if ok {
				spare.Line, spare.Nodes = append(spare.Line, p), append(spare.Nodes, node)
			}
		})
		if finish(); broken && spare.Planned {
			strays++
		}
	}
	notes.WarnMany("", strayRoad, strays)
	return parts, nil
}

// inside visits the points of a line's parts in the area. Each is the line's own vertex, or a cut after it.
func (a area) inside(line orb.LineString, visit func(vertex int, at orb.Point, own, begins bool)) {
	if len(a.regions) == 0 {
		for i, at := range line {
			visit(i, at, true, false)
		}
		return
	}
	var cuts []float64
	inside := false
	for i := 1; i < len(line); i++ {
		from, to := line[i-1], line[i]
		from[0] = a.near(from[0], a.meridian)
		to[0] = a.near(to[0], from[0])
		cuts = cuts[:0]
		for _, r := range a.regions {
			cuts = r.crossings(from, to, cuts)
		}
		share := 0.0
		for _, next := range slices.Compact(cuts) {
			was, middle := inside, flat.Between(from, to, (share+next)/2)
			inside = !slices.ContainsFunc(a.regions, func(r *region) bool { return !r.holds(middle) })
			if inside && !was || was && !inside && share > 0 {
				visit(i-1, flat.Between(from, to, share), share == 0, inside)
			}
			share = next
		}
		if inside {
			visit(i, to, true, false)
		}
	}
}

func checkReach(in *streets.Instance, limits config.Limits, cure string) error {
	if pairs := in.EstimateReach(); pairs > limits.Reach {
		return fault.New("", fmt.Sprintf("about %d pairs of points lie within range of each other, which passes the limit of %d", pairs, limits.Reach),
			cure+"raise --limit-reach")
	}
	return nil
}

func sitesOf(net *roadnet.Net, poles string, notes *fault.Notes) ([]int32, error) {
	poles = cmp.Or(poles, "junctions")
	sites := net.Sites(poles)
	switch {
	case len(sites) > 0 || poles == "anywhere":
		return sites, nil
	case poles == "signals":
		return nil, fault.New("--poles", "the map has no traffic signals above ground in the area to plan", "leave out --poles to allow every junction; --sites can then list the places")
	}
	notes.Assumed = append(notes.Assumed, "no three roads meet above ground, so a pole may stand at any point")
	return net.Sites("anywhere"), nil
}

// waysOf lists the planned stretches in their order, and then the copies.
func waysOf(net *roadnet.Net) []city.Way {
	ways := make([]city.Way, 0, len(net.Stretches)+len(net.Copies))
	for i := range net.Stretches {
		if s := &net.Stretches[i]; s.Points != nil {
			ways = append(ways, city.Way{ID: s.Way.ID, Name: s.Way.Name, Class: s.Way.Class, Points: s.Points})
		}
	}
	for _, c := range net.Copies {
		way := net.Stretches[c.Stretch].Way
		ways = append(ways, city.Way{ID: way.ID, Name: way.Name, Class: way.Class, Points: c.Points, Copy: true})
	}
	return ways
}
