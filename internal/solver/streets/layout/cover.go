package layout

import (
	"math/bits"
	"slices"

	"rsuplan/internal/solver/kernel"
	"rsuplan/internal/solver/problem"
)

// wordsPerWork is how many words of a strip take about one unit of [problem.Tally.Work].
const wordsPerWork = 3

// Cover is what some units cover. It lists the units on each word and works out their overlaps when one
// comes or goes, so its memory follows the units and not points × windows. Static units are kept apart
// from moving ones, which makes them free of the number of windows.
type Cover struct {
	problem.Tally
	Scenario *Scenario

	words []coverWord
	// open is the day's weight that no moving unit covers.
	open []kernel.Word
	// riders and transitGain are set while gains are tracked, and losses while those are.
	riders              [][]Rider
	transitGain, losses []int64

	// once and twice are, by window, what the other moving units cover in the word in hand. Of the unit
	// that comes or goes, fresh is what no other covers, and shared what just one moving unit does.
	once, twice, fresh, shared []uint64
	rows                       []int32
	masks                      []uint64
	sums                       kernel.Word
	tracer                     tracer
}

type coverWord struct {
	poles  []pole
	movers []mover
	// static is what any of the poles covers.
	static    uint64
	districts []districtLanes
}

type pole struct {
	tag  problem.Tag
	mask uint64
}

type mover struct {
	tag problem.Tag
	*Strip
}

// NewCover returns a cover that holds the existing units.
func (t *Scenario) NewCover(tracking problem.Tracking) *Cover {
	windows := t.Windows.Count
	c := &Cover{
		Scenario: t, words: make([]coverWord, len(t.Day)), open: slices.Clone(t.Day),
		once: make([]uint64, windows), twice: make([]uint64, windows), fresh: make([]uint64, windows), shared: make([]uint64, windows),
		rows: make([]int32, windows), masks: make([]uint64, max(windows, len(t.Day))),
	}
	if tracking >= problem.TrackGains && t.Limit[problem.Transit] > 0 {
		c.riders, c.transitGain = t.Fleet().Riders, slices.Clone(t.Fleet().Alone)
	}
	if tracking >= problem.TrackLosses {
		c.losses = make([]int64, 1)
	}
	if t.Floor() > 0 {
		c.trackDistricts()
	}
	for _, spot := range t.Existing {
		c.Add(c.Fixed(problem.Static, int32(spot)), 0)
	}
	return c
}

// StopTracking makes adding and removing units cheaper.
func (c *Cover) StopTracking() { c.riders, c.transitGain, c.losses = nil, nil, nil }

// Fixed returns the footprint of a site or a vehicle.
func (c *Cover) Fixed(kind problem.Kind, id int32) problem.Footprint {
	if kind == problem.Static {
		return &Footprint{Standing: c.Scenario.ReachOf(problem.Spot(id))}
	}
	return c.Scenario.Fleet().Footprints[id]
}

// Routed returns the footprint of a route.
func (c *Cover) Routed(route problem.Route) problem.Footprint {
	passes := c.Scenario.Passes(route)
	c.Work += int64(8 * len(passes))
	return c.tracer.trace(c.Scenario.View, passes)
}

// Gain returns what a site or a vehicle would add.
func (c *Cover) Gain(kind problem.Kind, id int32) int64 {
	if kind == problem.Transit {
		return c.transitGain[id]
	}
	reach := c.Scenario.ReachOf(problem.Spot(id))
	for i, word := range reach.Words {
		c.masks[i] = reach.Bits[i] &^ c.words[word].static
	}
	c.Work += 2 + int64(len(reach.Words))/2
	return Kernels.Sum(c.open, reach.Words, c.masks)
}

// Loss returns what removing a tagged unit would lose.
func (c *Cover) Loss(tag problem.Tag) int64 { return c.losses[tag] }

// Add puts a unit on its elements, and returns the weight gained.
func (c *Cover) Add(footprint problem.Footprint, tag problem.Tag) int64 {
	for c.losses != nil && len(c.losses) <= int(tag) {
		c.losses = append(c.losses, 0)
	}
	f, before := footprint.(*Footprint), c.Value
	for i, word := range f.Standing.Words {
		w, unit := &c.words[word], pole{tag, f.Standing.Bits[i]}
		c.settlePole(word, unit, 1)
		w.poles, w.static = append(w.poles, unit), w.static|unit.mask
	}
	for i := range f.Strips {
		w, unit := &c.words[f.Strips[i].Word], mover{tag, &f.Strips[i]}
		c.settleMover(unit, 1)
		w.movers = append(w.movers, unit)
	}
	return c.Value - before
}

// Remove takes off a unit that was added, and returns the weight lost.
func (c *Cover) Remove(footprint problem.Footprint, tag problem.Tag) int64 {
	f, before := footprint.(*Footprint), c.Value
	for i, word := range f.Standing.Words {
		w, unit := &c.words[word], pole{tag, f.Standing.Bits[i]}
		w.poles = without(w.poles, unit)
		w.static, _ = w.standing()
		c.settlePole(word, unit, -1)
	}
	for i := range f.Strips {
		w, unit := &c.words[f.Strips[i].Word], mover{tag, &f.Strips[i]}
		w.movers = without(w.movers, unit)
		c.settleMover(unit, -1)
	}
	return before - c.Value
}

func without[Unit pole | mover](units []Unit, unit Unit) []Unit {
	units[slices.Index(units, unit)] = units[len(units)-1]
	return units[:len(units)-1]
}

// standing returns what at least one pole covers, and what at least two do.
func (w *coverWord) standing() (once, twice uint64) {
	for _, p := range w.poles {
		once, twice = once|p.mask, twice|once&p.mask
	}
	return once, twice
}

// overlap adds the word's moving units to once and twice.
func (c *Cover) overlap(w *coverWord) {
	for _, m := range w.movers {
		for i, window := range m.Windows {
			c.twice[window] |= c.once[window] & m.Masks[i]
			c.once[window] |= m.Masks[i]
		}
		c.Work += 1 + int64(len(m.Windows))/wordsPerWork
	}
}

// settlePole counts in a static unit that joins the others on a word, or with sign -1 has left them.
func (c *Cover) settlePole(word int32, unit pole, sign int64) {
	w := &c.words[word]
	own := unit.mask &^ w.static
	c.credit(w, unit.tag, &c.open[word], unit.mask, sign)
	if own == 0 || len(w.movers) == 0 && (c.riders == nil || len(c.riders[word]) == 0) {
		return
	}
	clear(c.once)
	clear(c.twice)
	c.overlap(w)
	for window, once := range c.once {
		c.fresh[window], c.shared[window] = own&^once, own&once&^c.twice[window]
	}
	c.debitMovers(word, sign, true, true)
	clear(c.fresh)
	clear(c.shared)
	c.Work += int64(len(c.once)) / wordsPerWork
}

// settleMover is settlePole for a moving unit.
func (c *Cover) settleMover(unit mover, sign int64) {
	w, weights := &c.words[unit.Word], c.Scenario.Weights
	for _, window := range unit.Windows {
		c.once[window], c.twice[window] = 0, 0
	}
	c.overlap(w)
	var anyFresh, anyShared uint64
	for i, window := range unit.Windows {
		mask, once := unit.Masks[i], c.once[window]
		c.rows[i], c.masks[i] = weights.RowOf[window], mask&^once
		c.fresh[window], c.shared[window] = mask&^once&^w.static, mask&once&^c.twice[window]&^w.static
		anyFresh, anyShared = anyFresh|c.fresh[window], anyShared|c.shared[window]
	}
	Kernels.Fold(weights.Of(unit.Word), c.rows[:len(unit.Windows)], c.masks, &c.sums)
	for lane, sum := range &c.sums {
		c.open[unit.Word][lane] -= uint32(sign) * sum
	}
	c.credit(w, unit.tag, &c.sums, 1<<64-1, sign)
	c.debitMovers(unit.Word, sign, anyFresh != 0, anyShared != 0)
	for _, window := range unit.Windows {
		c.fresh[window], c.shared[window] = 0, 0
	}
	c.Work += 10 + int64(len(unit.Windows))
}

// credit gives a unit some lanes of a word's weights. A pole that is there already keeps them, but no
// longer holds them alone.
func (c *Cover) credit(w *coverWord, tag problem.Tag, weights *kernel.Word, mask uint64, sign int64) {
	gained := sign * sumLanes(weights, mask&^w.static)
	c.Value, c.Work = c.Value+gained, c.Work+6
	for _, lanes := range w.districts {
		c.Districts[lanes.district].Covered += sign * sumLanes(weights, mask&lanes.mask&^w.static)
	}
	if c.losses == nil {
		return
	}
	c.losses[tag] += gained
	_, twice := w.standing()
	for _, p := range w.poles {
		c.losses[p.tag] -= sign * sumLanes(weights, mask&p.mask&^twice)
	}
}

func sumLanes(word *kernel.Word, mask uint64) (sum int64) {
	for ; mask != 0; mask &= mask - 1 {
		sum += int64(word[bits.TrailingZeros64(mask)&63])
	}
	return sum
}

// debitMovers takes fresh from what the vehicles could gain, and shared from what the moving units hold alone.
func (c *Cover) debitMovers(word int32, sign int64, fresh, shared bool) {
	if fresh && c.riders != nil {
		for _, rider := range c.riders[word] {
			c.transitGain[rider.Vehicle] -= sign * c.weigh(rider.Strip, c.fresh)
		}
	}
	if shared && c.losses != nil {
		for _, m := range c.words[word].movers {
			c.losses[m.tag] -= sign * c.weigh(m.Strip, c.shared)
		}
	}
}

// weigh returns the weight of a strip within a mask for each window.
func (c *Cover) weigh(strip *Strip, within []uint64) int64 {
	n, rows, masks, rowOf := 0, c.rows, c.masks, c.Scenario.Weights.RowOf
	for i, window := range strip.Windows {
		mask := strip.Masks[i] & within[window]
		// Writing first spares a branch that would be mispredicted.
		if rows[n], masks[n] = rowOf[window], mask; mask != 0 {
			n++
		}
	}
	c.Work += 2 + int64(len(strip.Windows))/wordsPerWork
	return Kernels.Sum(c.Scenario.Weights.Of(strip.Word), rows[:n], masks)
}
