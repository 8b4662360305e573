package export

import (
	"encoding/json"

	"rsuplan/internal/fault"
)

type mosaicMapping struct {
	Prototypes []mosaicPrototype `json:"prototypes,omitempty"`
	RSUs       []mosaicUnit      `json:"rsus"`
}

// mosaicPrototype gives applications to the SUMO vehicles whose type has its name.
type mosaicPrototype struct {
	Name         string   `json:"name"`
	Applications []string `json:"applications"`
}

type mosaicUnit struct {
	// Name is no id: it selects the prototype that holds the unit's applications.
	Name     string         `json:"name"`
	Group    string         `json:"group"`
	Position mosaicPosition `json:"position"`
}

type mosaicPosition struct {
	Latitude  json.Number `json:"latitude"`
	Longitude json.Number `json:"longitude"`
}

func mosaicFiles(l *layout) ([]File, error) {
	if !l.OnEarth() {
		return nil, fault.New("--format", "MOSAIC places units by longitude and latitude, and this city has no place on Earth",
			"give a SUMO net with a projection or an instance with longitude and latitude, or export in another format")
	}
	mapping := mosaicMapping{RSUs: []mosaicUnit{}}
	for _, u := range l.Fixed() {
		at := l.LonLat(u.Home())
		mapping.RSUs = append(mapping.RSUs, mosaicUnit{"RSU", u.Kind.String(), mosaicPosition{json.Number(degrees(at[1])), json.Number(degrees(at[0]))}})
	}
	if l.drivesNet() {
		mapping.Prototypes = []mosaicPrototype{{routeType, []string{}}}
	}
	text, err := json.MarshalIndent(mapping, "", "  ")
	if err != nil {
		return nil, err
	}
	return l.withRoutes(l.withTimetable([]File{{"mapping_config.json", append(text, '\n')}}))
}
