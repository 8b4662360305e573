package streets

import "slices"

// townscape is an instance laid out for finding what a place reaches.
type townscape struct {
	rangeMeters float64
	// places are the city's own points by bit. words finds them 64 at a time.
	places      [][2]float64
	words       boxTree
	underground []uint64
	// rings are the buildings, in the order of the boxes in outlines.
	rings    [][][2]float64
	outlines boxTree
}

func newTownscape(in *Instance, order []int32) *townscape {
	t := &townscape{rangeMeters: in.Range, places: make([][2]float64, len(order)), underground: make([]uint64, (len(order)+63)/64)}
	below := in.marked(in.Underground)
	for bit, point := range order {
		if t.places[bit] = in.Points[point]; below[point] {
			t.underground[bit/64] |= 1 << (bit % 64)
		}
	}
	var words []box
	for word := range slices.Chunk(t.places, 64) {
		words = append(words, boxOf(word...))
	}
	corners := make([][2]float64, len(in.Buildings))
	for i, ring := range in.Buildings {
		corners[i] = ring[0]
	}
	outlines := make([]box, len(corners))
	t.rings = make([][][2]float64, len(corners))
	for i, building := range HilbertOrder(corners) {
		t.rings[i] = in.Buildings[building]
		outlines[i] = boxOf(t.rings[i]...)
	}
	t.words, t.outlines = newBoxTree(words), newBoxTree(outlines)
	return t
}

// caster finds the reach of one place after another. Each core has its own.
type caster struct {
	*townscape
	// nearWords and nearRings are all that may be in range of the places being cast from.
	nearWords, nearRings []int32
	shadows              shadows
	out                  block
}

// gather prepares for casting from places within a box.
func (c *caster) gather(from box) {
	limit := c.rangeMeters * c.rangeMeters
	c.nearWords = c.words.near(from, limit, c.nearWords[:0])
	c.nearRings = c.outlines.near(from, limit, c.nearRings[:0])
}

// cast appends the reach of a place to c.out.
func (c *caster) cast(from [2]float64, underground bool) {
	out, start := &c.out, len(c.out.Words)
	x, y, limit := from[0], from[1], c.rangeMeters*c.rangeMeters
	for _, word := range c.nearWords {
		bounds := &c.words[0][word]
		if bounds.gapTo(x, y) > limit {
			continue
		}
		places, level := c.places[64*word:min(len(c.places), 64*int(word)+64)], c.underground[word]
		if !underground {
			level = ^level & (1<<len(places) - 1)
		}
		if level != 0 && bounds.spanTo(x, y) > limit {
			level &= within(places, x, y, limit)
		}
		if level != 0 {
			out.Words, out.Bits = append(out.Words, word), append(out.Bits, level)
		}
	}
	if !underground && len(c.nearRings) > 0 {
		c.shadows.cast(c.townscape, from, c.nearRings, Set{out.Words[start:], out.Bits[start:]})
		end := start
		for i := start; i < len(out.Words); i++ {
			if out.Bits[i] != 0 {
				out.Words[end], out.Bits[end] = out.Words[i], out.Bits[i]
				end++
			}
		}
		out.Words, out.Bits = out.Words[:end], out.Bits[:end]
	}
	out.endSet()
}

// within returns a bit for each place whose squared distance from x, y is at most limit.
func within(places [][2]float64, x, y, limit float64) (mask uint64) {
	for i := len(places) - 1; i >= 0; i-- {
		var bit uint64
		if squared(places[i][0]-x, places[i][1]-y) <= limit {
			bit = 1
		}
		mask = 2*mask + bit
	}
	return mask
}
