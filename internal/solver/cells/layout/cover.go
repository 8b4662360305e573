package layout

import (
	"math/bits"
	"slices"

	"rsuplan/internal/solver/problem"
)

// Cover counts the units on each element, and keeps up to date what one more unit would add.
type Cover struct {
	View *View
	problem.Tally
	// StaticGain is the uncovered weight at each spot.
	StaticGain []int64
	// TransitGain is the uncovered weight along each vehicle's day, once [Cover.TrackTransit] is called.
	TransitGain []int64

	table  pageTable
	pages  []coverPage
	riders *riders
	maker  *stayMaker
	// owners has, for each page, the exclusive-or of the tags on each element: the one unit's, if it is alone.
	owners [][pageWindows]problem.Tag
	losses []int64
	// districtsAt is indexed by spot.
	districtsAt [][]int32
}

type coverPage struct {
	spot  problem.Spot
	first int32
	// covered has a bit for each count that is not 0.
	covered uint64
	counts  [pageWindows]uint16
}

// NewCover returns a cover with no units.
func NewCover(v *View) *Cover {
	c, ok := v.covers.Get().(*Cover)
	if !ok {
		c = &Cover{View: v, table: newPageTable(v), pages: make([]coverPage, 1, 64), maker: newStayMaker(v)}
	}
	c.StaticGain = append(c.StaticGain[:0], v.Day...)
	return c
}

// Release ends the use of c, and hands its memory on to the next cover.
func (c *Cover) Release() {
	for i := 1; i < len(c.pages); i++ {
		*c.table.entry(c.pages[i].spot, c.pages[i].first) = 0
	}
	*c = Cover{View: c.View, StaticGain: c.StaticGain, table: c.table, pages: c.pages[:1], maker: c.maker}
	c.View.covers.Put(c)
}

// TrackLosses starts to keep what each tagged unit covers alone. No unit so far may have a tag.
func (c *Cover) TrackLosses() {
	c.owners, c.losses = make([][pageWindows]problem.Tag, len(c.pages)), make([]int64, 1)
}

// Loss returns what removing a tagged unit would lose.
func (c *Cover) Loss(tag problem.Tag) int64 { return c.losses[tag] }

// TrackTransit starts to keep TransitGain, and returns c.
func (c *Cover) TrackTransit() *Cover {
	c.riders = c.View.riders()
	c.TransitGain = slices.Clone(c.riders.weight)
	c.EachCovered(func(problem.Spot) bool { return true }, func(spot problem.Spot, j int32) {
		for _, vehicle := range c.riders.at(spot, j) {
			c.TransitGain[vehicle] -= int64(c.View.rows[j][spot])
		}
	})
	return c
}

// StopTracking ends [Cover.TrackTransit], which makes adding and removing units cheaper.
func (c *Cover) StopTracking() { c.riders, c.TransitGain = nil, nil }

// EachCovered calls visit with each covered element of the wanted spots.
func (c *Cover) EachCovered(wanted func(problem.Spot) bool, visit func(spot problem.Spot, window int32)) {
	for i := range c.pages {
		if page := &c.pages[i]; page.covered != 0 && wanted(page.spot) {
			for rest := page.covered; rest != 0; rest &= rest - 1 {
				visit(page.spot, page.first+int32(bits.TrailingZeros64(rest)))
			}
		}
	}
}

// Add puts a unit on its elements, and returns the weight gained.
func (c *Cover) Add(stays []Stay, tag problem.Tag) int64 {
	before := c.Value
	for c.losses != nil && len(c.losses) <= int(tag) {
		c.losses = append(c.losses, 0)
	}
	for _, stay := range stays {
		for j := stay.First; j <= stay.Last; j++ {
			entry := c.table.entry(stay.Spot, j)
			if *entry == 0 {
				*entry = int32(len(c.pages))
				if len(c.pages) == cap(c.pages) {
					// append would grow by a quarter, and copy each page five times over.
					c.pages = slices.Grow(c.pages, len(c.pages))
				}
				c.pages = append(c.pages, coverPage{spot: stay.Spot, first: j &^ (pageWindows - 1)})
				if c.owners != nil {
					c.owners = append(c.owners, [pageWindows]problem.Tag{})
				}
			}
			page, at := &c.pages[*entry], j&(pageWindows-1)
			if page.counts[at]++; page.counts[at] == 1 {
				page.covered |= 1 << at
				c.credit(stay.Spot, j, int64(c.View.rows[j][stay.Spot]))
			}
			if c.owners != nil {
				owner := &c.owners[*entry][at]
				c.share(page.counts[at]-1, *owner, tag, int64(c.View.rows[j][stay.Spot]))
				*owner ^= tag
			}
		}
		c.Work += int64(stay.Last-stay.First) + 1
	}
	return c.Value - before
}

// Remove takes off a unit that was added, and returns the weight lost.
func (c *Cover) Remove(stays []Stay, tag problem.Tag) int64 {
	before := c.Value
	for _, stay := range stays {
		for j := stay.First; j <= stay.Last; j++ {
			number := *c.table.entry(stay.Spot, j)
			page, at := &c.pages[number], j&(pageWindows-1)
			if page.counts[at]--; page.counts[at] == 0 {
				page.covered &^= 1 << at
				c.credit(stay.Spot, j, -int64(c.View.rows[j][stay.Spot]))
			}
			if c.owners != nil {
				owner := &c.owners[number][at]
				*owner ^= tag
				c.share(page.counts[at], *owner, tag, -int64(c.View.rows[j][stay.Spot]))
			}
		}
		c.Work += int64(stay.Last-stay.First) + 1
	}
	return before - c.Value
}

// share moves an element's weight between losses as a unit joins some others on it, or leaves them.
func (c *Cover) share(others uint16, owner, tag problem.Tag, weight int64) {
	switch others {
	case 0:
		c.losses[tag] += weight
	case 1:
		c.losses[owner] -= weight
	}
}

func (c *Cover) credit(spot problem.Spot, window int32, weight int64) {
	c.Value += weight
	c.StaticGain[spot] -= weight
	if c.districtsAt != nil {
		for _, d := range c.districtsAt[spot] {
			c.Districts[d].Covered += weight
		}
	}
	if c.riders != nil {
		vehicles := c.riders.at(spot, window)
		for _, vehicle := range vehicles {
			c.TransitGain[vehicle] -= weight
		}
		c.Work += 1 + int64(len(vehicles))/4
	}
}

func (c *Cover) count(spot problem.Spot, window int32) uint16 {
	return c.pages[*c.table.entry(spot, window)].counts[window&(pageWindows-1)]
}

// Left returns an element's weight if it is uncovered, and 0 if not.
func (c *Cover) Left(spot problem.Spot, window int) uint32 {
	if c.count(spot, int32(window)) != 0 {
		return 0
	}
	return c.View.rows[window][spot]
}

// Alone returns the true share of all weight that an added unit covers and no other does.
func (c *Cover) Alone(stays []Stay) float64 {
	sum := 0.0
	for _, stay := range stays {
		for j := stay.First; j <= stay.Last; j++ {
			if c.count(stay.Spot, j) == 1 {
				sum += c.View.trueWeight(int(c.View.CellAt[stay.Spot]), int(j))
			}
		}
	}
	return sum * c.View.scale / c.View.total
}

// Stays returns the elements of a route, or of the part of one that begins at the given slot.
func (c *Cover) Stays(route problem.Route, slot int) []Stay {
	for first, t := 0, 0; t < len(route); t++ {
		if t+1 == len(route) || route[t+1] != route[t] {
			c.maker.visit(route[t], slot+first, slot+t)
			first = t + 1
		}
	}
	c.Work += int64(len(route))
	return c.maker.take()
}

// Uncovered returns the weights that are left, as a difference from the view's.
func (c *Cover) Uncovered() *Weights {
	w := NewWeights(c.View)
	for _, spot := range c.View.Spots {
		if c.StaticGain[spot] == 0 && c.View.Day[spot] != 0 {
			w.Emptied = append(w.Emptied, spot)
		}
	}
	partly := func(spot problem.Spot) bool { return c.StaticGain[spot] != 0 }
	sizes, total := make([]int32, c.View.Windows), 0
	c.EachCovered(partly, func(_ problem.Spot, j int32) { sizes[j]++; total++ })
	patches := make([]Patch, total)
	for j, size := range sizes {
		w.Patches[j], patches = patches[:0:size], patches[size:]
	}
	c.EachCovered(partly, func(spot problem.Spot, j int32) { w.Patches[j] = append(w.Patches[j], Patch{Spot: spot}) })
	c.Work += int64(total + len(c.View.Spots)/8)
	return w
}
