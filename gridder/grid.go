package gridder

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

// mostCells bounds memory where there are so few slots that the limit on cells × slots does not.
const mostCells = 20_000_000

// grid is the cells that the chosen roads make. Its points are in cell sides, as the plane gives them;
// the instance's columns and rows count from corner.
type grid struct {
	plane
	corner square
	cells  [][2]int
	edges  [][2]int
	// index finds a square's cell.
	index map[square]int32
	// pieces are sorted by cell, and those of cell i begin at firstPiece[i].
	pieces     []piece
	firstPiece []int32
	// chosen and others are the roads inside the area that do and do not make cells. The others are
	// kept only if there are counts, which must not be taken for those of a chosen road nearby.
	chosen, others []stretch
	// bound spans all the roads of a map that is on Earth, in longitude and latitude.
	bound   orb.Bound
	locator *city.Locator
	volumes *volumes
}

// stretch is a road, or a part of it, in the plane.
type stretch struct {
	road *source.Road
	line orb.LineString
	flow
}

// piece is one passage of a road through a cell.
type piece struct {
	cell    int32
	stretch int32
	// first and last are the stretch's segments in which it enters, at from, and leaves, at to.
	first, last int32
	from, to    orb.Point
	km          float64
}

func layGrid(ctx context.Context, settings config.City, from inputs, slots int, notes *fault.Notes) (*grid, error) {
	a, err := newArea(settings, from, settings.Range)
	if err != nil {
		return nil, err
	}
	g := &grid{plane: a.plane, index: map[square]int32{}, bound: a.bound}
	if g.volumes, err = a.estimateVolumes(ctx, settings, from); err != nil {
		return nil, err
	}
	roads, flows := g.volumes.roads(from.roads)
	g.takeRoads(roads, flows, a.least, a.regions, len(from.traffic) > 0, notes)
	if len(g.chosen) == 0 {
		return nil, a.whyNoRoads(settings, from.roads.Roads)
	}
	squares, joined, err := g.trace(ctx, slots, settings.Limits.CellSlots)
	if err != nil {
		return nil, err
	}
	g.number(squares, joined, settings.Adjacency == "sides")
	if g.projection != nil && slices.ContainsFunc(squares, func(s square) bool { return math.Abs(float64(s[0]))*g.side > geo.LocalReach }) {
		notes.Warn("", 0, fmt.Sprintf("some roads lie more than %d km east or west of the rest, where cells come out over 1%% too small; "+
			"plan that part by itself with --bbox", geo.LocalReach/1000))
	}
	return g, nil
}

// takeRoads clips the roads to the area and projects them, splitting them at stray points.
func (g *grid) takeRoads(roads []source.Road, flows []flow, least source.Class, area []*region, keepOthers bool, notes *fault.Notes) {
	g.chosen = make([]stretch, 0, len(roads))
	var spare orb.LineString
	strays := 0
	for i := range roads {
		road, list := &roads[i], &g.chosen
		if road.Class > least {
			if list = &g.others; !keepOthers {
				continue
			}
		}
		lines := []orb.LineString{road.Line}
		for _, r := range area {
			lines = r.clip(lines)
		}
		for _, line := range lines {
			if cap(spare) < len(line) {
				spare = make(orb.LineString, 0, max(len(line), 1<<13))
			}
			finish := func() {
				if len(spare) > 1 {
					*list = append(*list, stretch{road, spare[:len(spare):len(spare)], flows[i]})
				}
				spare = spare[len(spare):]
			}
			broken := false
			for _, at := range line {
				p, ok := g.project(at)
				if !ok || len(spare) > 0 && g.stray(spare[len(spare)-1], p) {
					broken = true
					finish()
				}
				if ok {
					spare = append(spare, p)
				}
			}
			if finish(); broken && road.Class <= least {
				strays++
			}
		}
	}
	notes.WarnMany("", strayRoad, strays)
}

// The sides of a square that a road crosses.
const (
	joinedEast = 1 << iota
	joinedNorth
)

// trace follows the chosen roads and cuts them into pieces. Cells are numbered as they are met.
func (g *grid) trace(ctx context.Context, slots int, limit int64) (squares []square, joined []uint8, err error) {
	g.pieces = make([]piece, 0, 2*len(g.chosen))
	for i, s := range g.chosen {
		if i%1024 == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		var current *piece
		for j := 1; j < len(s.line); j++ {
			for at, part := range squaresAlong(s.line[j-1], s.line[j]) {
				if current == nil || squares[current.cell] != at {
					cell, known := g.index[at]
					if !known {
						cell = int32(len(squares))
						g.index[at], squares, joined = cell, append(squares, at), append(joined, 0)
						if err := checkSize(len(squares), slots, limit); err != nil {
							return nil, nil, err
						}
					}
					if current != nil {
						join(squares, joined, current.cell, cell)
					}
					g.pieces = append(g.pieces, piece{cell: cell, stretch: int32(i), first: int32(j - 1), from: part[0]})
					current = &g.pieces[len(g.pieces)-1]
				}
				current.last, current.to = int32(j-1), part[1]
				current.km += float64(flat.Length(flat.Minus(part[1], part[0])) * (g.side / 1000))
			}
		}
	}
	return squares, joined, nil
}

func join(squares []square, joined []uint8, a, b int32) {
	if squares[b][0] < squares[a][0] || squares[b][1] < squares[a][1] {
		a, b = b, a
	}
	if squares[a][0] == squares[b][0] {
		joined[a] |= joinedNorth
	} else {
		joined[a] |= joinedEast
	}
}

func checkSize(cells, slots int, limit int64) error {
	const cure = "use a longer --range or --slot, fewer --roads, or a smaller area (--bbox)"
	switch {
	case int64(cells)*int64(slots) > limit:
		return fault.New("", fmt.Sprintf("the grid has at least %d cells and %d slots, which passes the limit of %d on cells × slots", cells, slots, limit),
			cure+"; or raise --limit-cell-slots")
	case cells > mostCells:
		return fault.New("", fmt.Sprintf("the grid has more than %d cells", mostCells), cure)
	}
	return nil
}

// number puts the cells in rows from the south-west, so that their order owes nothing to the file's.
func (g *grid) number(squares []square, joined []uint8, allSides bool) {
	sorted := slices.Clone(squares)
	slices.SortFunc(sorted, func(a, b square) int { return cmp.Or(cmp.Compare(a[1], b[1]), cmp.Compare(a[0], b[0])) })
	g.corner = sorted[0]
	renumbered, sides := make([]int32, len(sorted)), make([]uint8, len(sorted))
	for i, at := range sorted {
		met := g.index[at]
		renumbered[met], sides[i], g.index[at] = int32(i), joined[met], int32(i)
		g.corner[0] = min(g.corner[0], at[0])
	}
	g.cells, g.edges = make([][2]int, len(sorted)), make([][2]int, 0, 2*len(sorted))
	for i, at := range sorted {
		g.cells[i] = [2]int{int(at[0] - g.corner[0]), int(at[1] - g.corner[1])}
		for k, next := range []square{{at[0] + 1, at[1]}, {at[0], at[1] + 1}} {
			if j, ok := g.index[next]; ok && (allSides || sides[i]&(joinedEast<<k) != 0) {
				g.edges = append(g.edges, [2]int{i, int(j)})
			}
		}
	}

	g.firstPiece = make([]int32, len(sorted)+1)
	for _, p := range g.pieces {
		g.firstPiece[renumbered[p.cell]+1]++
	}
	for i := range sorted {
		g.firstPiece[i+1] += g.firstPiece[i]
	}
	next, byCell := slices.Clone(g.firstPiece), make([]piece, len(g.pieces))
	for _, p := range g.pieces {
		p.cell = renumbered[p.cell]
		byCell[next[p.cell]] = p
		next[p.cell]++
	}
	g.pieces = byCell
}

func (g *grid) piecesOf(cell int32) []piece { return g.pieces[g.firstPiece[cell]:g.firstPiece[cell+1]] }

func (g *grid) roadOf(p *piece) *source.Road { return g.chosen[p.stretch].road }

// shifted returns a point of the plane in the instance's grid units.
func (g *grid) shifted(p orb.Point) orb.Point {
	return orb.Point{p[0] - float64(g.corner[0]), p[1] - float64(g.corner[1])}
}

// serving returns the cell that serves a point of the input.
func (g *grid) serving(at orb.Point) (int, bool) {
	p, ok := g.project(at)
	if !ok {
		return 0, false
	}
	if cell, ok := g.index[squareAt(p)]; ok {
		return int(cell), true
	}
	return g.locator.Serving(g.shifted(p))
}
