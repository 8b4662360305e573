package scene

import (
	"fmt"
	"slices"

	"rsuplan/internal/city/purchase"
	"rsuplan/internal/fault"
	"rsuplan/model"
)

// Through returns the units that are in place once a phase is done, the existing ones included.
func (s *Scene) Through(phase int) []Unit {
	return slices.DeleteFunc(slices.Clone(s.Units), func(u Unit) bool { return u.Phase > phase })
}

// Phases counts what each phase costs and covers together with the earlier ones, from the units alone, so
// it gives no bounds. It fails if a unit is in no phase, or a phase passes its sum. A plan whose params
// have no phases has none, whatever its units say.
func (s *Scene) Phases() ([]model.Phase, error) {
	params := s.Plan.Params
	if len(params.Phases) == 0 {
		return nil, nil
	}
	phases := make([]model.Phase, len(params.Phases)+1)
	for _, u := range s.Units {
		if u.Kind != Existing && (u.Phase < 1 || u.Phase > len(phases)) {
			return nil, fault.New("", fmt.Sprintf("the %s unit %s is in none of the plan's %d phases", u.Kind, u.Label, len(phases)),
				fmt.Sprintf(`give it a "phase" from 1 to %d, or remove params.phases`, len(phases)))
		}
	}
	for i, budget := range append(slices.Clip(params.Phases), params.Budget) {
		units := s.Through(i + 1)
		phases[i] = model.Phase{Budget: budget, NSTC: s.Score(params.WindowSlots, daysOf(units)...)}
		for _, u := range units {
			phases[i].Cost += u.Cost
		}
		if !purchase.Affords(budget, phases[i].Cost) {
			return nil, fault.New("", fmt.Sprintf("by the end of phase %d the plan costs %g, over the sum of %g", i+1, phases[i].Cost, budget),
				"move a unit to a later phase, or raise that sum in params.phases")
		}
	}
	return phases, nil
}
