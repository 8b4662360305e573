package scene

import "rsuplan/model"

// Step is where a drive between two neighbouring points lies: on which of the city's ways, and from
// which of its points to which.
type Step struct{ Way, From, To int }

// Onward finds the step by which one of the plan's street routes leaves its pass i. A way that runs in
// its direction comes first. A route that never moves is given a link from its point.
func (s *Scene) Onward(route model.Passes, i int) (Step, bool) {
	step := s.steps()[s.ends(route, i)]
	return step, step.From != step.To
}

func (s *Scene) ends(route model.Passes, i int) [2]int {
	from := route[i].Point
	if len(route) > 1 {
		return [2]int{from, route[i+1].Point}
	}
	for _, link := range s.Network.Links {
		if int(link.From) == from {
			return [2]int{from, int(link.To)}
		}
	}
	return [2]int{from, from}
}

func (s *Scene) findSteps() map[[2]int]Step {
	steps, driven := map[[2]int]Step{}, make([]bool, s.Places())
	for _, u := range s.Routes() {
		for i := range max(1, len(u.Stays)-1) {
			ends := s.ends(u.Stays, i)
			driven[ends[0]], driven[ends[1]] = true, true
		}
	}
	for w, way := range s.City.Ways {
		for i := 1; i < len(way.Points); i++ {
			if a, b := int(way.Points[i-1]), int(way.Points[i]); driven[a] && driven[b] {
				steps[[2]int{a, b}] = Step{w, i - 1, i}
				if _, taken := steps[[2]int{b, a}]; !taken {
					steps[[2]int{b, a}] = Step{w, i, i - 1}
				}
			}
		}
	}
	return steps
}
