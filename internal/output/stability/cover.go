package stability

import (
	"slices"

	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// depth marks the bits of a word that at least one unit serves, and those that at least two do.
type depth struct{ once, twice uint64 }

func (d depth) with(served uint64) depth { return depth{d.once | served, d.twice | d.once&served} }

// cover is what a plan serves: all day by its fixed units, and in each window by all of them.
type cover struct {
	*ground
	fixed []depth
	// moving holds only the words that a vehicle serves in a window.
	moving []map[int32]depth
	// unserved is each bit's traffic in the windows in which nothing serves it.
	unserved []float64

	scratch []uint64
	sums    []float64
}

func newCover(s *scene.Scene) *cover {
	g := newGround(s)
	words := (len(g.places) + 63) / 64
	c := &cover{
		ground: g, fixed: make([]depth, words), moving: make([]map[int32]depth, len(g.rows)),
		unserved: make([]float64, len(g.places)), scratch: make([]uint64, words), sums: make([]float64, len(g.places)),
	}
	for _, u := range s.Fixed() {
		set := g.reach(u.Home())
		for i, word := range set.Words {
			c.fixed[word] = c.fixed[word].with(set.Bits[i])
		}
	}
	for bit := range c.unserved {
		if c.fixed[bit/64].once>>(bit%64)&1 == 0 {
			c.unserved[bit] = g.scale[bit] * g.day[g.shape[bit]]
		}
	}
	for _, u := range s.Moving() {
		g.footprints(u.Stays, c.scratch, func(window int, word int32, served uint64) {
			before := c.at(window, word)
			if c.moving[window] == nil {
				c.moving[window] = map[int32]depth{}
			}
			c.moving[window][word] = before.with(served)
			eachBit(word, served&^before.once, func(bit int) { c.unserved[bit] -= g.scale[bit] * g.rows[window][g.shape[bit]] })
		})
	}
	return c
}

func (c *cover) at(window int, word int32) depth {
	if d, served := c.moving[window][word]; served {
		return d
	}
	return c.fixed[word]
}

// earning is some of a bit's traffic.
type earning struct {
	bit     int32
	traffic float32
}

// earnings returns the traffic that a unit serves and no other does. planned says that it is one of the plan's.
func (c *cover) earnings(day model.Passes, planned bool) []earning {
	var words []int32
	seen := map[int32]bool{}
	c.footprints(day, c.scratch, func(window int, word int32, served uint64) {
		if d := c.at(window, word); planned {
			served &^= d.twice
		} else {
			served &^= d.once
		}
		if served != 0 && !seen[word] {
			seen[word], words = true, append(words, word)
		}
		row := c.rows[window]
		eachBit(word, served, func(bit int) { c.sums[bit] += row[c.shape[bit]] })
	})
	var list []earning
	for _, word := range words {
		for bit := word * 64; bit < min(word*64+64, int32(len(c.sums))); bit++ {
			if c.sums[bit] > 0 {
				list, c.sums[bit] = append(list, earning{bit, float32(c.sums[bit] * c.scale[bit])}), 0
			}
		}
	}
	return slices.Clip(list)
}

// pole returns the traffic that a new static unit would add, in the list given.
func (c *cover) pole(place int, list []earning) []earning {
	set := c.reach(place)
	for i, word := range set.Words {
		eachBit(word, set.Bits[i]&^c.fixed[word].once, func(bit int) { list = append(list, earning{int32(bit), float32(max(c.unserved[bit], 0))}) })
	}
	return list
}
