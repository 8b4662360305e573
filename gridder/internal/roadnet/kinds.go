package roadnet

import "slices"

// Underground returns, in order, the points at which every stretch is in a tunnel. A portal is above ground.
func (n *Net) Underground() []int32 {
	above := n.touching(func(s *Stretch) bool { return !s.Way.Underground })
	return n.where(func(point int32) bool { return !above[n.original[point]] })
}

// NoWaiting returns, in order, the points of the roads on which a car may not stand.
func (n *Net) NoWaiting() []int32 {
	fast := n.touching(func(s *Stretch) bool { return s.Way.NoWaiting && s.Way.Cars != 0 })
	return n.where(func(point int32) bool { return fast[n.original[point]] })
}

// Sites returns, in order, the points above ground where poles may stand: at junctions, at signals, or anywhere.
func (n *Net) Sites(poles string) []int32 {
	above, chosen := n.touching(func(s *Stretch) bool { return !s.Way.Underground }), make([]bool, len(n.Points))
	for i, j := range n.Junctions {
		if j.Point >= 0 {
			chosen[j.Point] = poles == "signals" && j.signal || poles == "junctions" && n.isCrossing(int32(i))
		}
	}
	return n.where(func(point int32) bool { return above[point] && (chosen[point] || poles == "anywhere") })
}

// isCrossing reports whether three roads or more leave a junction. A pair of one-way roads that run to
// the same place, as a SUMO edge and its opposite do, are one road; and a track is none.
func (n *Net) isCrossing(junction int32) bool {
	var unpaired []Arc
	arms := 0
	for _, arc := range n.Leaving(junction) {
		if way := n.Stretches[arc.Stretch()].Way; way.Cars|way.Buses == 0 && !way.Public {
			continue
		}
		oneWay := n.Stretches[arc.Stretch()].Way.OneWay
		mate := slices.IndexFunc(unpaired, func(a Arc) bool { return oneWay && n.Head(a) == n.Head(arc) && a.Backward() != arc.Backward() })
		if mate >= 0 {
			unpaired = slices.Delete(unpaired, mate, mate+1)
			continue
		}
		if arms++; arms == 3 {
			return true
		}
		if oneWay {
			unpaired = append(unpaired, arc)
		}
	}
	return false
}

// touching marks the points of the stretches that pass a test. It marks no copy.
func (n *Net) touching(test func(*Stretch) bool) []bool {
	marked := make([]bool, len(n.Points))
	for i := range n.Stretches {
		s := &n.Stretches[i]
		if !test(s) {
			continue
		}
		for _, point := range s.Points {
			marked[point] = true
		}
	}
	return marked
}

func (n *Net) where(test func(point int32) bool) (points []int32) {
	for point := range int32(len(n.Points)) {
		if test(point) {
			points = append(points, point)
		}
	}
	return points
}
