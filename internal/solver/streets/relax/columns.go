package relax

import "slices"

type point struct {
	// peak is the least weight that, scaled by level, is nowhere below the point's own. The multiplier is
	// peak times part, which is kept within 0 and 1 only when it is read.
	peak, part float32
	// need is the load that covers all of its weight.
	need, load float32
}

func (p *point) multiplier() float32 {
	if p.part <= 0 {
		return 0
	}
	if p.part >= 1 {
		return p.peak
	}
	return p.peak * p.part
}

// charge is the multiplier of a constraint on all columns together, and what they use of it.
type charge struct {
	value, used float64
	// slope is how much value rises with used.
	slope float64
}

func (c *charge) use(amount float64) {
	c.used, c.value = c.used+float64(amount), c.value+float64(c.slope*amount)
}

// settle ends a pass: value moves by how far used is from what there is, in relation to a usual amount.
func (c *charge) settle(supply, usual, least float64) {
	c.value = max(c.value, least)
	c.slope = chargeStiffness * c.value / usual
	c.value += float64(c.slope * max(-usual/2, min(c.used-float64(supply), usual/2)))
}

// column is a path or a cycle.
type column struct {
	// points names each as often as the column earns it.
	points []int32
	// paths is 1 for a path and 0 for a cycle.
	millis, paths float64
	// bend is how much its worth falls as its amount rises.
	amount, bend float64
	// idle counts the passes since its amount last moved.
	idle int
}

// addSome makes columns of the walks that bring most of their worth from points that few before them do.
func (r *routeRelaxation) addSome(found []walk) {
	named := make([]uint8, len(r.points))
	for _, w := range found {
		points := r.walks.pointsOf(w)
		var all, crowded float32
		for _, bit := range points {
			if all += r.points[bit].peak; named[bit] >= 2 {
				crowded += r.points[bit].peak
			}
		}
		if crowded < 0.8*all {
			r.add(w, points)
			for _, bit := range points {
				named[bit] = min(named[bit], 100) + 1
			}
		}
	}
}

func (r *routeRelaxation) add(w walk, points []int32) {
	c := &column{points: points, millis: float64(w.millis)}
	if w.start >= 0 {
		c.paths = 1
	}
	slices.Sort(c.points)
	times := 0
	for i, bit := range c.points {
		if times++; i == 0 || bit != c.points[i-1] {
			times = 1
		}
		c.bend += float64(stiffness * r.points[bit].peak * float32(2*times-1))
	}
	r.columns, r.work = append(r.columns, c), r.work+int64(4*len(c.points))
}

// pass moves each column's amount to its best, and then the multipliers by what is over or short.
func (r *routeRelaxation) pass() {
	for i := range r.points {
		p := &r.points[i]
		p.part = max(0, min(p.part, 1)) + float32(stiffness*(p.need-p.load))
	}
	r.work += int64(len(r.points) / 4)
	for _, c := range r.columns {
		var worth float32
		for _, bit := range c.points {
			worth += r.points[bit].multiplier()
		}
		gain := float64(worth) - float64(r.perMilli.value*c.millis) - float64(r.perPath.value*c.paths)
		move := max(-c.amount, gain/(c.bend+float64(r.perMilli.slope*c.millis*c.millis)+float64(r.perPath.slope*c.paths)))
		r.work += int64(len(c.points) / 4)
		if c.idle++; move == 0 {
			continue
		}
		c.amount, c.idle = c.amount+move, 0
		r.perMilli.use(move * c.millis)
		r.perPath.use(move * c.paths)
		load := float32(move)
		fall := float32(stiffness * load)
		for _, bit := range c.points {
			r.points[bit].load += load
			r.points[bit].part -= fall
		}
		r.work += int64(len(c.points) / 4)
	}
}
