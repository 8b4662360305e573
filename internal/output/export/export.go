// Package export writes a plan for a simulator or a spreadsheet.
package export

import (
	"fmt"
	"strings"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// File is an exported file. Name has no folder.
type File struct {
	Name string
	Data []byte
}

var formats = []struct {
	name  string
	write func(*layout) ([]File, error)
}{
	{"sumo", sumoFiles},
	{"veins", veinsFiles},
	{"ns2", ns2Files},
	{"mosaic", mosaicFiles},
	{"csv", csvFiles},
	{"gpx", gpxFiles},
}

// Formats returns the names that [Files] takes.
func Formats() []string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = f.name
	}
	return names
}

// Files returns a plan in one of the [Formats]. It refuses a plan that does not fit the city, and
// changes neither.
func Files(format string, c *city.City, plan *model.Plan) ([]File, error) {
	for _, f := range formats {
		if f.name != format {
			continue
		}
		if _, err := scene.Check(c, plan); err != nil {
			return nil, err
		}
		s, err := scene.New(c, plan)
		if err != nil {
			return nil, err
		}
		return f.write(&layout{s, c.Locator()})
	}
	return nil, fault.New("--format", fmt.Sprintf("there is no format %.40q", format), "choose one of "+strings.Join(Formats(), ", "))
}
