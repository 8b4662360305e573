package gridder

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// Params turns a scenario into the terms of a purchase in one city: the window into slots, and places
// into cells. Each of depots, existing and sites is nil if the scenario names no such file.
func Params(c *city.City, s config.Scenario, depots, existing, sites *source.Data) (model.Params, fault.Notes, error) {
	var notes fault.Notes
	p := model.Params{
		Budget: s.Budget, TargetCoverage: s.TargetCoverage,
		CostStatic: s.CostStatic, CostTransit: s.CostTransit, CostControllable: s.CostControllable,
		MaxStatic: s.MaxStatic, MaxTransit: s.MaxTransit, MaxControllable: s.MaxControllable,
		ClosedTours: s.ClosedTours || depots != nil,
	}
	if p.TargetCoverage > 0 {
		p.Budget = 0
	}
	var err error
	if p.WindowSlots, err = windowSlots(c.Instance, s.Window, &notes); err != nil {
		return p, notes, err
	}
	var prices [3]map[int]float64
	for i, list := range []placeList{{depots, "--depots", "depots"}, {existing, "--existing", "existing units"}, {sites, "--sites", "sites"}} {
		if list.data == nil {
			continue
		}
		if prices[i], err = list.cells(c, s.CostStatic, &notes); err != nil {
			return p, notes, err
		}
	}
	p.DepotCells, p.ExistingCells = slices.Sorted(maps.Keys(prices[0])), slices.Sorted(maps.Keys(prices[1]))
	for _, cell := range slices.Sorted(maps.Keys(prices[2])) {
		p.Sites = append(p.Sites, model.Site{Cell: cell, Cost: prices[2][cell]})
	}
	return p, notes, p.Validate(c.Instance)
}

func windowSlots(in *model.Instance, window time.Duration, notes *fault.Notes) (int, error) {
	slot := time.Duration(in.SlotSeconds) * time.Second
	if window == 0 {
		return 1, nil
	}
	// A whole day is what it says even where the slot does not divide it.
	if window == 24*time.Hour && float64(in.Slots-1)*slot.Seconds() < fullDay && window%slot != 0 {
		return in.Slots, nil
	}
	if window < 0 || window%slot != 0 {
		shorter := max(window/slot, 1) * slot
		return 0, fault.New("--window", fmt.Sprintf("%s is not a multiple of the slot, which is %s", config.FormatDuration(window), config.FormatDuration(slot)),
			fmt.Sprintf("use %s or %s", config.FormatDuration(shorter), config.FormatDuration(shorter+slot)))
	}
	if slots := int(window / slot); slots <= in.Slots {
		return slots, nil
	}
	notes.Assumed = append(notes.Assumed, fmt.Sprintf("the window of %s is longer than the %s planned, so all of that is one window",
		config.FormatDuration(window), config.FormatDuration(time.Duration(in.Slots)*slot)))
	return in.Slots, nil
}

// placeList is a file of places, with the flag that named it and what messages call them.
type placeList struct {
	data         *source.Data
	flag, things string
}

// cells returns the cells of the places, each with the lowest cost among its places.
func (l placeList) cells(c *city.City, usualCost float64, notes *fault.Notes) (map[int]float64, error) {
	notes.Merge(l.data.Notes)
	if len(l.data.Places) == 0 {
		return nil, fault.New(l.flag, "the file lists no "+l.things, "list some, or leave out "+l.flag)
	}
	locator, file := c.Locator(), l.data.Places[0].File
	toGrid, located := locator.FromLonLat, locator.OnEarth()
	if l.data.Planar {
		toGrid, located = locator.FromNet, locator.InNet()
	}
	costs := map[int]float64{}
	var missed []orb.Point
	for _, place := range l.data.Places {
		var cell int
		switch {
		case place.Cell != nil:
			if cell = *place.Cell; cell < 0 || cell >= len(c.Instance.Cells) {
				return nil, fault.At(place.File, place.Line, fmt.Sprintf("there is no cell %d", cell),
					fmt.Sprintf("cells are numbered 0 to %d", len(c.Instance.Cells)-1))
			}
		case !located && l.data.Planar:
			return nil, fault.New("--places-crs", "the city has no SUMO net for the "+l.things+" to lie in", "give the net with --sumo")
		case !located:
			return nil, fault.At(place.File, place.Line, "the city has no known place on Earth, so longitude and latitude cannot be used",
				`number the cells in a column "cell", or give a SUMO net's x and y with --places-crs net`)
		default:
			var ok bool
			if cell, ok = locator.Serving(toGrid(place.At)); !ok {
				notes.Warn(place.File, place.Line, "a place lies off the map, in no cell with a road, and is left out")
				missed = append(missed, place.At)
				continue
			}
		}
		cost := usualCost
		if place.Cost != nil {
			cost = *place.Cost
		}
		if least, seen := costs[cell]; !seen || cost < least {
			costs[cell] = cost
		}
	}
	switch {
	case len(costs) == 0 && l.data.Planar:
		return nil, fault.New(file, "all its "+l.things+" are off the map", cureNetMeters)
	case len(costs) == 0:
		return nil, offMapFault(file, l.things, "--places-crs", missed, extentOf(c.Instance.Centers), func(p orb.Point) bool {
			_, ok := locator.Serving(toGrid(p))
			return ok
		})
	}
	notes.Read = append(notes.Read, fmt.Sprintf("%s: %d %s lie in %d cells", file, len(l.data.Places)-len(missed), l.things, len(costs)))
	return costs, nil
}
