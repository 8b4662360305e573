// Package layout is a cell instance in the shape that the solver works on: cells laid out for the
// kernels, whole-number weights by window, and what some units cover.
package layout

import (
	"cmp"
	"slices"
	"sort"

	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

// viewsKept bounds the windows for which a problem keeps its weights.
const viewsKept = 2

// Layout is a valid instance, laid out once for all its scenarios. A spot is a cell's place in a
// kernel plane; no cell has spot 0. It is safe for concurrent use.
type Layout struct {
	Instance *model.Instance
	Blocks   []kernel.Block
	// SpotOf is indexed by cell. Spots lists the same in order.
	SpotOf, Spots []problem.Spot
	// CellAt and Near are indexed by spot. Near is 0 on a side with no edge.
	CellAt []int32
	Near   [][kernel.Sides]problem.Spot

	// lines holds each block's row on the map.
	lines []int

	views problem.Recent[int, *View]
}

// New lays out a valid instance.
func New(in *model.Instance) *Layout {
	p := &Layout{Instance: in}
	// Blocks run along the axis that fills them better.
	places, blocks := placeCells(in.Cells, 0)
	if turned, fewer := placeCells(in.Cells, 1); len(fewer) < len(blocks) {
		places, blocks = turned, fewer
	}
	p.Blocks, p.lines = make([]kernel.Block, len(blocks)+2), make([]int, len(blocks)+2)
	firstLane := make(map[blockPlace]uint32, len(blocks))
	for i, at := range blocks {
		firstLane[at], p.lines[i+1] = uint32((i+1)*kernel.Lanes), at.line
	}
	for i, at := range blocks {
		p.Blocks[i+1].Below = firstLane[blockPlace{at.line - 1, at.column}]
		p.Blocks[i+1].Above = firstLane[blockPlace{at.line + 1, at.column}]
	}
	p.SpotOf, p.CellAt = make([]problem.Spot, len(in.Cells)), make([]int32, p.Size())
	for cell, at := range places {
		spot := problem.Spot(firstLane[at.blockPlace]) + problem.Spot(at.lane)
		p.SpotOf[cell], p.CellAt[spot] = spot, int32(cell)
	}
	p.Spots = slices.Sorted(slices.Values(p.SpotOf))
	p.Near = make([][kernel.Sides]problem.Spot, p.Size())
	for _, edge := range in.Joined() {
		side := kernel.Above
		if places[edge[0]].line == places[edge[1]].line {
			side = kernel.Right
		}
		a, b := p.SpotOf[edge[0]], p.SpotOf[edge[1]]
		p.join(min(a, b), side, max(a, b))
		p.join(max(a, b), side^1, min(a, b))
	}
	return p
}

func (p *Layout) join(from problem.Spot, side int, to problem.Spot) {
	p.Near[from][side] = to
	p.Blocks[from/kernel.Lanes].Join(int(from%kernel.Lanes), side)
}

type blockPlace struct{ line, column int }

type cellPlace struct {
	blockPlace
	lane int
}

// placeCells returns each cell's place, and the blocks in order, when blocks run along the given axis.
func placeCells(cells [][2]int, axis int) ([]cellPlace, []blockPlace) {
	least := slices.MinFunc(cells, func(a, b [2]int) int { return cmp.Compare(a[axis], b[axis]) })[axis]
	places := make([]cellPlace, len(cells))
	seen := map[blockPlace]bool{}
	var blocks []blockPlace
	for i, at := range cells {
		block := blockPlace{at[1-axis], (at[axis] - least) / kernel.Lanes}
		places[i] = cellPlace{block, (at[axis] - least) % kernel.Lanes}
		if !seen[block] {
			seen[block], blocks = true, append(blocks, block)
		}
	}
	slices.SortFunc(blocks, func(a, b blockPlace) int { return cmp.Or(a.line-b.line, a.column-b.column) })
	return places, blocks
}

// Size is the length of a plane.
func (p *Layout) Size() int { return len(p.Blocks) * kernel.Lanes }

// Band returns a range of blocks that holds every cell within reach moves of the spots low to high.
func (p *Layout) Band(low, high problem.Spot, reach int) (first, end int) {
	lines := p.lines[1 : len(p.lines)-1]
	first = 1 + sort.SearchInts(lines, p.lines[low/kernel.Lanes]-reach)
	end = 1 + sort.SearchInts(lines, p.lines[high/kernel.Lanes]+reach+1)
	return first, end
}

// Bytes estimates the memory that the problem holds once in use, beyond its instance.
func (p *Layout) Bytes() int64 {
	in := p.Instance
	size := int64(p.Size()) * int64(128+4*viewsKept*len(in.Weights.Values)+in.Slots/pageWindows*4)
	for _, v := range in.Transit {
		size += int64(len(v.Visits)) * 32 * viewsKept
	}
	return size
}

// View returns the problem's weights for windows of the given number of slots.
func (p *Layout) View(window int) *View {
	window = max(1, min(window, p.Instance.Slots))
	return p.views.Get(window, viewsKept, func() *View { return newView(p, window) })
}
