package relax

import (
	"context"
	"math"
	"slices"

	"rsuplan/internal/solver/bound"
	"rsuplan/internal/solver/cells/layout"
	"rsuplan/internal/solver/cells/route"
	"rsuplan/internal/solver/problem"
)

const (
	// A round looks for new shapes in so many windows, with one part in scoutingShare of all the work, and
	// tries scoutSteps moves from each start.
	scouted, scoutingShare, scoutSteps = 8, 70, 300
	// settled is the part of the bound, as one in so many, that it may move by in rounds that count as stalled.
	settled = 2000
	// slack is how far over the going rate a piece may be, which spares chasing the multipliers' own error.
	slack = 1.001
)

// pieceSearch is column generation for a [pieceMaster]. Its rounds only look for columns. The proof, which
// searches every window to the end, comes last, since it is quick only at good multipliers.
type pieceSearch struct {
	*pieceMaster
	pieces *route.Pieces
	reader layout.RowReader
	row    []uint32
	keys   []uint64
}

// byPieces returns the bound that pieces give and the work that it took. It gives no relaxation, and a bound
// that says nothing, if it expects stretches to do better.
func byPieces(ctx context.Context, t *layout.Scenario, plan problem.Selection, work int64) (int64, problem.Relaxation, int64, error) {
	if t.Window <= route.ShortestLoop || t.Limit[problem.Controllable] == 0 {
		return math.MaxInt64, nil, 0, nil
	}
	s := newPieceSearch(t, plan)
	defer s.base.Release()
	pass := route.NewPass(t.View)
	stretches := pass.Ceiling(s.base.Uncovered(), t.Ends)
	s.work += pass.Work
	pass.Release()
	if t.Window <= pieceSlots {
		// In a short window the multipliers can take much of the profit out of loops.
		stretches -= stretches / 10
	}
	if s.open() >= stretches {
		return math.MaxInt64, nil, s.spent(), nil
	}
	proven, err := s.run(ctx, plan, work)
	return proven, pieceRelaxation{slices.DeleteFunc(s.fixed, unused), s.routes, plan.Routes}, s.spent(), err
}

func newPieceSearch(t *layout.Scenario, plan problem.Selection) *pieceSearch {
	return &pieceSearch{pieceMaster: newPieceMaster(t, plan), pieces: route.NewPieces(t.View, min(t.Window, pieceSlots))}
}

func (s *pieceSearch) spent() int64 { return s.work + s.pieces.Work }

// read makes row a copy of window j of the weights that the reader was last given.
func (s *pieceSearch) read(j int) { s.row = append(s.row[:0], s.reader.Row(j)...) }

func worthIn(row []uint32, spots problem.Route) (sum uint32) {
	for _, spot := range spots {
		sum += row[spot]
	}
	return sum
}

// open finds the first shapes and going rates, and returns about the most that a lone route of pieces earns.
func (s *pieceSearch) open() (alone int64) {
	s.reader.Reset(s.base.Uncovered())
	for j := range s.windows {
		w := &s.windows[j]
		s.read(j)
		var best uint32
		for _, c := range w.pieces {
			best, w.usual = max(best, uint32(s.worth(c))), w.usual+float64(s.worth(c)*c.amount)
		}
		s.pieces.Level(s.row, route.Wanted{Slots: w.slots, Over: best, Steps: 10 * scoutSteps, StepsEach: scoutSteps}, func(walk problem.Route) {
			best = max(best, uint32(s.worth(s.addPiece(j, s.shape(walk)))))
		})
		if alone += int64(w.count) * int64(best); s.routes == 0 {
			w.usual = float64(best)
		} else {
			w.usual /= s.routes * float64(w.count)
		}
		// The last piece bought is worth less than the usual one.
		w.going = 0.7 * w.usual
	}
	return alone
}

// run moves the multipliers until they settle, or only the proof's share of the work is left, and
// returns the bound that it then proves.
func (s *pieceSearch) run(ctx context.Context, plan problem.Selection, work int64) (int64, error) {
	t := s.scenario
	var milestone int64
	for round, stalled := 0, 0; ; round++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		s.relax(min(16+2*round, 200))
		multipliers := s.multipliers()
		worth := valueAt(s.base, multipliers)
		for _, w := range s.windows {
			worth.Route += int64(w.count) * int64(w.over())
		}
		// This would be the bound if no piece were worth more than the going rate.
		hoped := bound.Prove(t.Constraints, worth)
		if stalled++; max(hoped-milestone, milestone-hoped) > hoped/settled {
			milestone, stalled = hoped, 0
		}
		if stalled == patience || s.spent() > work/2 {
			return s.prove(ctx, multipliers, max(work-s.spent(), work/3))
		}
		s.offerFixed(worth, 32+(len(plan.Static)+len(plan.Transit))/4)
		s.work += int64(4*len(t.Sites) + 20*len(t.Fleet))
		s.offerPieces(multipliers, round, int(work/scoutingShare/route.StepWork))
	}
}

// offerPieces gives each window the best of the known shapes, and looks for new shapes in a few.
func (s *pieceSearch) offerPieces(multipliers *layout.Weights, round, steps int) {
	s.reader.Reset(multipliers)
	stride := (len(s.windows) + scouted - 1) / scouted
	for j := range s.windows {
		w := &s.windows[j]
		if (j+round)%stride == 0 {
			s.read(j)
			want := route.Wanted{Slots: w.slots, Over: w.over(), Steps: steps * stride / len(s.windows), StepsEach: scoutSteps}
			s.pieces.Level(s.row, want, func(walk problem.Route) { s.addPiece(j, s.shape(walk)) })
		}
		row := s.reader.Row(j)
		s.keys = s.keys[:0]
		for shape, spots := range s.shapes {
			if worth := worthIn(row, spots); worth > w.over() && len(spots) <= w.slots {
				s.keys = append(s.keys, uint64(worth)<<32|uint64(shape))
			}
		}
		s.work += int64(2 * len(s.shapes))
		for _, key := range problem.Greatest(s.keys, (4+int(1.5*s.routes))*w.count) {
			s.addPiece(j, int32(uint32(key)))
		}
	}
}

// over is the going rate as the proof takes it.
func (w *window) over() uint32 { return uint32(min(w.going*slack, layout.RouteLimit)) }

// prove returns a bound from some multipliers. Where a piece is worth more than the going rate, it
// lowers them. That costs the bound the excess once; a higher rate would cost it once for each route.
func (s *pieceSearch) prove(ctx context.Context, multipliers *layout.Weights, work int64) (int64, error) {
	t, end := s.scenario, s.spent()+work
	s.reader.Reset(multipliers)
	lowered, routeWorth := &layout.Weights{View: t.View, Patches: make([][]layout.Patch, t.Windows)}, int64(0)
	for j := range s.windows {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		s.read(j)
		// A window may take twice its share, since most take less.
		s.level(j, int(max(0, end-s.spent())/route.StepWork*2/int64(t.Windows-j+1)))
		routeWorth += int64(s.windows[j].count) * int64(s.windows[j].over())
		for spot, weight := range t.Row(j) {
			if s.row[spot] < weight && s.base.StaticGain[spot] > 0 {
				lowered.Patches[j] = append(lowered.Patches[j], layout.Patch{Spot: problem.Spot(spot), Weight: s.row[spot]})
			}
		}
	}
	worth := valueAt(s.base, lowered)
	worth.Route = routeWorth
	return bound.Prove(t.Constraints, worth), nil
}

// level lowers row until no piece in window j is worth more than the going rate. If the steps run out,
// it caps the row ever closer to a slot's share of that rate: the flatter the row, the shorter the
// search, and at the share itself none is needed.
func (s *pieceSearch) level(j, steps int) {
	w := &s.windows[j]
	share := w.over() / uint32(w.slots)
	for _, limit := range []uint32{share + share*3/5, share + share/4, share} {
		if s.pieces.Level(s.row, route.Wanted{Slots: w.slots, Over: w.over(), Steps: steps}, func(problem.Route) {}) {
			return
		}
		for spot, multiplier := range s.row {
			s.row[spot] = min(multiplier, limit)
		}
		steps /= 2
	}
}
