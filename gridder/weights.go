package gridder

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// scale weighs the cells in vehicle-kilometres. A piece of road takes the best that is known of it: a
// count, else a density, else its share of what was driven in its cell, else the estimate.
type scale struct {
	grid        *grid
	periods     *periods
	profileText string
	// estimates are each cell's vehicle-kilometres in a day.
	estimates []float64
	// driven is what a simulation saw in each cell, or on streets on each piece; complete says that it saw everything.
	driven   map[int32]series
	complete bool
	// readings are the counts and densities, by the index of their piece.
	readings map[int32]*reading
	matcher  *matcher
	// counted lists the pieces on which the network's estimate has kept each count.
	counted map[int][]int32
}

// reading is a weighted sum of the measurements of one piece.
type reading struct {
	series
	weight float64
}

// weigh returns each cell's vehicle-kilometres in a slot, and the share of them that was measured.
func weigh(ctx context.Context, g *grid, day clock, traffic []*source.Data, notes *fault.Notes) (model.Weights, float64, error) {
	s := newScale(g, day, traffic)
	if err := s.measure(ctx, traffic, s.add, notes); err != nil {
		return model.Weights{}, 0, err
	}
	weights, total, measured := s.weights()
	if total == 0 && len(traffic) > 0 {
		notes.Warn("", 0, noTrafficMeasured)
		g.forgetVolumes()
		return weigh(ctx, g, day, nil, notes)
	}
	return weights, s.noteShare(measured/total, notes), nil
}

// forgetVolumes goes back to the table of classes, since the network's estimate has taken in the counts.
func (g *grid) forgetVolumes() {
	g.volumes = nil
	for i := range g.chosen {
		g.chosen[i].flow = flow{daily: dailyFlow(g.chosen[i].road)}
	}
}

const noTrafficMeasured = "the files measure no traffic at all on the map in the time planned, so it is estimated"

// profileOf returns the day that traffic follows where it is not counted by the hour, and says what it is.
func profileOf(traffic []*source.Data) (profile, string) {
	var counts []*source.Traffic
	for _, data := range traffic {
		for i := range data.Traffic {
			if data.Kind != source.KindSUMO && len(data.Traffic[i].Intervals) > 0 {
				counts = append(counts, &data.Traffic[i])
			}
		}
	}
	if measured, ok := measuredProfile(counts); ok {
		return measured, "the day of all the hourly counts together"
	}
	return assumedProfile, assumedProfileText
}

func newScale(g *grid, day clock, traffic []*source.Data) *scale {
	shape, shapeText := profileOf(traffic)
	s := &scale{
		grid: g, periods: newPeriods(day, traffic, shape), profileText: shapeText, estimates: make([]float64, len(g.cells)),
		driven: map[int32]series{}, readings: map[int32]*reading{},
	}
	for i := range g.pieces {
		s.estimates[g.pieces[i].cell] += g.estimate(&g.pieces[i])
	}
	return s
}

// noteShare says how much of the traffic was measured, and returns that share rounded.
func (s *scale) noteShare(share float64, notes *fault.Notes) float64 {
	estimated := "estimated from road class, length and lanes, and follows "
	if v := s.grid.volumes; v != nil && len(v.Checks) > 0 {
		estimated = "estimated from the road network and the counts, and follows "
	} else if v != nil {
		estimated = "estimated from the road network, and follows "
	}
	switch share = math.Round(share*1e9) / 1e9; {
	case !(share > 0):
		share = 0
		notes.Assumed = append(notes.Assumed, "traffic is not measured: it is "+estimated+s.profileText)
	case share < 1:
		notes.Assumed = append(notes.Assumed, fmt.Sprintf("%s of the traffic is measured; the rest is %s%s", percent(share), estimated, s.profileText))
	default:
		notes.Read = append(notes.Read, "100% of the traffic is measured or simulated")
	}
	return share
}

func percent(share float64) string {
	if share < 0.001 {
		return "under 0.1%"
	}
	return fmt.Sprintf("%.1f%%", min(100*share, 99.9))
}

// measure takes in every measurement, file by file; those of points and lines through add.
func (s *scale) measure(ctx context.Context, traffic []*source.Data, add func(*source.Traffic, *tally) outcome, notes *fault.Notes) error {
	var files []*tally
	for _, data := range traffic {
		var file *tally
		for i := range data.Traffic {
			if err := ctx.Err(); err != nil {
				return err
			}
			t := &data.Traffic[i]
			if file == nil || file.name != t.File {
				at := slices.IndexFunc(files, func(f *tally) bool { return f.name == t.File })
				if at < 0 {
					at, files = len(files), append(files, &tally{name: t.File, simulated: data.Kind == source.KindSUMO, ownNet: data.Net != nil})
				}
				file = files[at]
			}
			if len(t.Area) > 0 {
				file.areas = append(file.areas, t)
			} else {
				file.record(t, add(t, file))
				s.checkLoad(t, file)
			}
		}
	}
	counted := make([]bool, len(s.grid.pieces))
	for i := range s.readings {
		counted[i] = true
	}
	for _, file := range files {
		if err := s.addDensities(ctx, file, counted); err != nil {
			return err
		}
		if err := file.report(s.grid, notes); err != nil {
			return err
		}
	}
	return nil
}

func (s *scale) add(t *source.Traffic, file *tally) outcome {
	if t.Measure == source.Driven {
		return s.addDriven(t, file.simulated)
	}
	return s.addCount(t, file.simulated)
}

func (s *scale) drive(at int32, amounts series, share float64) {
	if _, ok := s.driven[at]; !ok {
		s.driven[at] = s.periods.newSeries()
	}
	s.driven[at].add(amounts, share)
}

// addDriven shares vehicle-kilometres among the cells of a point or a line.
func (s *scale) addDriven(t *source.Traffic, simulated bool) outcome {
	s.complete = s.complete || t.Complete
	amounts := s.periods.spread(t, simulated)
	result := offTheMap
	add := func(cell int32, share float64) {
		s.drive(cell, amounts, share)
		result = used
	}
	lengths, total := map[square]float64{}, 0.0
	s.grid.walk(t.Line, func(at square, part [2]orb.Point) {
		size := flat.Length(flat.Minus(part[1], part[0]))
		lengths[at] += size
		total += size
	})
	if total == 0 && len(t.Line) > 0 {
		if cell, ok := s.grid.serving(t.Line[0]); ok {
			add(int32(cell), 1)
		}
		return result
	}
	for at, size := range lengths {
		if cell, ok := s.grid.index[at]; ok {
			add(cell, size/total)
		}
	}
	return result
}

// walk visits the parts into which the squares cut a line of the input.
func (g *grid) walk(line orb.LineString, visit func(square, [2]orb.Point)) {
	var before orb.Point
	reached := false
	for _, at := range line {
		p, ok := g.project(at)
		if ok && reached && !g.stray(before, p) {
			for s, part := range squaresAlong(before, p) {
				visit(s, part)
			}
		}
		before, reached = p, ok
	}
}

// read adds a measurement of a piece: amounts times factor, to be averaged with others by weight.
func (s *scale) read(piece int32, amounts series, factor, weight float64) {
	r := s.readings[piece]
	if r == nil {
		r = &reading{series: s.periods.newSeries()}
		s.readings[piece] = r
	}
	r.add(amounts, factor*weight)
	r.weight += weight
}

func (s *scale) weights() (w model.Weights, total, measured float64) {
	g, ps := s.grid, s.periods
	w = model.Weights{PeriodSlots: ps.length, Values: make([][]float64, ps.count)}
	for period := range w.Values {
		w.Values[period] = make([]float64, len(g.cells))
	}
	sum := ps.newSeries()
	for cell := range int32(len(g.cells)) {
		clear(sum.total)
		clear(sum.measured)
		unread := s.estimates[cell]
		if len(s.readings) > 0 {
			unread = 0
			for i := g.firstPiece[cell]; i < g.firstPiece[cell+1]; i++ {
				if r := s.readings[i]; r != nil {
					sum.add(r.series, 1/r.weight)
				} else {
					unread += g.estimate(&g.pieces[i])
				}
			}
		}
		switch driven, seen := s.driven[cell]; {
		case seen && s.estimates[cell] > 0:
			sum.add(driven, unread/s.estimates[cell])
		case seen:
			sum.add(driven, 1)
		case !s.complete:
			for period, share := range ps.shares {
				sum.total[period] += float64(unread * share)
			}
		}
		for period, amount := range sum.total {
			if weight := significant(amount / float64(ps.slotsIn(period))); weight > 0 {
				w.Values[period][cell] = weight
				total, measured = total+amount, measured+sum.measured[period]
			}
		}
	}
	return w, total, measured
}

// significant keeps five digits: more than any count knows, short in JSON, and the same on any machine.
func significant(v float64) float64 {
	if !(v >= 1e-9) {
		return 0
	}
	scale := 1.0
	for v*scale < 1e4 {
		scale *= 10
	}
	return math.Round(v*scale) / scale
}
