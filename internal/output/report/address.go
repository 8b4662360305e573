package report

import (
	"fmt"

	"rsuplan/internal/city"
)

// addresses says where cells are, in the best terms that the city has.
type addresses struct {
	// Names are the two coordinates, in the order in which people write them.
	Names    string `json:"names"`
	Decimals int    `json:"decimals"`
	of       func(cell int) [2]float64
}

func addressesOf(c *city.City) addresses {
	in := c.Instance
	if len(in.Centers) > 0 {
		return addresses{"latitude, longitude", 5, func(cell int) [2]float64 { return [2]float64{in.Centers[cell][1], in.Centers[cell][0]} }}
	}
	if l := c.Locator(); l.InNet() {
		return addresses{"x, y in the SUMO net", 0, func(cell int) [2]float64 { return l.Net(l.Center(cell)) }}
	}
	return addresses{"column, row", 0, func(cell int) [2]float64 {
		return [2]float64{float64(in.Cells[cell][0]), float64(in.Cells[cell][1])}
	}}
}

func (a addresses) text(cell int) string {
	at := a.of(cell)
	return fmt.Sprintf("%.*f, %.*f", a.Decimals, at[0], a.Decimals, at[1])
}
