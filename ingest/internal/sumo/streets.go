package sumo

import (
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

// mostTurns at one junction lies far above any real one's.
const mostTurns = 1 << 12

// streets returns each road edge as a one-way street, and as bans the turns that no connection gives
// to a passenger car. The roads are those of the edges that have a line.
func (n *network) streets(lines []orb.LineString, roads []source.Road, notes *fault.Notes) (*source.Streets, error) {
	s := &source.Streets{Ways: make([]source.Way, 0, len(roads))}
	nodes := map[*junction]int64{}
	node := func(j *junction) int64 {
		if nodes[j] == 0 {
			if nodes[j] = int64(len(nodes) + 1); j.lit {
				s.Signals = append(s.Signals, nodes[j])
			}
		}
		return nodes[j]
	}
	wayOf := make([]int, len(n.edges))
	for i, e := range n.edges {
		if lines[i] == nil {
			continue
		}
		way := e.way(roads[len(s.Ways)])
		way.Nodes[0] = node(e.from)
		way.Nodes[len(way.Nodes)-1] = node(e.to)
		wayOf[i], s.Ways = len(s.Ways), append(s.Ways, way)
	}
	forCars := func(e *edge) bool { return lines[e.index] != nil && e.laneFor(passenger) != nil }
	connected := false
	for _, from := range n.edges {
		if connected = connected || len(from.links) > 0; !forCars(from) {
			continue
		}
		turns := 0
		for _, to := range from.to.outgoing {
			if !forCars(to) {
				continue
			}
			if turns += len(from.to.incoming); turns > mostTurns {
				return nil, fault.New(n.name, fmt.Sprintf("edge %.60q ends at a junction with more than %d turns", from.id, mostTurns), "build the net again with netconvert")
			}
			if !slices.ContainsFunc(from.links, func(l link) bool { return l.to.edge == to && l.admits(passenger) }) {
				s.Bans = append(s.Bans, source.Ban{Ways: []int{wayOf[from.index], wayOf[to.index]}, Nodes: []int64{nodes[from.to]}})
			}
		}
	}
	if !connected && len(s.Bans) > 0 {
		notes.Warn(n.name, 0, "the net has no <connection>, so no vehicle can leave its edge; pass it through netconvert")
	}
	return s, nil
}

func (e *edge) way(road source.Road) source.Way {
	open := func(classes classSet) source.Directions {
		if e.admitsAny(classes) {
			return source.Forward
		}
		return 0
	}
	way := source.Way{
		Road: road, ID: e.id, Nodes: make([]int64, len(road.Line)), Cars: open(passenger), Buses: open(buses), Trams: open(trams),
		Public: e.isPublic(), Underground: e.tunnel, Ramp: strings.Contains(e.kind, "_link"),
	}
	way.NoWaiting = road.Class <= source.Trunk || e.roundabout || e.tunnel
	for _, l := range e.lanes {
		if way.Cars == 0 || l.allowed.admits(passenger) {
			way.SpeedLimit = max(way.SpeedLimit, l.speed)
		}
	}
	return way
}
