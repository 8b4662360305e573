package source

import "rsuplan/internal/config"

// Kind is a family of input files.
type Kind string

// The kinds of input.
const (
	KindOSM      Kind = "osm"
	KindGTFS     Kind = "gtfs"
	KindSUMO     Kind = "sumo"
	KindCounts   Kind = "counts"
	KindBoundary Kind = "boundary"
	KindPlaces   Kind = "places"
	KindInstance Kind = "instance"
	// KindBuildings is a file that gives only [Data.Buildings].
	KindBuildings Kind = "buildings"
	// KindPriority and KindDistricts are files that give only [Data.Zones].
	KindPriority  Kind = "priority"
	KindDistricts Kind = "districts"
)

// File is one of the user's files.
type File struct {
	// Name is what messages call the file. It holds nothing of where the file lies on this machine
	// beyond the folder or config file that it belongs to, as in "feed/stops.txt".
	Name string `json:"name"`
	// Group numbers the feed that a GTFS file belongs to.
	Group int `json:"group,omitempty"`
	// Boundary marks the files of the layer that clips a map or its buildings. They come last.
	Boundary bool `json:"boundary,omitempty"`
	// Buildings marks the one file of a SUMO scenario whose polygons are its buildings.
	Buildings bool `json:"buildings,omitempty"`
	// Path is where this process finds the bytes. A worker's copy has another name, in another
	// folder, so a reader opens nothing but the Path of the files it was given.
	Path string `json:"-"`
}

// Request is one ingest task: files that are read together, and only the settings that change
// what is read from them. With the files' contents, its JSON identifies the result.
type Request struct {
	Kind   Kind        `json:"kind"`
	Files  []File      `json:"files"`
	Date   string      `json:"date,omitempty"`
	Modes  []string    `json:"modes,omitempty"`
	BBox   *[4]float64 `json:"bbox,omitempty"`
	Column string      `json:"column,omitempty"`
	CRS    string      `json:"crs,omitempty"`
	// Streets asks a map or a SUMO net for [Data.Streets], and Buildings for [Data.Buildings].
	Streets   bool `json:"streets,omitempty"`
	Buildings bool `json:"buildings,omitempty"`
	// ForCells says that the streets are wanted only to estimate the traffic of cells.
	ForCells bool `json:"for-cells,omitempty"`
	// OnStreets tells a SUMO scenario that the city is planned on streets, whichever file has the roads.
	OnStreets bool          `json:"on-streets,omitempty"`
	Limits    config.Limits `json:"limits"`
}
