package report

import (
	"fmt"
	"math"

	"rsuplan/internal/output/scene"
)

// addresses says where places are, in the best terms that the city has.
type addresses struct {
	// Names are the two coordinates, in the order in which people write them.
	Names    string `json:"names"`
	Decimals int    `json:"decimals"`
	of       func(place int) [2]float64
}

func addressesOf(s *scene.Scene) addresses {
	if s.OnEarth() {
		return addresses{"latitude, longitude", 5, func(place int) [2]float64 { return [2]float64{s.LonLat(place)[1], s.LonLat(place)[0]} }}
	}
	if l := s.City.Locator(); l.InNet() {
		return addresses{"x, y in the SUMO net", 0, func(place int) [2]float64 { return l.Net(s.At(place)) }}
	}
	if s.OnStreets() {
		return addresses{"x, y in metres", 0, func(point int) [2]float64 { return s.At(point) }}
	}
	return addresses{"column, row", 0, func(cell int) [2]float64 { return [2]float64{s.At(cell)[0] - 0.5, s.At(cell)[1] - 0.5} }}
}

func (a addresses) text(place int) string {
	at := a.of(place)
	return fmt.Sprintf("%.*f, %.*f", a.Decimals, at[0], a.Decimals, at[1])
}

// whole gives a place's coordinates in units of their last decimal.
func (a addresses) whole(place int) (first, second int) {
	at, scale := a.of(place), math.Pow10(a.Decimals)
	return nearest(at[0] * scale), nearest(at[1] * scale)
}
