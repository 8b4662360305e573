package settings

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"rsuplan/internal/fault"
)

// streetsOnly names the settings that mean nothing in cells.
func streetsOnly() []string { return []string{"spacing", "buildings", "poles", "shift"} }

// inCells reports whether the layer is known to ask for cells. An instance's model shows only once it is read.
func (l Layer) inCells() bool {
	if !l.Has("model") {
		return !l.Has("instance")
	}
	return !slices.ContainsFunc(l["model"].Texts, func(text string) bool { return strings.EqualFold(strings.TrimSpace(text), "streets") })
}

func (l Layer) checkModel() error {
	var faults []error
	for _, name := range streetsOnly() {
		if value, given := l[name]; given && l.inCells() {
			cure := "add --model streets, or leave it out"
			if value.Dir != "" {
				cure = "add model: streets, or leave it out"
			}
			faults = append(faults, value.blame(name, fault.New("", "belongs to the street model, and this city is planned in cells", cure)))
		}
	}
	return errors.Join(faults...)
}

// firstIsUsual reads a choice whose first word is stored as no word at all.
func firstIsUsual(at field[string], choices ...string) reader {
	r := scalar(func(text string) (string, error) {
		word, err := oneOf(choices)(text)
		if word == choices[0] {
			return "", nil
		}
		return word, err
	}, at)
	r.Choices = choices
	return r
}

// buildings reads map, none, or the path of a file.
func buildings(at field[string]) reader {
	return reader{Input: true, read: func(s *Settings, v Value) (err error) {
		switch word := strings.ToLower(strings.TrimSpace(v.Texts[0])); word {
		case "map":
			*at(s) = ""
		case "none":
			*at(s) = word
		default:
			*at(s), err = findInput(v.Dir, v.Texts[0])
			if input, ok := errors.AsType[*fault.Input](err); ok && !strings.ContainsAny(word, `./\`) {
				input.Cure = "give map, none, or the path of a file"
			}
		}
		return err
	}}
}

func parseSpacing(text string) (float64, error) {
	meters, err := parseRange(text)
	if err != nil {
		return 0, refuse(text, "is not a distance from 1 to 100000 metres", "give the spacing in metres, as in 50")
	}
	return meters, nil
}

var shiftTimes = lazyPattern(`^(\d\d?)(?:[:.h]([0-5]\d)(?::([0-5]\d))?)? *(?:-|–|to) *(\d\d?)(?:[:.h]([0-5]\d)(?::([0-5]\d))?)?$`)

// parseShift reads two times of one day as seconds after midnight. "all" lifts a shift that a weaker layer has set.
func parseShift(text string) (*[2]int, error) {
	const midnight = 24 * 3600
	if strings.EqualFold(text, "all") {
		return nil, nil
	}
	parts := shiftTimes().FindStringSubmatch(text)
	if parts == nil {
		return nil, refuse(text, "is not two times of day", "write it as in 07:00-19:00")
	}
	var shift [2]int
	for i, digits := range parts[1:] {
		number, _ := strconv.Atoi(digits) // minutes and seconds that are left out are 0
		shift[i/3] = shift[i/3]*60 + number
	}
	if shift[1] == 0 {
		shift[1] = midnight
	}
	switch {
	case shift[0] == shift[1]:
		return nil, refuse(text, "ends as it begins", "give a later end, as in 07:00-19:00, or leave it out for all the time")
	case shift[1] < shift[0] || shift[1] > midnight:
		return nil, refuse(text, "runs past midnight, and a plan is of one day", "end it at 24:00 or before, as in 18:00-24:00")
	}
	return &shift, nil
}
