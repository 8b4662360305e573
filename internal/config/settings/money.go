package settings

import (
	"errors"
	"fmt"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

const phasesCure = "give rising sums below the budget, each counting the money of all earlier phases, as in 100,200 for a budget of 300"

func parseYears(text string) (float64, error) {
	years, err := parseNumber(text)
	if err != nil || years < 0 || years > config.MostYears {
		return 0, refuse(text, fmt.Sprintf("is not a number of years from 0 to %d", config.MostYears), "give how long the units are kept, as in 10")
	}
	return years, nil
}

func parsePhases(texts []string) ([]float64, error) {
	sums, err := parseEach(texts, parseMoney)
	for i, word := range items(texts)[:len(sums)] {
		switch {
		case i > 0 && len(word) == 3 && word[0] == '0' && word[1] != '.':
			return nil, refuse(word, "looks like part of a larger number", "commas part the sums, so write 1000 for 1,000")
		case i == 0 && sums[i] == 0:
			return nil, refuse(word, "buys nothing in the first phase", phasesCure)
		case i > 0 && sums[i] <= sums[i-1]:
			return nil, refuse(word, fmt.Sprintf("is not above %.14g, the sum before it", sums[i-1]), phasesCure)
		}
	}
	return sums, err
}

// checkMoney refuses upkeep, phases and a floor that lack what gives them their meaning.
func (l Layer) checkMoney(s config.Scenario) error {
	var faults []error
	blame := func(name, cause, cure string) {
		faults = append(faults, l[name].blame(name, fault.New("", cause, cure)))
	}
	for kind, upkeep := range []float64{s.UpkeepStatic, s.UpkeepTransit, s.UpkeepControllable} {
		if name := "upkeep-" + [...]string{"static", "transit", "controllable"}[kind]; upkeep > 0 && !l.Has("years") {
			blame(name, "is paid each year, and no number of years is given", "add "+l[name].beside("years", "10")+", or leave the upkeep out")
			break
		}
	}
	switch last := len(s.Phases) - 1; {
	case last < 0:
	case l.Has("target-coverage"):
		faults = append(faults, l.clash("phases", "target-coverage", "plan for the target first, then give its cost as the budget"))
	case l.Has("budget") && s.Phases[last] >= s.Budget:
		blame("phases", fmt.Sprintf("%.14g is not below the budget of %.14g, which is itself the last phase", s.Phases[last], s.Budget), phasesCure)
	}
	if s.MinDistrictCoverage > 0 && s.Districts == "" {
		const floor = "min-district-coverage"
		blame(floor, "no districts are given", "add "+l[floor].beside("districts", "FILE")+", a layer of named areas")
	}
	return errors.Join(faults...)
}

// beside writes another setting as it would be written where the value came from.
func (v Value) beside(name, value string) string {
	if v.Dir != "" {
		return name + ": " + value
	}
	return "--" + name + " " + value
}
