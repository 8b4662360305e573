// Package stability tells which units of a plan hold their place when the traffic varies within the
// error of its estimate.
package stability

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/traffic"
)

// Draws is how many times the traffic is drawn.
const Draws = 20

// Stays returns, for each of a scene's units, in how many draws of the traffic no pole or transit vehicle
// that the plan left out would earn more for its price. The plan is not made again: in each draw the
// best of those replace the weakest units one by one, and earn only what the plan leaves unserved.
// doubts has one for each of the city's places.
func Stays(s *scene.Scene, doubts []city.Doubt) []int {
	c := newCover(s)
	var units []offer
	weakest := math.Inf(1)
	for i := range s.Units {
		if u := &s.Units[i]; u.Kind != scene.Existing && u.Cost > 0 {
			o := offer{unit: i, kind: u.Kind, price: u.Cost, earnings: c.earnings(u.Stays, true)}
			units, weakest = append(units, o), min(weakest, o.estimate())
		}
	}
	stays := slices.Repeat([]int{Draws}, len(s.Units))
	if len(units) == 0 {
		return stays
	}
	rivals, factors := c.rivals(s, weakest), make([]float64, len(c.places))
	for draw := range uint64(Draws) {
		errors := traffic.Fitted.Errors.Draw(draw)
		for bit, place := range c.places {
			d, at := doubts[place], s.At(int(place))
			factors[bit] = math.Exp(float64(d.Spread) / 100 * errors.At(orb.Point{at[0] * s.UnitMeters, at[1] * s.UnitMeters}, d.Class, d.Road))
		}
		for _, unit := range c.replaced(s, slices.Clone(units), slices.Clone(rivals), factors) {
			stays[unit]--
		}
	}
	return stays
}

// replaced returns the units that rivals would take the place of, under one draw's factors on the traffic.
func (c *cover) replaced(s *scene.Scene, units, rivals []offer, factors []float64) (gone []int) {
	left := slices.Clone(c.unserved)
	var spare []earning
	earnings := func(o *offer) []earning {
		if o.kind == scene.Static {
			spare = c.pole(o.site, spare[:0])
			return spare
		}
		return o.earnings
	}
	// Rivals are matched by place and not by window, so that two cannot both earn the same traffic.
	worthLeft := func(o *offer) (sum float64) {
		for _, e := range earnings(o) {
			sum += factors[e.bit] * min(float64(e.traffic), left[e.bit])
		}
		return sum / o.price
	}
	for i := range units {
		for _, e := range units[i].earnings {
			units[i].worth += factors[e.bit] * float64(e.traffic) / units[i].price
		}
	}
	slices.SortStableFunc(units, func(a, b offer) int { return cmp.Compare(a.worth, b.worth) })
	for i := range rivals {
		rivals[i].worth = worthLeft(&rivals[i])
		rivals[i].latest = rivals[i].worth
	}
	rivals = slices.DeleteFunc(rivals, func(o offer) bool { return o.worth <= units[0].worth })
	slices.SortStableFunc(rivals, func(a, b offer) int { return cmp.Compare(b.worth, a.worth) })

	room := roomOf(s)
	for _, u := range units {
		// A rival's worth only falls, so the list bounds it from above, and most need no second look.
		best, most := -1, u.worth*(1+1e-6)
		for i := 0; i < len(rivals) && rivals[i].worth > most; i++ {
			if o := &rivals[i]; o.price <= u.price*(1+1e-9) && (o.kind == u.kind || room[o.kind] > 0) && o.latest > most {
				if o.latest = worthLeft(o); o.latest > most {
					best, most = i, o.latest
				}
			}
		}
		if best >= 0 {
			for _, e := range earnings(&rivals[best]) {
				left[e.bit] = max(left[e.bit]-float64(e.traffic), 0)
			}
			room[rivals[best].kind]--
			room[u.kind]++
			rivals[best].latest, gone = 0, append(gone, u.unit)
		}
	}
	return gone
}
