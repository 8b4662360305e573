package report

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
)

// Traffic sums up a city's traffic layer.
type Traffic struct {
	Lines         int     `json:"lines"`
	MeasuredLines int     `json:"measured_lines"`
	MeasuredShare float64 `json:"measured_share"`
	// MedianError is that on CountsLeftOut counts or, if that is 0, the one to expect with no counts.
	MedianError   float64      `json:"median_error,omitempty"`
	CountsLeftOut int          `json:"counts_left_out"`
	Suggestions   []Suggestion `json:"suggested_counts,omitempty"`
}

// Suggestion is a place where a new count would help.
type Suggestion struct {
	Name  string `json:"name"`
	Class string `json:"class"`
	// At is longitude and latitude, or x and y in a SUMO net that has no place on Earth.
	At    orb.Point `json:"at"`
	Daily float64   `json:"daily"`

	onEarth bool
}

var classNames = [...]string{
	source.Motorway: "motorway", source.Trunk: "trunk", source.Primary: "primary", source.Secondary: "secondary",
	source.Tertiary: "tertiary", source.Unclassified: "unclassified", source.Residential: "residential", source.Service: "service",
}

// Road names the road for people.
func (s Suggestion) Road() string { return cmp.Or(s.Name, "Unnamed "+s.Class+" road") }

// Position gives the place as people write it.
func (s Suggestion) Position() string {
	if s.onEarth {
		return fmt.Sprintf("%.5f, %.5f", s.At[1], s.At[0])
	}
	return fmt.Sprintf("%.0f, %.0f", s.At[0], s.At[1])
}

func suggestionsOf(c *city.City) []Suggestion {
	var list []Suggestion
	l := c.Locator()
	for _, s := range c.Estimate.Suggestions {
		list = append(list, Suggestion{s.Road, classNames[s.Class], placed(l, s.At), s.Daily, l.OnEarth()})
	}
	return list
}

func placed(l *city.Locator, at orb.Point) orb.Point {
	switch {
	case l.OnEarth():
		return flat.Rounded(l.LonLat(at), 1e7)
	case l.InNet():
		at = l.Net(at)
	}
	return flat.Rounded(at, 100)
}

type trafficLine struct {
	Type     string `json:"type"`
	Geometry struct {
		Type        string       `json:"type"`
		Coordinates [][2]float64 `json:"coordinates"`
	} `json:"geometry"`
	Properties struct {
		Way      string  `json:"way"`
		Name     string  `json:"name,omitempty"`
		Class    string  `json:"class"`
		Daily    float64 `json:"daily"`
		Measured bool    `json:"measured"`
	} `json:"properties"`
}

// RenderTraffic returns GeoJSON with a line for each stretch of road of a city on streets.
func RenderTraffic(c *city.City) ([]byte, Traffic, error) {
	summary, l := Traffic{MeasuredShare: c.MeasuredShare}, c.Locator()
	if e := c.Estimate; e != nil {
		var own bool
		if summary.MedianError, own = e.Error(); own {
			summary.CountsLeftOut = len(e.Checks)
		}
		summary.Suggestions = suggestionsOf(c)
	}
	text := []byte(`{"type":"FeatureCollection","format":"rsuplan-traffic/1",`)
	if c.FromOSM {
		text = fmt.Appendf(text, `"attribution":%q,`, osmCredit)
	}
	if !l.OnEarth() {
		text = append(text, `"note":"This map has no place on Earth. The coordinates are x and y in its SUMO net.",`...)
	}
	text = append(text, `"features":[`...)
	line := trafficLine{Type: "Feature"}
	line.Geometry.Type = "LineString"
	for _, way := range c.Ways {
		// A track or a busway has no traffic to speak of.
		if way.Copy || way.Daily == 0 && !way.Measured {
			continue
		}
		g, p := &line.Geometry, &line.Properties
		p.Way, p.Name, p.Class, p.Daily, p.Measured = way.ID, way.Name, classNames[way.Class], way.Daily, way.Measured
		g.Coordinates = g.Coordinates[:0]
		for _, point := range way.Points {
			if l.OnEarth() {
				// Across the antimeridian the longitudes run on, or a GIS would draw the line round the world.
				at := c.Network.LonLat[point]
				g.Coordinates = append(g.Coordinates, [2]float64{geo.Near(at[0], c.Network.LonLat[way.Points[0]][0]), at[1]})
			} else {
				g.Coordinates = append(g.Coordinates, placed(l, c.Network.Points[point]))
			}
		}
		feature, err := json.Marshal(&line)
		if err != nil {
			return nil, summary, err
		}
		if summary.Lines++; summary.Lines > 1 {
			text = append(text, ',')
		}
		if text = append(append(text, '\n'), feature...); way.Measured {
			summary.MeasuredLines++
		}
	}
	return append(text, "\n]}\n"...), summary, nil
}
