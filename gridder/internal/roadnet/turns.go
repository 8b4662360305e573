package roadnet

// restrictor turns rules on sequences of arcs into bans on three points. A car that is part of the way
// through a banned sequence drives on copies of the points, which remember that for it.
type restrictor struct {
	*Net
	rules       *rules
	hasChildren []bool
	// copyOf has a state's own points, less the first junction; unfinished states have no links on from those yet.
	copyOf     map[int32][]int32
	unfinished []int32
	// sideEntries are the copies from which an arc's own points are entered.
	sideEntries map[Arc][]int32
}

func (n *Net) restrict(r *rules, limit int64) error {
	x := &restrictor{Net: n, rules: r, hasChildren: make([]bool, len(r.states)), copyOf: map[int32][]int32{}, sideEntries: map[Arc][]int32{}}
	var firsts []int32
	for at, s := range r.states {
		if x.hasChildren[s.from] = true; s.depth == 1 && n.linked(s.arc) {
			firsts = append(firsts, int32(at))
		}
	}
	for _, at := range firsts {
		arc := r.states[at].arc
		x.leave(at, n.PointAt(arc, n.spans(arc)))
	}
	for ; len(x.unfinished) > 0; x.unfinished = x.unfinished[1:] {
		if err := CheckPoints(float64(len(n.Points)), limit, fewerPoints); err != nil {
			return err
		}
		points := x.copyOf[x.unfinished[0]]
		x.leave(x.unfinished[0], points[len(points)-1])
	}
	for _, at := range firsts {
		x.ban(at)
	}
	return nil
}

// next returns the state after an arc, and whether a car may take that arc.
func (x *restrictor) next(at int32, arc Arc) (int32, bool) {
	to := x.rules.step(at, arc)
	return x.rules.remembering(to, x.hasChildren), x.linked(arc) && !x.rules.states[to].banned
}

// leave adds the links that the junction point at which a state ends still lacks.
func (x *restrictor) leave(at, point int32) {
	for _, arc := range x.Leaving(x.Head(x.rules.states[at].arc)) {
		switch to, ok := x.next(at, arc); {
		case !ok:
		case x.rules.states[to].depth > 1:
			x.addChain(arc, 0, point, x.copyFor(to)[0])
		case x.IsCopy(int(point)):
			x.sideEntries[arc] = append(x.sideEntries[arc], point)
			x.addChain(arc, 0, point, x.PointAt(arc, 1))
		}
	}
}

// addChain links points along an arc, from its span k on.
func (x *restrictor) addChain(arc Arc, k int, points ...int32) {
	for i := 1; i < len(points); i++ {
		x.addLink(arc, k+i-1, points[i-1], points[i])
	}
	if len(points) > 1 {
		x.Copies = append(x.Copies, Copy{Stretch: arc.Stretch(), Points: points})
	}
}

func (x *restrictor) copyFor(at int32) []int32 {
	if x.copyOf[at] == nil {
		arc := x.rules.states[at].arc
		points := make([]int32, x.spans(arc))
		for k := range points {
			own := x.PointAt(arc, k+1)
			points[k] = x.addPoint(x.Points[own])
			x.original[points[k]] = own
		}
		x.addChain(arc, 1, points...)
		x.copyOf[at], x.unfinished = points, append(x.unfinished, at)
	}
	return x.copyOf[at]
}

// ban closes, at the junction where a state of one arc ends, what that arc may not lead to; and keeps
// all other arcs off the copies that it leads to.
func (x *restrictor) ban(at int32) {
	from := x.rules.states[at].arc
	leaving := x.Leaving(x.Head(from))
	for _, arc := range leaving {
		to, ok := x.next(at, arc)
		copied := ok && x.rules.states[to].depth > 1
		if copied || !ok && x.linked(arc) {
			x.banTurn(from, x.PointAt(arc, 1))
		}
		for _, back := range leaving {
			if other := back.Reverse(); copied && other != from && x.linked(other) {
				x.banTurn(other, x.copyFor(to)[0])
			}
		}
	}
}

// banTurn bans driving on to a point from the end of an arc.
func (x *restrictor) banTurn(from Arc, to int32) {
	last := x.spans(from)
	via := x.PointAt(from, last)
	x.BannedTurns = append(x.BannedTurns, [3]int32{x.PointAt(from, last-1), via, to})
	if last == 1 {
		for _, entry := range x.sideEntries[from] {
			x.BannedTurns = append(x.BannedTurns, [3]int32{entry, via, to})
		}
	}
}
