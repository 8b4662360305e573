package osm

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

const (
	// farMeters beyond its bounds is more than the roads that an extract completes usually run on for.
	farMeters = 3000
	// longTunnelMeters is longer than a cell at the default range.
	longTunnelMeters = 500
)

// noteRoads tells what in the map could mislead a plan.
func (c *collector) noteRoads(n *network, file string, notes *fault.Notes) {
	if n.timed > 0 {
		notes.Assumed = append(notes.Assumed, fmt.Sprintf(
			"%s: conditional access on %s is taken as it is for most of a weekday; a road that is then closed has a service road's traffic",
			file, textio.Count(n.timed, "road")))
	}
	if n.unnumbered > 0 && c.streets {
		notes.Warn(file, 0, "its ways give positions without node ids, so roads are joined wherever they share a position; with Overpass, use out geom;")
	}
	if meters, box := c.beyondBounds(n); meters > farMeters {
		notes.Warn(file, 0, fmt.Sprintf("roads run up to %.0f km beyond the file's own bounds, where the rest of the map is missing, and units may be put there; "+
			"to plan only inside them, add --bbox=%s", meters/1000, geo.BoxText(box)))
	}
	if meters, name := longestTunnel(n.tunnels); meters > longTunnelMeters {
		if name != "" {
			name = " (" + textio.Show(name) + ")"
		}
		notes.Warn(file, 0, fmt.Sprintf("cells take a tunnel for open road, though no unit above it can serve it; the longest runs for %.1f km%s. "+
			"Plan with --model streets to tell them apart", meters/1000, name))
	}
}

// beyondBounds returns how far the roads leave the box that the file declares, if no area was asked for.
func (c *collector) beyondBounds(n *network) (meters float64, box orb.Bound) {
	declared := slices.DeleteFunc(c.declared, func(b orb.Bound) bool { return !(b.Max[0] > b.Min[0] && b.Max[1] > b.Min[1]) })
	if c.area != nil || len(declared) == 0 {
		return 0, box
	}
	box = declared[0]
	for _, b := range declared[1:] {
		box = box.Union(b)
	}
	inside := false
	for i := range n.roads {
		for _, p := range n.roads[i].Line {
			if box.Contains(p) {
				inside = true
			} else if p[0] = geo.Near(p[0], box.Center()[0]); box.Contains(p) {
				inside = true
			} else {
				nearest := orb.Point{min(max(p[0], box.Min[0]), box.Max[0]), min(max(p[1], box.Min[1]), box.Max[1])}
				meters = max(meters, geo.Distance(p, nearest))
			}
		}
	}
	if !inside {
		return 0, box // They are some other map's bounds.
	}
	return meters, box
}

// longestTunnel follows the tunnels from way to way, since one is often cut into several.
func longestTunnel(tunnels []source.Road) (longest float64, name string) {
	const mostParts = 32
	startingAt := map[orb.Point]*source.Road{}
	for i := range tunnels {
		startingAt[tunnels[i].Line[0]] = &tunnels[i]
	}
	for i := range tunnels {
		meters := 0.0
		for part, parts := &tunnels[i], 0; part != nil && parts < mostParts; parts++ {
			for j := 1; j < len(part.Line); j++ {
				meters += geo.Distance(part.Line[j-1], part.Line[j])
			}
			if part = startingAt[part.Line[len(part.Line)-1]]; part == &tunnels[i] {
				break
			}
		}
		if meters > longest {
			longest, name = meters, tunnels[i].Name
		}
	}
	return longest, name
}
