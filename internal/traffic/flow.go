package traffic

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/source"
)

// speeds are the km/h by which drivers choose between the classes of road.
type speeds [source.Service + 1]float64

// Drivers on a short trip take any street, and those on a longer one keep to the main roads.
var anyStreet, mainRoads = speeds{35, 35, 35, 35, 35, 35, 35, source.Service: 18}, speeds{
	source.Motorway: 78, source.Trunk: 66, source.Primary: 50, source.Secondary: 46,
	source.Tertiary: 40, source.Unclassified: 33, source.Residential: 28, source.Service: 18,
}

// gateTrips are the trips that cross the map's edge in each direction of a road that ends there.
var gateTrips = [...]float64{source.Motorway: 20, source.Trunk: 10, source.Primary: 6, source.Secondary: 3, source.Tertiary: 1}

const (
	// effort is how many times over the searches of one kind of trip settle the map's junctions, which
	// makes the work linear in the map. A small map gets the work of leastJunctions.
	effort         = 20
	leastJunctions = 120_000
	// A tiny map is spared that work: it has enough with these samples, and one in ten of its origins more.
	enoughSamples = 500
	// taste is how much drivers disagree about a stretch's time, so that near-equal routes share the trips.
	taste  = 0.25
	tastes = 4096
)

// trips is one kind of journey.
type trips struct {
	// minutes is the longest, and share weighs the kind against the others.
	minutes, share float64
	speeds         speeds
	// fromGates says that the journeys begin or end beyond the map's edge.
	fromGates bool
}

var journeys = [...]trips{{10, 0.7, anyStreet, false}, {25, 0.15, mainRoads, false}, {30, 50, mainRoads, true}}

// throughShare is the trips that cross the whole map, for each that crosses its edge once.
const throughShare = 0.15

// arc is a drive along a stretch.
type arc struct {
	to, stretch int32
	seconds     float32
}

// graph lists the arcs that leave each node: those of node i begin at first[i].
type graph struct {
	first []int32
	arcs  []arc
}

// graph returns what a car may drive, or with backward, the same arcs turned round.
func (n *network) graph(kmh speeds, backward bool) graph {
	out, in := source.Forward, source.Backward
	if backward {
		out, in = in, out
	}
	g := graph{first: make([]int32, len(n.nodes)+1), arcs: make([]arc, 0, 2*len(n.stretches))}
	for node, meeting := range n.meeting {
		for _, i := range meeting {
			s := &n.stretches[i]
			seconds := float32(s.Meters * 3.6 / kmh[s.class()])
			if s.from == int32(node) && s.way.Cars&out != 0 {
				g.arcs = append(g.arcs, arc{s.to, i, seconds})
			} else if s.to == int32(node) && s.way.Cars&in != 0 {
				g.arcs = append(g.arcs, arc{s.from, i, seconds})
			}
		}
		g.first[node+1] = int32(len(g.arcs))
	}
	return g
}

// gates returns the trips that enter and leave at each node. A main road does not end in nowhere, so
// where it does, and no barrier closes it, the map was cut.
func (n *network) gates() []float64 {
	gates := make([]float64, len(n.nodes))
	for node, meeting := range n.meeting {
		s, other := &n.stretches[meeting[0]], &n.stretches[meeting[len(meeting)-1]]
		// A SUMO net draws a two-way road as two edges.
		ends := len(meeting) == 1 || len(meeting) == 2 && s.way.OneWay && s.from == other.to && s.to == other.from && s != other
		if ends && s.way.Class <= source.Tertiary && !s.way.Ramp && !n.barred[int32(node)] {
			gates[node] = gateTrips[s.way.Class] * s.directions() * float64(len(meeting))
		}
	}
	return gates
}

// flows routes sampled trips by their quickest paths, and returns how many use each stretch.
func (n *network) flows(ctx context.Context, homes []float64) ([]float64, error) {
	gates := n.gates()
	random := rand.New(rand.NewPCG(1, 2))
	milliseconds := make([]float32, len(n.stretches)+tastes)
	for i := range milliseconds {
		milliseconds[i] = float32(1000 * math.Exp(taste*random.NormFloat64()))
	}
	var group errgroup.Group
	var routers [len(journeys)]*router
	for i, kind := range journeys {
		routers[i] = &router{trips: kind, homes: homes, gates: gates, flow: make([]float64, len(n.stretches))}
		group.Go(func() error {
			return routers[i].route(ctx, [2]graph{n.graph(kind.speeds, false), n.graph(kind.speeds, true)}, milliseconds)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	flows := routers[0].flow
	for _, r := range routers[1:] {
		for i, flow := range r.flow {
			flows[i] += flow
		}
	}
	return flows, nil
}

// router loads one kind of trip on the network.
type router struct {
	trips
	tree
	homes, gates, flow []float64
	// beyond is the trips that end at or past each node of the tree.
	beyond []float64
}

// route grows trees from origins that are spread evenly over the trips, each once outward and once inward.
func (r *router) route(ctx context.Context, graphs [2]graph, milliseconds []float32) error {
	weights := r.homes
	if r.fromGates {
		weights = r.gates
	}
	var origins []int32
	var sums []float64
	total := 0.0
	for node, weight := range weights {
		if weight > 0 {
			total += weight
			origins, sums = append(origins, int32(node)), append(sums, total)
		}
	}
	if total == 0 {
		return nil
	}
	r.tree, r.beyond = newTree(len(weights)), make([]float64, len(weights))
	random := rand.New(rand.NewPCG(3, 4))
	sampled := 0
	for work := effort * max(len(weights), leastJunctions); work > 0 && sampled < enoughSamples+len(origins)/10; sampled++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		_, share := math.Modf((float64(sampled) + 0.5) * math.Phi)
		origin, _ := slices.BinarySearch(sums, share*total)
		for _, g := range graphs {
			r.grow(g, origins[origin], milliseconds[random.IntN(tastes):], uint32(r.minutes*60_000))
			if work -= len(r.order); r.fromGates {
				r.loadFromGate()
			} else {
				r.loadFromHome()
			}
		}
	}
	for i := range r.flow {
		r.flow[i] *= r.share * total / float64(2*sampled)
	}
	return nil
}

// nearness falls from 1 at the tree's root to 0 at the longest trip's end.
func (r *router) nearness(node int32) float64 { return 1 - float64(r.time[node])/(r.minutes*60_000) }

// loadFromHome sends trips to every home, fewer with distance. A trip counts for more the further along
// it is: the inward trees see its other end, and a sampled origin's own street is not swamped.
func (r *router) loadFromHome() {
	for _, node := range r.order[1:] {
		pull := r.nearness(node) / float64(r.time[node])
		r.beyond[node] = r.homes[node] * pull * pull
	}
	for _, node := range slices.Backward(r.order[1:]) {
		time, back := float64(r.time[node]), r.back[node]
		r.flow[back.stretch] += r.beyond[node] * time * time
		r.beyond[back.to] += r.beyond[node]
	}
}

// loadFromGate shares one trip among the homes, and throughShare of one among the other gates.
func (r *router) loadFromGate() {
	// A gate this near is the other half of the same road.
	const turnBack = 4 * 60_000
	pulls := func(node int32) (home, gate float64) {
		near := r.nearness(node)
		return r.homes[node] * near * near * near, r.gates[node] * near * min(float64(r.time[node])/turnBack, 1)
	}
	homes, gates := 1e-9, 1e-9
	for _, node := range r.order[1:] {
		home, gate := pulls(node)
		homes, gates = homes+home, gates+gate
	}
	for _, node := range r.order[1:] {
		home, gate := pulls(node)
		r.beyond[node] = home/homes + throughShare*gate/gates
	}
	for _, node := range slices.Backward(r.order[1:]) {
		r.flow[r.back[node].stretch] += r.beyond[node]
		r.beyond[r.back[node].to] += r.beyond[node]
	}
}
