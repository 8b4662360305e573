package sumo

import (
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

var (
	passenger = classesOf("passenger")
	buses     = classesOf("bus coach")
	trams     = classesOf("tram")
	general   = classesOf("passenger private hov delivery truck trailer evehicle custom1 custom2")
	drivable  = general | buses | classesOf("taxi")
)

func (e *edge) admitsAny(classes classSet) bool {
	return slices.ContainsFunc(e.lanes, func(l *lane) bool { return l.allowed&classes != 0 })
}

// isPublic reports whether a road edge carries more than transit, and the taxis that share its lanes.
func (e *edge) isPublic() bool { return e.admitsAny(general) || !e.admitsAny(buses|trams) }

// roads returns each edge's placed line, nil where it is no road, and the roads themselves.
func (n *network) roads(notes *fault.Notes) ([]orb.LineString, []source.Road) {
	lines := make([]orb.LineString, len(n.edges))
	var roads []source.Road
	unclassed := 0
	for i, e := range n.edges {
		road := source.Road{Name: e.name, Class: source.Service, OneWay: true}
		for _, l := range e.lanes {
			if l.allowed&drivable != 0 {
				road.Lanes++
			}
		}
		// Tram track lies in or beside streets, and a tram would drop off a map without it.
		if e.connector || road.Lanes == 0 && !e.admitsAny(trams) {
			continue
		}
		if e.isPublic() {
			var known bool
			if road.Class, known = classOfType(e.kind); !known {
				road.Class = classOfBuild(e.mainLane().speed, road.Lanes)
				unclassed++
			}
		}
		road.Line = e.centreLine()
		for j, p := range road.Line {
			road.Line[j] = n.ground.place(p)
		}
		lines[i], roads = road.Line, append(roads, road)
	}
	if unclassed > 0 {
		notes.Assumed = append(notes.Assumed, n.name+": "+textio.Count(unclassed, "edge")+" with no OpenStreetMap type, classed by speed limit and lanes")
	}
	return lines, roads
}

// centreLine runs from the middle of one junction to the middle of the next, so that roads meet.
func (e *edge) centreLine() orb.LineString {
	shape := e.shape
	if len(shape) < 2 {
		shape = e.mainLane().shape
		if len(shape) <= 2 && e.from.at != nil && e.to.at != nil {
			shape = nil
		}
	}
	line := make(orb.LineString, 0, len(shape)+2)
	if e.from.at != nil {
		line = append(line, *e.from.at)
	}
	line = append(line, shape...)
	if e.to.at != nil {
		line = append(line, *e.to.at)
	}
	if line = slices.Compact(line); len(line) == 1 {
		line = append(line, line[0])
	}
	return line
}

// classOfType reads a type that netconvert took from OpenStreetMap, like "highway.primary|railway.tram".
func classOfType(kind string) (source.Class, bool) {
	_, highway, found := strings.Cut(kind, "highway.")
	highway, _, _ = strings.Cut(highway, "|")
	switch strings.TrimSuffix(highway, "_link") {
	case "motorway":
		return source.Motorway, true
	case "trunk":
		return source.Trunk, true
	case "primary":
		return source.Primary, true
	case "secondary":
		return source.Secondary, true
	case "tertiary":
		return source.Tertiary, true
	case "unclassified", "road":
		return source.Unclassified, true
	case "residential", "living_street":
		return source.Residential, true
	}
	return source.Service, found
}

func classOfBuild(speed float64, lanes int) source.Class {
	switch kmh := speed * 3.6; {
	case kmh > 105:
		return source.Motorway
	case kmh > 75 && lanes > 1:
		return source.Trunk
	case kmh > 65 || lanes > 2:
		return source.Primary
	case lanes > 1:
		return source.Secondary
	case kmh > 45:
		return source.Tertiary
	}
	return source.Residential
}
