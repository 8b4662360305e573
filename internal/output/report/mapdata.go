package report

import (
	"encoding/binary"
	"math"
	"slices"

	"rsuplan/internal/city"
)

const (
	// roadSteps is how many positions a road's point can take across a cell.
	roadSteps = 256
	// mostFrames bounds the heat maps of a day, and with them the page's size.
	mostFrames = 48
	// heatLevels is the level of the heaviest cell of any frame.
	heatLevels = 255
	shareSteps = 1e6
)

// mapData is what the page's script draws from; web/script/data.js reads it.
type mapData struct {
	Slots        int       `json:"slots"`
	SlotSeconds  int       `json:"slotSeconds"`
	StartSeconds int       `json:"startSeconds"`
	WindowSlots  int       `json:"windowSlots"`
	RushHour     int       `json:"rushHour"`
	CellMeters   float64   `json:"cellMeters"`
	Addresses    addresses `json:"addresses"`
	// Cells holds each cell's column, row, two coordinates and index into Streets, less the last cell's.
	Cells   packed   `json:"cells"`
	Streets []string `json:"streets"`
	// Roads holds each road's class, its number of points, and each point less the one before.
	Roads packed `json:"roads"`
	// Heat holds a byte a cell for each frame: the square root of its share of the heaviest weight.
	Heat       []byte `json:"heat"`
	FrameSlots int    `json:"frameSlots"`
	// Covered holds the covered share of each window, in millionths.
	Covered packed    `json:"covered"`
	Depots  []int     `json:"depots,omitempty"`
	Units   []mapUnit `json:"units"`
}

type mapUnit struct {
	Kind  string `json:"kind"`
	Label string `json:"label"`
	// Visits holds each visit's cell less the one before, the slots since that one, and its length.
	Visits packed    `json:"visits"`
	Trips  []mapTrip `json:"trips,omitempty"`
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

func nearest(v float64) int { return int(math.Round(v)) }

func newMapData(c *city.City, at addresses, d day, depots []int, windowSlots int, windows []stretch) mapData {
	in := c.Instance
	data := mapData{
		Slots: in.Slots, SlotSeconds: in.SlotSeconds, StartSeconds: c.StartSeconds, WindowSlots: windowSlots,
		RushHour: d.rushHour(), CellMeters: in.CellMeters, Addresses: at, Depots: depots,
		Roads: packRoads(c.Roads), Units: make([]mapUnit, len(d.units)),
	}
	data.Cells, data.Streets = packCells(c, at)
	periods := (len(in.Weights.Values) + mostFrames - 1) / mostFrames
	data.Heat, data.FrameSlots = heat(in.Weights.Values, periods), periods*in.Weights.PeriodSlots
	for _, window := range windows {
		data.Covered.add(nearest(window.shares().sum() * shareSteps))
	}
	for i, u := range d.units {
		shown := mapUnit{Kind: u.kind.String(), Label: u.label, Visits: make(packed, 0, 4*len(u.visits))}
		cell, end := 0, 0
		for _, visit := range u.visits {
			shown.Visits.add(visit.Cell-cell, visit.First-end, visit.Last+1-visit.First)
			cell, end = visit.Cell, visit.Last+1
		}
		for _, trip := range u.trips {
			shown.Trips = append(shown.Trips, mapTrip(trip))
		}
		data.Units[i] = shown
	}
	return data
}

func packCells(c *city.City, at addresses) (cells packed, streets []string) {
	streets = []string{""}
	index := map[string]int{"": 0}
	scale := math.Pow10(at.Decimals)
	var last [5]int
	for cell, place := range c.Instance.Cells {
		street := streetOf(c, cell)
		if _, known := index[street]; !known {
			index[street] = len(streets)
			streets = append(streets, street)
		}
		address := at.of(cell)
		next := [5]int{place[0], place[1], nearest(address[0] * scale), nearest(address[1] * scale), index[street]}
		for i := range next {
			cells.add(next[i] - last[i])
		}
		last = next
	}
	return cells, streets
}

func packRoads(roads []city.Road) packed {
	var out packed
	lastX, lastY := 0, 0
	for _, road := range roads {
		out.add(int(road.Class), len(road.Line))
		for _, point := range road.Line {
			x, y := nearest(point[0]*roadSteps), nearest(point[1]*roadSteps)
			out.add(x-lastX, y-lastY)
			lastX, lastY = x, y
		}
	}
	return out
}

// heat makes a frame of each run of periods. The square root keeps quiet streets apart in one byte.
func heat(weights [][]float64, periods int) []byte {
	var frames [][]float64
	heaviest := 0.0
	for run := range slices.Chunk(weights, periods) {
		frame := run[0]
		if len(run) > 1 {
			frame = make([]float64, len(frame))
			for _, period := range run {
				for cell, weight := range period {
					frame[cell] += weight / float64(len(run))
				}
			}
		}
		for _, weight := range frame {
			if weight > heaviest {
				heaviest = weight
			}
		}
		frames = append(frames, frame)
	}
	levels := make([]byte, 0, len(frames)*len(frames[0]))
	for _, frame := range frames {
		for _, weight := range frame {
			levels = append(levels, byte(float64(heatLevels*math.Sqrt(ratio(weight, heaviest)))+0.5))
		}
	}
	return levels
}
