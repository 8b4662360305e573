package purchase

import (
	"fmt"

	"rsuplan/internal/fault"
)

// District is a named part of a city, as runs of places.
type District struct {
	Name  string
	Cells [][2]int
}

// Districts converts a plan's list of districts.
func Districts[D ~struct {
	Name  string   `json:"name"`
	Cells [][2]int `json:"runs"`
}](list []D) []District {
	districts := make([]District, len(list))
	for i, district := range list {
		districts[i] = District(district)
	}
	return districts
}

func (t Terms) validateDistricts(places Places) error {
	switch {
	case !(t.Floor >= 0 && t.Floor <= 1):
		return fault.New("", fmt.Sprintf("min_district_coverage is %g", t.Floor), "give a share between 0 and 1")
	case t.Floor > 0 && len(t.Districts) == 0:
		return fault.New("--min-district-coverage", "there are no districts", "give them with --districts")
	}
	for _, district := range t.Districts {
		who, next := fmt.Sprintf("district %q", district.Name), 0
		if len(district.Cells) == 0 {
			return fault.New("", fmt.Sprintf("%s has no %ss", who, places.Noun), "remove it")
		}
		for _, run := range district.Cells {
			switch {
			case run[0] < next || run[1] < run[0]:
				return fault.New("", fmt.Sprintf("%s has the run %v", who, run), "give runs as [first, last], from 0 and in rising order")
			case !places.Has(run[1]):
				return places.Unknown(who, run[1])
			}
			next = run[1] + 1
		}
	}
	return nil
}
