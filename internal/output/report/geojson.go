package report

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"rsuplan/internal/city"
	"rsuplan/model"
)

const osmCredit = "© OpenStreetMap contributors"

// collection is the head of plan.geojson. RFC 7946 lets it have members of its own.
type collection struct {
	Type        string  `json:"type"`
	Format      string  `json:"format"`
	Note        string  `json:"note,omitempty"`
	Attribution string  `json:"attribution,omitempty"`
	Cost        float64 `json:"cost"`
	NSTC        float64 `json:"nstc"`
	NSTCBound   float64 `json:"nstc_bound"`
}

// properties are flat, so that a GIS shows each as a column.
type properties struct {
	Kind       string  `json:"kind"`
	Label      string  `json:"label"`
	Cost       float64 `json:"cost"`
	Adds       float64 `json:"adds"`
	Cell       *int    `json:"cell,omitempty"`
	Street     string  `json:"street,omitempty"`
	Vehicle    string  `json:"vehicle,omitempty"`
	Mode       string  `json:"mode,omitempty"`
	Lines      string  `json:"lines,omitempty"`
	Trips      int     `json:"trips,omitempty"`
	Kilometers float64 `json:"kilometers,omitempty"`
}

// geoJSON writes one feature for each unit, a line each.
func geoJSON(c *city.City, plan *model.Plan, units []unit) ([]byte, error) {
	head := collection{Type: "FeatureCollection", Format: "rsuplan-geojson/1", Cost: plan.Cost, NSTC: plan.NSTC, NSTCBound: plan.NSTCBound}
	centers := c.Instance.Centers
	if len(centers) == 0 {
		head.Note = "This map has no place on Earth, and GeoJSON holds only longitude and latitude. plan.json gives the units by cell."
		units = nil
	}
	if c.FromOSM {
		head.Attribution = osmCredit
	}
	text, err := json.Marshal(head)
	if err != nil {
		return nil, err
	}
	g := geometer{out: text[:len(text)-1], centers: centers, positions: make([]string, len(centers))}
	g.write(`,"features":[`)
	const featureBytes, positionBytes = 250, 24
	room := 0
	for _, u := range units {
		room += featureBytes + positionBytes*len(u.visits)
	}
	g.out = slices.Grow(g.out, room)
	for i, u := range units {
		if text, err = json.Marshal(u.properties()); err != nil {
			return nil, err
		}
		if i > 0 {
			g.write(",")
		}
		g.write("\n" + `{"type":"Feature","properties":` + string(text) + `,"geometry":`)
		g.geometry(u.visits)
		g.write("}")
	}
	g.write("\n]}\n")
	return g.out, nil
}

func (u unit) properties() properties {
	p := properties{
		Kind: u.kind.String(), Label: u.label, Cost: u.cost, Adds: u.adds, Street: u.street, Kilometers: u.kilometers,
		Vehicle: u.vehicle.ID, Mode: u.vehicle.Mode, Lines: strings.Join(u.vehicle.Lines, ", "), Trips: len(u.vehicle.Trips),
	}
	if !u.kind.moves() {
		p.Cell = &u.visits[0].Cell
	}
	return p
}

// geometer writes geometries by hand: routes name each cell many times, and formatting its position
// once is several times faster than an encoder.
type geometer struct {
	out       []byte
	centers   [][2]float64
	positions []string
}

func (g *geometer) write(text string) { g.out = append(g.out, text...) }

func (g *geometer) position(cell int) string {
	if g.positions[cell] == "" {
		g.positions[cell] = position(g.centers[cell][0], g.centers[cell][1])
	}
	return g.positions[cell]
}

func position(lon, lat float64) string {
	degrees := func(v float64) string { return strconv.FormatFloat(math.Round(v*1e6)/1e6, 'f', -1, 64) }
	return "[" + degrees(lon) + "," + degrees(lat) + "]"
}

// geometry is a line through the centres of the visited cells, broken where the unit is off duty or
// off the map. A unit that is never seen to move is the places where it stands.
func (g *geometer) geometry(visits model.Visits) {
	drawn, open := false, false
	for i := 1; i < len(visits); i++ {
		from, to := visits[i-1], visits[i]
		if from.Last+1 != to.First {
			open = false
			continue
		}
		if from.Cell == to.Cell {
			continue
		}
		if !open {
			if drawn {
				g.write("],[")
			} else {
				g.write(`{"type":"MultiLineString","coordinates":[[`)
			}
			g.write(g.position(from.Cell))
			drawn, open = true, true
		}
		g.cutAtAntimeridian(g.centers[from.Cell], g.centers[to.Cell])
		g.write(",")
		g.write(g.position(to.Cell))
	}
	switch {
	case drawn:
		g.write("]]}")
	case len(visits) == 0:
		g.write("null")
	case len(visits) == 1:
		g.write(`{"type":"Point","coordinates":` + g.position(visits[0].Cell) + "}")
	default:
		points := make([]string, len(visits))
		for i, visit := range visits {
			points[i] = g.position(visit.Cell)
		}
		g.write(`{"type":"MultiPoint","coordinates":[` + strings.Join(points, ",") + "]}")
	}
}

// cutAtAntimeridian ends the line at ±180° and starts another across it, as RFC 7946 asks.
func (g *geometer) cutAtAntimeridian(from, to [2]float64) {
	if math.Abs(to[0]-from[0]) <= 180 {
		return
	}
	edge, lat := math.Copysign(180, from[0]), from[1]
	if width := to[0] + 2*edge - from[0]; width != 0 {
		lat += (to[1] - from[1]) * (edge - from[0]) / width
	}
	g.write("," + position(edge, lat) + "],[" + position(-edge, lat))
}
