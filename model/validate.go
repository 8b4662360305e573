package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rsuplan/internal/city/purchase"
	"rsuplan/internal/codec/wire"
	"rsuplan/internal/fault"
)

// Validate reports the first way in which the instance breaks its format. It puts each vehicle's
// visits in time order.
func (in *Instance) Validate() error {
	switch {
	case in.Slots < 1 || in.Slots > wire.MaxSlots:
		return fault.New("", fmt.Sprintf(`"slots" is %d`, in.Slots), fmt.Sprintf("give the number of slots in the day, from 1 to %d", wire.MaxSlots))
	case in.SlotSeconds < 1:
		return fault.New("", fmt.Sprintf(`"slot_seconds" is %d`, in.SlotSeconds), "give a slot's length, at least 1")
	case len(in.Cells) == 0:
		return fault.New("", `there are no "cells"`, "list at least one [column, row]")
	case !finite(in.CellMeters):
		return fault.New("", fmt.Sprintf(`"cell_meters" is %g`, in.CellMeters), "give a cell's side in metres, or leave it out")
	}
	for _, check := range []func() error{in.validateCells, in.validateEdges, in.validateWeights, in.validateTransit} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// finite reports whether v is a number that is not negative.
func finite(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }

func (in *Instance) hasCell(cell int) bool { return cell >= 0 && cell < len(in.Cells) }

func (in *Instance) unknownCell(who string, cell int) error {
	return in.places().Unknown(who, cell)
}

func (in *Instance) validateCells() error {
	seen := make(map[[2]int]int, len(in.Cells))
	for i, at := range in.Cells {
		if j, twice := seen[at]; twice {
			return fault.New("", fmt.Sprintf("cells %d and %d are both at %v", j, i, at), "list each cell once")
		}
		seen[at] = i
	}
	if in.Centers != nil && len(in.Centers) != len(in.Cells) {
		return fault.New("", fmt.Sprintf(`there are %d "centers" for %d cells`, len(in.Centers), len(in.Cells)), "give one a cell, or leave them out")
	}
	for i, at := range in.Centers {
		if !(math.Abs(at[0]) <= 180 && math.Abs(at[1]) <= 90) {
			return fault.New("", fmt.Sprintf("the centre of cell %d, %v, is not on Earth", i, at), "give [longitude, latitude] in degrees")
		}
	}
	return nil
}

func (in *Instance) validateEdges() error {
	for i, edge := range in.Edges {
		for _, cell := range edge {
			if !in.hasCell(cell) {
				return in.unknownCell(fmt.Sprintf("edge %d", i), cell)
			}
		}
		a, b := in.Cells[edge[0]], in.Cells[edge[1]]
		if max(a[0]-b[0], b[0]-a[0])+max(a[1]-b[1], b[1]-a[1]) != 1 {
			return fault.New("", fmt.Sprintf("edge %d joins cells %d at %v and %d at %v, which share no side", i, edge[0], a, edge[1], b), "remove the edge")
		}
	}
	return nil
}

func (in *Instance) validateWeights() error {
	w := in.Weights
	if w.PeriodSlots < 1 {
		return fault.New("", `"weights" needs a "period_slots" of at least 1`, "say how many slots each row of values lasts")
	}
	if periods := (in.Slots-1)/w.PeriodSlots + 1; len(w.Values) != periods {
		return fault.New("", fmt.Sprintf(`"weights" has %d rows of values`, len(w.Values)),
			fmt.Sprintf("%d slots in periods of %d need %d", in.Slots, w.PeriodSlots, periods))
	}
	for p, row := range w.Values {
		if len(row) != len(in.Cells) {
			return fault.New("", fmt.Sprintf("period %d has %d weights for %d cells", p, len(row), len(in.Cells)), "give one weight a cell")
		}
		if cell := slices.IndexFunc(row, func(v float64) bool { return !finite(v) }); cell >= 0 {
			return fault.New("", fmt.Sprintf("cell %d has the weight %g in period %d", cell, row[cell], p), "a weight is 0 or more")
		}
	}
	switch total := in.totalWeight(); {
	case total == 0:
		return fault.New("", "every weight is 0, so there is no traffic to cover", "give some cell a weight")
	case total < 1e-200 || total > 1e200:
		return fault.New("", fmt.Sprintf("the weights add up to %g", total), "scale them nearer to 1")
	}
	return nil
}

func (in *Instance) validateTransit() error {
	seen := make(map[string]bool, len(in.Transit))
	for i, v := range in.Transit {
		if v.ID == "" || seen[v.ID] {
			return fault.New("", fmt.Sprintf("transit vehicle %d has the id %q", i, v.ID), "give each vehicle an id of its own")
		}
		seen[v.ID] = true
		byTime := func(a, b Visit) int { return cmp.Compare(a.First, b.First) }
		if !slices.IsSortedFunc(v.Visits, byTime) {
			slices.SortStableFunc(v.Visits, byTime)
		}
		free := 0
		for _, visit := range v.Visits {
			switch {
			case !in.hasCell(visit.Cell):
				return in.unknownCell(fmt.Sprintf("vehicle %q", v.ID), visit.Cell)
			case visit.First < 0 || visit.Last < visit.First || visit.Last >= in.Slots:
				return fault.New("", fmt.Sprintf("vehicle %q has a visit from slot %d to %d", v.ID, visit.First, visit.Last),
					fmt.Sprintf("a visit runs forward, within slots 0 to %d", in.Slots-1))
			case visit.First < free:
				return fault.New("", fmt.Sprintf("vehicle %q has two visits in slot %d", v.ID, visit.First), "a vehicle is in at most one cell a slot")
			}
			free = visit.Last + 1
		}
	}
	return nil
}

// Validate reports the first way in which the params make no sense for the instance.
func (p *Params) Validate(in *Instance) error {
	if p.Shift != nil || len(p.AddedPoints) > 0 {
		return fault.New("", "a shift and added points belong to the street model, and this city is in cells", "leave them out")
	}
	return p.terms().Validate(in.places())
}

func (in *Instance) places() purchase.Places {
	return purchase.Places{Noun: "cell", Count: len(in.Cells)}
}

func (p *Params) terms() purchase.Terms {
	return purchase.Terms{
		Budget: p.Budget, WindowSlots: p.WindowSlots, TargetCoverage: p.TargetCoverage,
		Prices: [3]float64{p.CostStatic, p.CostTransit, p.CostControllable},
		Limits: [3]*int{p.MaxStatic, p.MaxTransit, p.MaxControllable},
		Depots: p.DepotCells, ClosedTours: p.ClosedTours, Existing: p.ExistingCells, Sites: purchase.Sites(p.Sites),
		Phases: p.Phases, Districts: purchase.Districts(p.Districts), Floor: p.MinDistrictCoverage,
	}
}
