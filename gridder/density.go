package gridder

import (
	"context"
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
)

// addDensities makes the weights of the cells inside a file's polygons follow their densities. A
// density has no unit, so together those roads keep the traffic that was estimated for them. Pieces
// that were counted keep their counts.
func (s *scale) addDensities(ctx context.Context, file *tally, counted []bool) error {
	g := s.grid
	inside := make([][]int32, len(file.areas))
	layers := map[int32]float64{}
	for i, t := range file.areas {
		if err := ctx.Err(); err != nil {
			return err
		}
		pieces := s.piecesIn(t.Area)
		if len(pieces) == 0 {
			file.record(t, offTheMap)
			continue
		}
		file.record(t, used)
		for _, piece := range pieces {
			if !counted[piece] {
				inside[i] = append(inside[i], piece)
				layers[piece]++
			}
		}
	}
	shareOfCell := func(piece int32) float64 { return g.estimate(&g.pieces[piece]) / s.estimates[g.pieces[piece].cell] }
	var estimated, relative float64
	for i, t := range file.areas {
		daily := s.periods.daily(t)
		for _, piece := range inside[i] {
			estimated += g.estimate(&g.pieces[piece]) / layers[piece]
			relative += daily * shareOfCell(piece) / layers[piece]
		}
	}
	factor := 0.0
	if relative > 0 {
		factor = estimated / relative
	}
	for i, t := range file.areas {
		if len(inside[i]) > 0 {
			amounts := s.periods.spread(t, file.simulated)
			for _, piece := range inside[i] {
				s.read(piece, amounts, factor*shareOfCell(piece), 1)
			}
		}
	}
	return nil
}

// piecesIn returns the pieces whose middle lies in an area. An area too small to hold one describes
// the road nearest to it.
func (s *scale) piecesIn(area orb.MultiPolygon) []int32 {
	g := s.grid
	r := newRegion(area, g.plane)
	if g.projection != nil && !geo.Overlap(g.bound.Pad(0.01), r.bound) {
		return nil
	}
	var pieces []int32
	for _, cell := range g.cellsNear(r.bound) {
		for i := g.firstPiece[cell]; i < g.firstPiece[cell+1]; i++ {
			if p := &g.pieces[i]; p.km > 0 && r.holds(g.unproject(flat.Between(p.from, p.to, 0.5))) {
				pieces = append(pieces, i)
			}
		}
	}
	if middle, ok := g.project(r.bound.Center()); ok && len(pieces) == 0 {
		if found, ok := s.match().nearest(probe{at: middle}); ok && found.piece >= 0 {
			pieces = append(pieces, found.piece)
		}
	}
	return pieces
}

// cellsNear returns, in order, every cell that a box of the input meets, and maybe more.
func (g *grid) cellsNear(box orb.Bound) []int32 {
	low, high := square{math.MaxInt32, math.MaxInt32}, square{math.MinInt32, math.MinInt32}
	// The box's sides are nearly straight in the plane only while it is small.
	small := box.Max[0]-box.Min[0] < 0.2 && box.Max[1]-box.Min[1] < 0.2
	for _, corner := range box.ToRing() {
		p, ok := g.project(corner)
		if !ok && small {
			return nil
		}
		at := squareAt(p)
		low, high = square{min(low[0], at[0]-1), min(low[1], at[1]-1)}, square{max(high[0], at[0]+1), max(high[1], at[1]+1)}
	}
	var cells []int32
	if !small || float64(high[0]-low[0])*float64(high[1]-low[1]) > float64(len(g.cells)) {
		for cell := range int32(len(g.cells)) {
			cells = append(cells, cell)
		}
		return cells
	}
	for row := low[1]; row <= high[1]; row++ {
		for column := low[0]; column <= high[0]; column++ {
			if cell, ok := g.index[square{column, row}]; ok {
				cells = append(cells, cell)
			}
		}
	}
	return cells
}
