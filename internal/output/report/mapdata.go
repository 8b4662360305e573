package report

import (
	"encoding/binary"
	"math"
	"slices"

	"rsuplan/internal/output/scene"
)

const (
	// mostFrames bounds the heat maps of a day, and with them the page's size.
	mostFrames = 48
	// heatLevels is the level of the heaviest place of any frame.
	heatLevels = 255
	shareSteps = 1e6
)

// mapData is what the page's script draws from; web/script/data.js reads it.
type mapData struct {
	Slots        int `json:"slots"`
	SlotSeconds  int `json:"slotSeconds"`
	StartSeconds int `json:"startSeconds"`
	WindowSlots  int `json:"windowSlots"`
	FrameSlots   int `json:"frameSlots"`
	RushHour     int `json:"rushHour"`
	// UnitMeters is the map's unit of length: a cell's side, or on streets the radio range.
	UnitMeters float64   `json:"unitMeters"`
	Addresses  addresses `json:"addresses"`
	// Names are the streets' names, which everything else gives by index.
	Names []string `json:"names"`
	// Exactly one of Cells and Streets is set.
	Cells   *cellMap   `json:"cells,omitempty"`
	Streets *streetMap `json:"streets,omitempty"`
	// Covered holds the covered share of each window, in millionths.
	Covered packed `json:"covered"`
	// Phases holds the same once each phase is done.
	Phases []packed  `json:"phases,omitempty"`
	Zones  mapZones  `json:"zones"`
	Depots []int     `json:"depots,omitempty"`
	Units  []mapUnit `json:"units"`

	// omitted tells the reader what was left out to keep the page small.
	omitted []string
}

type mapUnit struct {
	Kind  string `json:"kind"`
	Label string `json:"label"`
	Phase int    `json:"phase,omitempty"`
	// Visits holds each visit's place less the one before, the time since that one, and its length: slots
	// in cells, and seconds on streets. There the time since is doubled, and odd after a time off the map.
	Visits packed    `json:"visits"`
	Trips  []mapTrip `json:"trips,omitempty"`
	// Sheet is a street route's itinerary, as packSheet writes it.
	Sheet packed `json:"sheet,omitempty"`
}

type mapTrip struct {
	ID    string `json:"id"`
	Line  string `json:"line"`
	Start int    `json:"start"`
	End   int    `json:"end"`
}

// packed is whole numbers as varints, which JSON then holds as base64.
type packed []byte

func (p *packed) add(numbers ...int) {
	for _, n := range numbers {
		*p = binary.AppendVarint(*p, int64(n))
	}
}

// addChange adds each number less its last value, which it then replaces.
func (p *packed) addChange(last []int, numbers ...int) {
	for i, n := range numbers {
		p.add(n - last[i])
		last[i] = n
	}
}

// nameList keeps each name once.
type nameList struct {
	names   []string
	indexes map[string]int
}

func (l *nameList) index(name string) int {
	i, known := l.indexes[name]
	if !known {
		i = len(l.names)
		l.names, l.indexes[name] = append(l.names, name), i
	}
	return i
}

func nearest(v float64) int { return int(math.Round(v)) }

// heatLevel takes the square root, which keeps quiet streets apart in one byte.
func heatLevel(weight, heaviest float64) byte {
	return byte(float64(heatLevels*math.Sqrt(min(1, ratio(weight, heaviest)))) + 0.5)
}

// newMapData takes the plan's windows by their length, which include its own and those of one slot.
func newMapData(s *scene.Scene, at addresses, windowSlots int, scored map[int][]scene.Window) mapData {
	data := mapData{
		Slots: s.Slots, SlotSeconds: s.SlotSeconds, StartSeconds: s.City.StartSeconds, WindowSlots: windowSlots,
		RushHour: rushHour(s, scored[1]), Addresses: at, Units: make([]mapUnit, len(s.Units)),
	}
	data.Covered = packShares(scored[windowSlots])
	for i, u := range s.Units {
		data.Units[i] = mapUnit{Kind: u.Kind.String(), Label: u.Label, Phase: u.Phase, Visits: make(packed, 0, 4*len(u.Stays))}
		for _, trip := range u.Trips {
			data.Units[i].Trips = append(data.Units[i].Trips, mapTrip{trip.ID, trip.Line, trip.Start, trip.End})
		}
	}
	names := &nameList{[]string{""}, map[string]int{"": 0}}
	if s.OnStreets() {
		data.layStreets(s, names)
	} else {
		data.layCells(s, names)
	}
	data.Names = names.names
	return data
}

func packShares(windows []scene.Window) (shares packed) {
	for _, window := range windows {
		shares.add(nearest(window.Shares().Sum() * shareSteps))
	}
	return shares
}

// rushHour returns the middle slot of the period with the most traffic.
func rushHour(s *scene.Scene, slots []scene.Window) int {
	busiest, most := 0, 0.0
	for i, period := range slices.Collect(slices.Chunk(slots, s.PeriodSlots)) {
		if period[0].Traffic > most {
			busiest, most = i, period[0].Traffic
		}
	}
	first := busiest * s.PeriodSlots
	return first + min(s.PeriodSlots, s.Slots-first)/2
}
