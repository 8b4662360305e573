package scene

// Step is where a drive between two neighbouring points lies: on which of the city's ways, and from
// which of its points to which.
type Step struct{ Way, From, To int }

// Step finds a step of one of the plan's street routes. A way that runs in its direction comes first.
func (s *Scene) Step(from, to int) (Step, bool) {
	step := s.steps()[[2]int{from, to}]
	return step, step.From != step.To
}

func (s *Scene) findSteps() map[[2]int]Step {
	steps, driven := map[[2]int]Step{}, make([]bool, s.Places())
	original := s.originals()
	for _, u := range s.Routes() {
		for i := 1; i < len(u.Stays); i++ {
			from, to := u.Stays[i-1].Point, u.Stays[i].Point
			steps[[2]int{from, to}], driven[original(from)], driven[original(to)] = Step{}, true, true
		}
	}
	onWays := map[[2]int]Step{}
	for w, way := range s.City.Ways {
		for i := 1; i < len(way.Points); i++ {
			if a, b := int(way.Points[i-1]), int(way.Points[i]); driven[a] && driven[b] {
				if known, taken := onWays[[2]int{a, b}]; !taken || known.From > known.To {
					onWays[[2]int{a, b}] = Step{w, i - 1, i}
				}
				if _, taken := onWays[[2]int{b, a}]; !taken {
					onWays[[2]int{b, a}] = Step{w, i, i - 1}
				}
			}
		}
	}
	for ends := range steps {
		steps[ends] = onWays[[2]int{original(ends[0]), original(ends[1])}]
	}
	return steps
}

// originals takes a route's point to the point of a way that it stands for. A ban by way of a road is
// made of copies, which lie on their originals and are on no way.
func (s *Scene) originals() func(point int) int {
	onWay := make([]bool, s.Places())
	for _, way := range s.City.Ways {
		for _, point := range way.Points {
			onWay[point] = true
		}
	}
	byPosition := map[[2]float64]int{}
	for _, u := range s.Routes() {
		for _, stay := range u.Stays {
			if !onWay[stay.Point] {
				byPosition[s.At(stay.Point)] = stay.Point
			}
		}
	}
	for point := len(onWay) - 1; point >= 0 && len(byPosition) > 0; point-- {
		if _, copied := byPosition[s.At(point)]; copied && onWay[point] {
			byPosition[s.At(point)] = point
		}
	}
	return func(point int) int {
		if onWay[point] {
			return point
		}
		return byPosition[s.At(point)]
	}
}
