package streets

import (
	"math/bits"

	"rsuplan/model"
)

// Coverage is what some units cover. Every figure is a share of all the day's weight.
type Coverage struct {
	NSTC float64
	// Traffic[window] is all the weight in a window.
	Traffic []float64
	// Earns[unit][window] is what a unit covers and none before it does. Units that stand at one point
	// all day count as before all others.
	Earns [][]float64
	// Adds[unit] is what a unit covers and no other does.
	Adds []float64
}

// Score returns the NSTC of the units together: the share of all weight that lies at a point and in a
// window that some unit reaches. Passes must be in order of time, and at points of the instance.
func Score(in *Instance, windowSlots int, units ...model.Passes) float64 {
	return newScorer(in, windowSlots, units).run(nil)
}

// Cover scores the units as [Score] does, and says what each earns and when.
func Cover(in *Instance, windowSlots int, units ...model.Passes) *Coverage {
	s := newScorer(in, windowSlots, units)
	c := &Coverage{Traffic: make([]float64, s.windows.Count), Earns: make([][]float64, len(units)), Adds: make([]float64, len(units))}
	for unit := range units {
		c.Earns[unit] = make([]float64, s.windows.Count)
	}
	c.NSTC = s.run(c)
	return c
}

// ByPoint returns the share of all weight that the units cover at each point, and the share that is there.
func ByPoint(in *Instance, windowSlots int, units ...model.Passes) (covered, all []float64) {
	s := newScorer(in, windowSlots, units)
	covered, all = make([]float64, len(in.Points)), make([]float64, len(in.Points))
	for window := range s.windows.Count {
		s.enter(s.windows.Slots(window))
		for i := range s.moving {
			unit := &s.moving[i]
			s.advance(unit, window)
			for j, word := range unit.Words {
				for fresh := unit.Bits[j] &^ s.passed[word]; fresh != 0; fresh &= fresh - 1 {
					bit := 64*int(word) + bits.TrailingZeros64(fresh)
					covered[s.reach.Order[bit]] += float64(s.scale[bit] * s.share[s.profile[bit]])
				}
				s.passed[word] |= unit.Bits[j]
			}
		}
		s.leave()
	}
	s.enter(0, in.Slots)
	for bit, point := range s.reach.Order {
		if all[point] = s.scale[bit] * s.share[s.profile[bit]]; s.stood[bit/64]>>(bit%64)&1 != 0 {
			covered[point] = all[point]
		}
	}
	return covered, all
}

// scorer goes through the day a window at a time, so that it holds a few bits for each point.
type scorer struct {
	*weigher
	reach    *Reach
	windows  Windows
	standing []standingUnit
	moving   []movingUnit
	// stood and stoodTwice are what at least one standing unit reaches, and at least two.
	stood, stoodTwice []uint64
	// passed and passedTwice are the same for moving units in this window.
	passed, passedTwice []uint64
	// union is all zero between uses.
	union []uint64
}

type standingUnit struct {
	index int
	Set
	// first is what the unit reaches and no earlier one does, summed by profile.
	first []profileScale
}

type movingUnit struct {
	index int
	// rest are the passes that do not end before this window.
	rest model.Passes
	// Set is what the unit reaches in this window.
	Set
}

func newScorer(in *Instance, windowSlots int, units []model.Passes) *scorer {
	r := in.Reach()
	s := &scorer{weigher: newWeigher(in, r), reach: r, windows: in.Windows(windowSlots)}
	for _, words := range []*[]uint64{&s.stood, &s.stoodTwice, &s.passed, &s.passedTwice, &s.union} {
		*words = make([]uint64, r.Words())
	}
	for index, passes := range units {
		if len(passes) != 1 || passes[0].Arrive > 0 || passes[0].Leave < in.Horizon() {
			s.moving = append(s.moving, movingUnit{index: index, rest: passes})
			continue
		}
		unit := standingUnit{index: index, Set: r.Of(passes[0].Point)}
		for i, word := range unit.Words {
			unit.first = s.group(unit.first, word, unit.Bits[i]&^s.stood[word])
			s.stoodTwice[word] |= unit.Bits[i] & s.stood[word]
			s.stood[word] |= unit.Bits[i]
		}
		s.standing = append(s.standing, unit)
	}
	return s
}

// run returns the NSTC, and fills in detail unless it is nil.
func (s *scorer) run(detail *Coverage) (nstc float64) {
	earn := func(unit, window int, share float64) {
		if nstc += share; detail != nil {
			detail.Earns[unit][window] = share
		}
	}
	for window := range s.windows.Count {
		s.enter(s.windows.Slots(window))
		for _, unit := range s.standing {
			earn(unit.index, window, s.weighGroups(unit.first))
		}
		for i := range s.moving {
			unit, share := &s.moving[i], 0.0
			s.advance(unit, window)
			for j, word := range unit.Words {
				share += s.weigh(word, unit.Bits[j]&^(s.stood[word]|s.passed[word]))
				s.passedTwice[word] |= unit.Bits[j] & s.passed[word]
				s.passed[word] |= unit.Bits[j]
			}
			earn(unit.index, window, share)
		}
		if detail != nil {
			detail.Traffic[window] = s.weighGroups(s.all)
			s.addAlone(detail.Adds)
		}
		s.leave()
	}
	return min(1, nstc)
}

// leave forgets what was passed in this window.
func (s *scorer) leave() {
	for _, unit := range s.moving {
		for _, word := range unit.Words {
			s.passed[word], s.passedTwice[word] = 0, 0
		}
	}
}

// advance sets what a unit reaches in a window. Its words are in no order.
func (s *scorer) advance(unit *movingUnit, window int) {
	for len(unit.rest) > 0 && s.windows.Of(unit.rest[0].Leave) < window {
		unit.rest = unit.rest[1:]
	}
	unit.Words, unit.Bits = unit.Words[:0], unit.Bits[:0]
	for _, pass := range unit.rest {
		if s.windows.Of(pass.Arrive) > window {
			break
		}
		set := s.reach.Of(pass.Point)
		for i, word := range set.Words {
			if s.union[word] == 0 {
				unit.Words = append(unit.Words, word)
			}
			s.union[word] |= set.Bits[i]
		}
	}
	for _, word := range unit.Words {
		unit.Bits, s.union[word] = append(unit.Bits, s.union[word]), 0
	}
}

// addAlone adds what each unit alone covers in this window.
func (s *scorer) addAlone(adds []float64) {
	for _, unit := range s.standing {
		for i, word := range unit.Words {
			adds[unit.index] += s.weigh(word, unit.Bits[i]&^(s.stoodTwice[word]|s.passed[word]))
		}
	}
	for _, unit := range s.moving {
		for i, word := range unit.Words {
			adds[unit.index] += s.weigh(word, unit.Bits[i]&^(s.stood[word]|s.passedTwice[word]))
		}
	}
}
