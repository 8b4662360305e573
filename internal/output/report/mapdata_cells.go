package report

import (
	"slices"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
)

// roadSteps is how many positions a road's point can take across a cell.
const roadSteps = 256

// cellMap is the ground of a map in cells; web/script/cells.js reads it.
type cellMap struct {
	// Cells holds each cell's column, row, two coordinates and street, less the last cell's.
	Cells packed `json:"cells"`
	// Roads holds each road's class, its number of points, and each point less the one before.
	Roads packed `json:"roads"`
	// Heat holds a byte a cell for each frame: the square root of its share of the heaviest weight.
	Heat []byte `json:"heat"`
}

func (data *mapData) layCells(s *scene.Scene, names *nameList) {
	in := s.City.Instance
	periods := (s.Periods() + mostFrames - 1) / mostFrames
	data.FrameSlots, data.UnitMeters, data.Depots = periods*s.PeriodSlots, in.CellMeters, s.Plan.Params.DepotCells
	data.Cells = &cellMap{Roads: packRoads(s.City.Roads), Heat: heat(in.Weights.Values, periods)}
	var last [5]int
	for cell, place := range in.Cells {
		first, second := data.Addresses.whole(cell)
		next := [5]int{place[0], place[1], first, second, names.index(s.Street(cell))}
		data.Cells.Cells.addChange(last[:], next[:]...)
	}
	for i, u := range s.Units {
		cell, end := 0, 0
		for _, stay := range u.Stays {
			visit := s.Visit(stay)
			data.Units[i].Visits.add(visit.Cell-cell, visit.First-end, visit.Last+1-visit.First)
			cell, end = visit.Cell, visit.Last+1
		}
	}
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

// heat makes a frame of each run of periods.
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
			levels = append(levels, heatLevel(weight, heaviest))
		}
	}
	return levels
}
