package layout

import "rsuplan/internal/solver/problem"

// districtLanes is the points of one word that lie in a district.
type districtLanes struct {
	district int
	mask     uint64
}

// trackDistricts starts to keep the tally of each district. Nothing may be covered yet.
func (c *Cover) trackDistricts() {
	t := c.Scenario
	c.Districts = make([]problem.DistrictTally, len(t.Params.Districts))
	for d, point := range problem.Members(t.Params.Districts) {
		if point >= len(t.Reach.Rank) {
			// A scenario's own points have no traffic.
			continue
		}
		word, lane := t.Reach.Rank[point]>>6, t.Reach.Rank[point]&63
		w := &c.words[word]
		if len(w.districts) == 0 || w.districts[len(w.districts)-1].district != d {
			w.districts = append(w.districts, districtLanes{district: d})
		}
		w.districts[len(w.districts)-1].mask |= 1 << lane
		c.Districts[d].All += int64(t.Day[word][lane])
	}
}
