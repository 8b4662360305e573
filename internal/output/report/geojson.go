package report

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

const osmCredit = "© OpenStreetMap contributors"

// collection is the head of plan.geojson. RFC 7946 lets it have members of its own.
type collection struct {
	Type        string   `json:"type"`
	Format      string   `json:"format"`
	Note        string   `json:"note,omitempty"`
	Attribution string   `json:"attribution,omitempty"`
	Cost        float64  `json:"cost"`
	NSTC        float64  `json:"nstc"`
	NSTCBound   float64  `json:"nstc_bound"`
	PlainNSTC   *float64 `json:"plain_nstc,omitempty"`
}

// properties are flat, so that a GIS shows each as a column.
type properties struct {
	Kind       string  `json:"kind"`
	Label      string  `json:"label"`
	Cost       float64 `json:"cost"`
	Adds       float64 `json:"adds"`
	Phase      int     `json:"phase,omitempty"`
	Cell       *int    `json:"cell,omitempty"`
	Point      *int    `json:"point,omitempty"`
	Street     string  `json:"street,omitempty"`
	Vehicle    string  `json:"vehicle,omitempty"`
	Mode       string  `json:"mode,omitempty"`
	Lines      string  `json:"lines,omitempty"`
	Trips      int     `json:"trips,omitempty"`
	Kilometers float64 `json:"kilometers,omitempty"`
}

// geoJSON writes one feature for each unit, a line each.
func geoJSON(s *scene.Scene) ([]byte, error) {
	plan, units := s.Plan, s.Units
	head := collection{Type: "FeatureCollection", Format: "rsuplan-geojson/1", Cost: plan.Cost, NSTC: plan.NSTC, NSTCBound: plan.NSTCBound, PlainNSTC: plan.PlainNSTC}
	if !s.OnEarth() {
		head.Note = "This map has no place on Earth, and GeoJSON holds only longitude and latitude. plan.json gives the units by "
		if s.OnStreets() {
			head.Note += "point."
		} else {
			head.Note += "cell."
		}
		units = nil
	}
	if s.City.FromOSM {
		head.Attribution = osmCredit
	}
	text, err := json.Marshal(head)
	if err != nil {
		return nil, err
	}
	g := geometer{out: text[:len(text)-1], lonLat: s.LonLat, positions: make([]string, s.Places())}
	g.write(`,"features":[`)
	const featureBytes, positionBytes = 250, 24
	room := 0
	for _, u := range units {
		room += featureBytes + positionBytes*len(u.Stays)
	}
	g.out = slices.Grow(g.out, room)
	for i, u := range units {
		if text, err = json.Marshal(propertiesOf(s, &u)); err != nil {
			return nil, err
		}
		if i > 0 {
			g.write(",")
		}
		g.write("\n" + `{"type":"Feature","properties":` + string(text) + `,"geometry":`)
		g.geometry(s.Spells(&u))
		g.write("}")
	}
	g.write("\n]}\n")
	return g.out, nil
}

func propertiesOf(s *scene.Scene, u *scene.Unit) properties {
	p := properties{
		Kind: u.Kind.String(), Label: u.Label, Cost: u.Cost, Adds: u.Adds, Phase: u.Phase, Kilometers: u.Kilometers,
		Vehicle: u.Vehicle.ID, Mode: u.Vehicle.Mode, Lines: strings.Join(u.Vehicle.Lines, ", "), Trips: len(u.Vehicle.Trips),
	}
	switch {
	case u.Kind.Moves():
	case s.OnStreets():
		p.Point, p.Street = new(u.Home()), u.Street
	default:
		p.Cell, p.Street = new(u.Home()), u.Street
	}
	return p
}

// geometer writes geometries by hand: routes name each place many times, and formatting its position
// once is several times faster than an encoder.
type geometer struct {
	out       []byte
	lonLat    func(place int) orb.Point
	positions []string
}

func (g *geometer) write(text string) { g.out = append(g.out, text...) }

func (g *geometer) position(place int) string {
	if g.positions[place] == "" {
		g.positions[place] = position(g.lonLat(place)[0], g.lonLat(place)[1])
	}
	return g.positions[place]
}

func position(lon, lat float64) string {
	degrees := func(v float64) string { return strconv.FormatFloat(math.Round(v*1e6)/1e6, 'f', -1, 64) }
	return "[" + degrees(lon) + "," + degrees(lat) + "]"
}

// geometry is a line through the places of each spell on the map. A unit that is never seen to move is
// the places where it stands.
func (g *geometer) geometry(spells []model.Passes) {
	drawn := false
	for _, spell := range spells {
		open := false
		for i := 1; i < len(spell); i++ {
			from, to := spell[i-1].Point, spell[i].Point
			if from == to {
				continue
			}
			if !open {
				if drawn {
					g.write("],[")
				} else {
					g.write(`{"type":"MultiLineString","coordinates":[[`)
				}
				g.write(g.position(from))
				drawn, open = true, true
			}
			g.cutAtAntimeridian(g.lonLat(from), g.lonLat(to))
			g.write(",")
			g.write(g.position(to))
		}
	}
	if drawn {
		g.write("]]}")
		return
	}
	var points []string
	for _, stay := range slices.Concat(spells...) {
		points = append(points, g.position(stay.Point))
	}
	switch len(points) {
	case 0:
		g.write("null")
	case 1:
		g.write(`{"type":"Point","coordinates":` + points[0] + "}")
	default:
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
