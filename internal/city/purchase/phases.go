package purchase

import (
	"fmt"

	"rsuplan/internal/fault"
)

// mostPhases bounds the work, since each phase is also planned alone.
const mostPhases = 24

func (t Terms) validatePhases() error {
	const cure = "give rising sums below the budget, each counting the money of all earlier phases"
	switch {
	case len(t.Phases) > mostPhases:
		return fault.New("--phases", fmt.Sprintf("there are %d sums", len(t.Phases)), fmt.Sprintf("give at most %d", mostPhases))
	case len(t.Phases) > 0 && t.TargetCoverage > 0:
		return fault.New("--phases", "phases share out a budget, and --target-coverage has none", "plan for the target first, then give its cost as --budget")
	}
	earlier := 0.0
	for _, sum := range t.Phases {
		switch {
		case !(sum > earlier):
			return fault.New("--phases", fmt.Sprintf("%.14g is not above %.14g", sum, earlier), cure)
		case sum >= t.Budget:
			return fault.New("--phases", fmt.Sprintf("%.14g is not below the budget of %.14g", sum, t.Budget), cure)
		}
		earlier = sum
	}
	return nil
}
