package gridder

import (
	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/geo/flat"
)

func (g *grid) frame() *city.Frame {
	f := &city.Frame{Origin: orb.Point{(float64(g.corner[0]) - 0.5) * g.side, (float64(g.corner[1]) - 0.5) * g.side}}
	if g.projection != nil {
		f.Projection = g.projection.String()
	}
	return f
}

// centers returns the cells' centres to a centimetre, or nil if the map has no place on Earth.
func (g *grid) centers() [][2]float64 {
	if g.projection == nil {
		return nil
	}
	centers := make([][2]float64, len(g.cells))
	for cell := range centers {
		centers[cell] = flat.Rounded(g.locator.LonLat(g.locator.Center(cell)), 1e7)
	}
	return centers
}

// streets names, for each cell, the street that is estimated to carry the most of its traffic.
func (g *grid) streets() []string {
	streets := make([]string, len(g.cells))
	loads := map[string]float64{}
	for cell := range streets {
		clear(loads)
		most := -1.0
		pieces := g.piecesOf(int32(cell))
		for i := range pieces {
			if name := g.roadOf(&pieces[i]).Name; name != "" {
				load := loads[name] + g.estimate(&pieces[i])
				if loads[name] = load; load > most {
					streets[cell], most = name, load
				}
			}
		}
	}
	return streets
}

// drawing returns the chosen roads without the bends that a map of the cells would not show.
func (g *grid) drawing() []city.Road {
	tolerance := min(3/g.side, 0.02)
	roads := make([]city.Road, len(g.chosen))
	var spare, kept orb.LineString
	for i, s := range g.chosen {
		kept = simplify(append(kept[:0], s.line[0]), s.line, tolerance)
		if len(spare) < len(kept) {
			spare = make(orb.LineString, max(len(kept), 1<<12))
		}
		for j, p := range kept {
			spare[j] = flat.Rounded(g.shifted(p), 1e3)
		}
		roads[i], spare = city.Road{Class: s.road.Class, Line: spare[:len(kept):len(kept)]}, spare[len(kept):]
	}
	return roads
}

// simplify appends the points after the first that Douglas and Peucker's rule keeps. Unlike orb's, it
// leaves the line as it is and allocates nothing.
func simplify(kept, line orb.LineString, tolerance float64) orb.LineString {
	last := len(line) - 1
	furthest, worst := 0, tolerance*tolerance
	for i := 1; i < last; i++ {
		if d := flat.SquaredDistance(line[i], line[0], line[last]); d > worst {
			furthest, worst = i, d
		}
	}
	if furthest == 0 {
		return append(kept, line[last])
	}
	return simplify(simplify(kept, line[:furthest+1], tolerance), line[furthest:], tolerance)
}
