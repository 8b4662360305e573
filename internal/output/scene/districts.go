package scene

import "rsuplan/model"

// District is a district's coverage, as counted from the units.
type District struct {
	model.DistrictCoverage
	// Share is its part of all the city's weight.
	Share float64 `json:"-"`
}

// Districts counts the coverage of each district of the plan's params. One with no weight has nothing
// left to cover, and counts as covered in full.
func (s *Scene) Districts() []District {
	params := s.Plan.Params
	if len(params.Districts) == 0 {
		return nil
	}
	covered, weights := s.byPlace(max(1, min(params.WindowSlots, s.Slots)), s.Days())
	all := 0.0
	for _, weight := range weights {
		all += weight
	}
	districts := make([]District, len(params.Districts))
	for i, district := range params.Districts {
		var earned, own float64
		for _, run := range district.Cells {
			for place := run[0]; place <= run[1]; place++ {
				earned, own = earned+covered[place], own+weights[place]
			}
		}
		districts[i] = District{model.DistrictCoverage{Name: district.Name, NSTC: 1}, own / all}
		if own > 0 {
			districts[i].NSTC = min(1, earned/own)
		}
	}
	return districts
}

// Meets reports whether a coverage reaches a floor, rounding apart.
func Meets(nstc, floor float64) bool { return nstc >= floor-1e-9 }
