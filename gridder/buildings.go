package gridder

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo/flat"
)

// fewBuildings is the buildings for each kilometre of road below which a map can hardly have them all.
// A town has some tens.
const fewBuildings = 2

// takeBuildings projects the outlines, and keeps those that may stand between a unit and a street.
func (a area) takeBuildings(rings []orb.Ring, net *roadnet.Net, settings config.City, notes *fault.Notes) ([][][2]float64, error) {
	if settings.Buildings == "none" {
		notes.Assumed = append(notes.Assumed, "no building blocks the radio, as --buildings none asks")
		return nil, nil
	}
	near, corners := nearStreets(net.Points, settings.Range), 0
	for _, ring := range rings {
		corners += len(ring)
	}
	var buildings [][][2]float64
	spare := make([][2]float64, 0, corners)
	for _, ring := range rings {
		outline, box := spare, orb.Bound{}
		for i, corner := range ring {
			at, ok := a.meters(corner)
			if !ok {
				outline = nil
				break
			}
			if at = flat.Rounded(at, 100); i == 0 {
				box = at.Bound()
			}
			outline, box = append(outline, at), box.Extend(at)
		}
		if outline = slices.Compact(outline); len(outline) >= 3 && near(box) {
			buildings, spare = append(buildings, slices.Clip(outline)), outline[len(outline):]
		}
	}
	if err := checkBuildings(len(buildings), settings.Limits, "use a smaller area (--bbox) or --buildings none, or "); err != nil {
		return nil, err
	}
	return buildings, noteBuildings(len(buildings), len(rings), net, settings, notes)
}

// nearStreets returns a test of whether a box may lie within range of a point.
func nearStreets(points [][2]float64, radioRange float64) func(orb.Bound) bool {
	side := max(radioRange, 100)
	squareOf := func(p orb.Point) square { return squareAt(orb.Point{p[0] / side, p[1] / side}) }
	held, last := map[square]bool{}, square{}
	for i, point := range points {
		if at := squareOf(point); i == 0 || at != last {
			held[at], last = true, at
		}
	}
	return func(box orb.Bound) bool {
		low, high := squareOf(box.Min), squareOf(box.Max)
		if float64(high[0]-low[0])*float64(high[1]-low[1]) > 100 {
			return true
		}
		for row := low[1] - 1; row <= high[1]+1; row++ {
			for column := low[0] - 1; column <= high[0]+1; column++ {
				if held[square{column, row}] {
					return true
				}
			}
		}
		return false
	}
}

func checkBuildings(count int, limits config.Limits, cure string) error {
	if int64(count) > limits.Buildings {
		return fault.New("", fmt.Sprintf("there are %d buildings, which passes the limit of %d", count, limits.Buildings), cure+"raise --limit-buildings")
	}
	return nil
}

func noteBuildings(kept, read int, net *roadnet.Net, settings config.City, notes *fault.Notes) error {
	if kept == 0 && read > 0 && settings.BuildingsFile() != "" {
		return fault.New("--buildings", "none of the file's buildings is near a street of the map", "check that the file is of this place, with longitude first")
	}
	km := 0.0
	for i := range net.Stretches {
		if s := &net.Stretches[i]; s.Way.Public {
			km += s.Meters / 1000
		}
	}
	found := "no buildings"
	if kept > 0 {
		found = "only " + textio.Count(kept, "building")
		notes.Read = append(notes.Read, textio.Count(kept, "building")+" near the streets, blocking the radio")
	}
	if float64(kept) < fewBuildings*km {
		notes.Warn("", 0, fmt.Sprintf("the map has %s along %.0f km of road, so the radio reaches further than it would in a town and the plan is too hopeful; "+
			"give outlines with --buildings FILE, or --buildings none for open country", found, max(km, 1)))
	}
	return nil
}
