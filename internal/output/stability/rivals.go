package stability

import (
	"maps"
	"math"
	"slices"

	"rsuplan/internal/city/purchase"
	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// offer is a unit of the plan, or a rival to it.
type offer struct {
	kind  scene.Kind
	price float64
	// unit indexes the scene's units. A rival pole has a site, and its earnings are listed when needed.
	unit, site int
	earnings   []earning
	// worth is the traffic earned for each unit of price, in one draw; latest is a rival's when last weighed.
	worth, latest float64
}

// estimate is an offer's worth under the traffic as it was estimated.
func (o *offer) estimate() (sum float64) {
	for _, e := range o.earnings {
		sum += float64(e.traffic)
	}
	return sum / o.price
}

// outsider is the least worth, against the weakest unit's, that makes a rival.
const outsider = 1.0 / 3

// rivals returns the poles and transit vehicles that the plan could have bought.
func (c *cover) rivals(s *scene.Scene, weakest float64) (rivals []offer) {
	params := &s.Plan.Params
	allowed := func(most *int) bool { return most == nil || *most > 0 }
	if allowed(params.MaxStatic) {
		prices := sitePrices(s)
		var spare []earning
		for _, site := range slices.Sorted(maps.Keys(prices)) {
			spare = c.pole(site, spare[:0])
			if o := (offer{kind: scene.Static, price: prices[site], site: site, earnings: spare}); o.price > 0 && o.estimate() > outsider*weakest {
				o.earnings = nil
				rivals = append(rivals, o)
			}
		}
	}
	if allowed(params.MaxTransit) && params.CostTransit > 0 {
		for _, day := range transitDays(s) {
			if o := (offer{kind: scene.Transit, price: params.CostTransit, earnings: c.earnings(day, false)}); o.estimate() > outsider*weakest {
				rivals = append(rivals, o)
			}
		}
	}
	return rivals
}

func sitePrices(s *scene.Scene) map[int]float64 {
	params := &s.Plan.Params
	if len(params.Sites) > 0 {
		return purchase.SitePrices(params.Sites)
	}
	prices := map[int]float64{}
	if s.OnStreets() {
		for _, site := range s.Network.Sites {
			prices[int(site)] = params.CostStatic
		}
		return prices
	}
	for cell := range s.Places() {
		prices[cell] = params.CostStatic
	}
	return prices
}

// roomOf returns how many more units of each kind the plan may have.
func roomOf(s *scene.Scene) (room [scene.Kinds]int) {
	spare := func(most *int, bought int) int {
		if most == nil {
			return math.MaxInt32
		}
		return *most - bought
	}
	room[scene.Static] = spare(s.Plan.Params.MaxStatic, len(s.Plan.Static))
	room[scene.Transit] = spare(s.Plan.Params.MaxTransit, len(s.Plan.Transit))
	return room
}

// transitDays returns the stays of every transit vehicle of the city.
func transitDays(s *scene.Scene) (days []model.Passes) {
	if s.OnStreets() {
		for _, vehicle := range s.Network.Transit {
			days = append(days, vehicle.Passes)
		}
		return days
	}
	for _, vehicle := range s.City.Instance.Transit {
		var day model.Passes
		for _, v := range slices.SortedFunc(slices.Values(vehicle.Visits), func(a, b model.Visit) int { return a.First - b.First }) {
			day = append(day, model.Pass{Point: v.Cell, Arrive: float64(v.First * s.SlotSeconds), Leave: float64((v.Last + 1) * s.SlotSeconds)})
		}
		days = append(days, day)
	}
	return days
}
