package gridder

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
	"rsuplan/model"
)

// Params turns a scenario into the terms of a purchase in one city: the window into slots, costs into
// whole prices, and places into cells or points. [Districts] adds the rest.
// Each of depots, existing and sites is nil if the scenario names no such file.
func Params(c *city.City, s config.Scenario, depots, existing, sites *source.Data) (model.Params, fault.Notes, error) {
	var notes fault.Notes
	p := model.Params{
		Budget: s.Budget, TargetCoverage: s.TargetCoverage,
		CostStatic: s.CostStatic, CostTransit: s.CostTransit, CostControllable: s.CostControllable,
		MaxStatic: s.MaxStatic, MaxTransit: s.MaxTransit, MaxControllable: s.MaxControllable,
		ClosedTours: s.ClosedTours || depots != nil, Phases: s.Phases,
	}
	if p.TargetCoverage > 0 {
		p.Budget = 0
	}
	var err error
	if p.WindowSlots, err = windowSlots(c, s.Window, &notes); err != nil {
		return p, notes, err
	}
	if p.Shift, err = shiftSeconds(c, s.Shift, &notes); err != nil {
		return p, notes, err
	}
	var prices [3]map[int]float64
	at := newPlacer(c)
	for i, list := range []placeList{{depots, "--depots", "depots", at.depot}, {existing, "--existing", "existing units", at.unit}, {sites, "--sites", "sites", at.unit}} {
		if list.data == nil {
			continue
		}
		if prices[i], err = list.locate(at, s.CostStatic, &notes); err != nil {
			return p, notes, err
		}
	}
	p.DepotCells, p.ExistingCells = slices.Sorted(maps.Keys(prices[0])), slices.Sorted(maps.Keys(prices[1]))
	for _, cell := range slices.Sorted(maps.Keys(prices[2])) {
		p.Sites = append(p.Sites, model.Site{Cell: cell, Cost: prices[2][cell]})
	}
	addUpkeep(&p, s, &notes)
	if c.Network == nil {
		return p, notes, p.Validate(c.Instance)
	}
	at.addPoints(&p)
	return p, notes, c.Network.ValidateParams(&p)
}

// shiftSeconds turns a shift from times of day into seconds from the start of slot 0.
func shiftSeconds(c *city.City, shift *[2]int, notes *fault.Notes) (*[2]float64, error) {
	switch {
	case shift == nil:
		return nil, nil
	case c.Network == nil:
		return nil, fault.New("--shift", "belongs to the street model, and this city is planned in cells", "leave it out, or plan on streets (--model streets)")
	}
	text := func(from, to int) string { return timeOfDay(from) + "-" + timeOfDay(to) }
	begin, end := c.StartSeconds, c.StartSeconds+c.Slots()*c.SlotSeconds()
	// A simulation may begin on a later day than its first.
	day := int(math.Floor(float64(begin-shift[1])/fullDay)+1) * fullDay
	first, last := max(shift[0]+day, begin), min(shift[1]+day, end)
	switch {
	case first >= last && c.Frame == nil:
		return nil, fault.New("--shift", fmt.Sprintf("%s lies outside the instance's time, which counts from 00:00 to %s", text(shift[0], shift[1]), timeOfDay(end)),
			"give a shift within that")
	case first >= last:
		return nil, fault.New("--shift", fmt.Sprintf("%s lies outside the time planned, which is %s", text(shift[0], shift[1]), text(begin, end)),
			"give a shift within that, or change begin and end in the .sumocfg")
	case c.Frame == nil && end != fullDay:
		notes.Assumed = append(notes.Assumed, "an instance's first slot is taken to begin at 00:00, so the shift is "+text(first, last)+" after its start")
	case last-first < shift[1]-shift[0]:
		notes.Assumed = append(notes.Assumed, fmt.Sprintf("the shift is cut to %s, to fit the time planned", text(first, last)))
	case end-begin > fullDay+c.SlotSeconds():
		notes.Assumed = append(notes.Assumed, "the time planned is longer than a day, and the shift is worked once, at the first chance")
	}
	return &[2]float64{float64(first - begin), float64(last - begin)}, nil
}

func timeOfDay(seconds int) string {
	text := fmt.Sprintf("%02d:%02d", seconds/hour, seconds/60%60)
	if seconds%60 != 0 {
		text += fmt.Sprintf(":%02d", seconds%60)
	}
	return text
}

func windowSlots(c *city.City, window time.Duration, notes *fault.Notes) (int, error) {
	slot := time.Duration(c.SlotSeconds()) * time.Second
	if window == 0 {
		return 1, nil
	}
	// A whole day is what it says even where the slot does not divide it.
	if window == 24*time.Hour && float64(c.Slots()-1)*slot.Seconds() < fullDay && window%slot != 0 {
		return c.Slots(), nil
	}
	if window < 0 || window%slot != 0 {
		shorter := max(window/slot, 1) * slot
		return 0, fault.New("--window", fmt.Sprintf("%s is not a multiple of the slot, which is %s", config.FormatDuration(window), config.FormatDuration(slot)),
			fmt.Sprintf("use %s or %s", config.FormatDuration(shorter), config.FormatDuration(shorter+slot)))
	}
	if slots := int(window / slot); slots <= c.Slots() {
		return slots, nil
	}
	notes.Assumed = append(notes.Assumed, fmt.Sprintf("the window of %s is longer than the %s planned, so all of that is one window",
		config.FormatDuration(window), config.FormatDuration(time.Duration(c.Slots())*slot)))
	return c.Slots(), nil
}
