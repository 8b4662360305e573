package traffic

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// Suggestion is a place where a new count would help.
type Suggestion struct {
	Name  string
	Class source.Class
	// At is the middle of a stretch, and Daily the estimate there.
	At    orb.Point
	Daily float64
}

const (
	suggestions = 5
	// candidates is how many of the parts of road with the most traffic are weighed, each within a
	// square of partMeters.
	candidates, partMeters = 200, 1000
)

// part is an uncounted part of a road, which its longest stretch stands for.
type part struct {
	stretch int
	site    *Site
	driven  float64
}

// Suggest returns where new counts would tell most about how the traffic is shared among the roads, the
// best first, each allowing for those before it. The level of the whole map changes no plan, and is not
// sought. planned says which stretches matter.
func (s *Survey) Suggest(m *Model, e *Estimate, planned func(volume int) bool) []Suggestion {
	parts := s.busiestParts(m, e, planned)
	sites, total := make([]*Site, len(parts)), 0.0
	for i := range parts {
		sites[i], total = parts[i].site, total+parts[i].driven
	}
	// Each part brings in the count that tells most about it.
	for i := 0; i < len(parts) && len(e.readings) > 0; i++ {
		var best *Site
		most := 0.0
		for _, r := range e.readings {
			if _, local := m.Errors.shared(sites[i], &r.Site); local/r.doubt >= most {
				best, most = &r.Site, local/r.doubt
			}
		}
		if !slices.Contains(sites, best) {
			sites = append(sites, best)
		}
	}
	covariance := make([][]float64, len(sites))
	for i, a := range sites {
		for _, b := range sites {
			covariance[i] = append(covariance[i], m.Errors.Shared(a, b))
		}
		covariance[i][i] += m.Errors.Own(a)
	}
	for i := len(parts); i < len(sites); i++ {
		observe(covariance, i)
	}
	var chosen []Suggestion
	for range suggestions {
		best, most := -1, 1e-9
		for c, row := range covariance[:len(parts)] {
			var mean, square float64
			for i, p := range parts {
				mean, square = mean+p.driven/total*row[i], square+p.driven/total*row[i]*row[i]
			}
			if gain := (square - mean*mean) / max(row[c], 1e-6); gain > most*(1+1e-9) {
				best, most = c, gain
			}
		}
		if best < 0 {
			break
		}
		observe(covariance, best)
		v := &e.Volumes[parts[best].stretch]
		chosen = append(chosen, Suggestion{v.way.Name, v.way.Class, v.middle, v.Daily})
	}
	return chosen
}

// observe takes out of a covariance matrix all that a count at one of its sites tells.
func observe(covariance [][]float64, site int) {
	told := slices.Clone(covariance[site])
	for i, row := range covariance {
		share := told[i] / told[site]
		for j := range row {
			row[j] -= share * told[j]
		}
	}
}

func (s *Survey) busiestParts(m *Model, e *Estimate, planned func(int) bool) []part {
	type key struct {
		stroke int32
		square square
	}
	var parts []part
	numbers := map[key]int{}
	for i := range e.Volumes {
		v := &e.Volumes[i]
		// A slip road's class is a guess, so its count would say little of other roads.
		if len(v.Counts) > 0 || v.way.Ramp || !(v.Daily*v.Meters > 0) || !planned(i) {
			continue
		}
		at := key{v.Road, squareAt(v.middle, partMeters)}
		if _, known := numbers[at]; !known {
			numbers[at], parts = len(parts), append(parts, part{stretch: i})
		}
		p := &parts[numbers[at]]
		if p.driven += v.Daily * v.Meters; v.Meters > e.Volumes[p.stretch].Meters {
			p.stretch = i
		}
	}
	slices.SortFunc(parts, func(a, b part) int { return cmp.Or(cmp.Compare(b.driven, a.driven), a.stretch-b.stretch) })
	parts = parts[:min(len(parts), candidates)]
	for i := range parts {
		parts[i].site = new(s.site(section{int32(parts[i].stretch)}))
		m.Prior(parts[i].site)
	}
	return parts
}
