package layers

import (
	"fmt"
	"slices"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

// fewValues is as many as a column of lanes or classes has.
const fewValues = 16

func (v *survey) tellMeasure() {
	first, last := v.title(v.counts[0]), v.title(v.counts[len(v.counts)-1])
	switch {
	case v.spans != nil:
		v.tell("the traffic is the %s columns %s to %s, one for each time of day", fmt.Sprint(len(v.counts)), first, last)
	case len(v.counts) > 1:
		how := [...]string{added: "the sum", averaged: "the mean", latest: "the latest"}[v.blend]
		v.tell("the traffic is %s of the columns %s", how, textio.List(v.titles(v.counts)))
	default:
		v.tell("the traffic is the column %s", first)
	}
	if v.chosen {
		v.steps[len(v.steps)-1] += " (" + columnFlag + " chooses another)"
	}
}

// explainRepeats deals with rows of the same place and time. A few are averaged with a warning. If they
// are the rule and some column tells them apart, adding and averaging are both guesses.
func (v *survey) explainRepeats(did summary) error {
	for column, c := range v.columns {
		if 5*len(did.repeated) < 2*did.readings {
			break
		}
		differ := 0
		for _, pair := range did.repeated {
			if pair[0].get(column) != pair[1].get(column) {
				differ++
			}
		}
		if c.taken || slices.Contains(v.counts, column) || isIdentifier(c.name) && !c.mentions(kinds) || 3*differ <= len(did.repeated) {
			continue
		}
		if values := v.distinct(column, fewValues+1); values <= fewValues && (!v.mostly(column, isNumber) || 2*values <= len(v.rows) && rank(c.name) == 0) {
			pair := did.repeated[slices.IndexFunc(did.repeated, func(p [2]*row) bool { return p[0].get(column) != p[1].get(column) })]
			return fault.At(v.name, pair[1].line,
				fmt.Sprintf("rows of one place and time differ in %s (%q, %q), and it is not clear whether they add up",
					v.title(column), textio.Show(pair[0].get(column)), textio.Show(pair[1].get(column))),
				"rename that column direction, lane or class to add them, or date to average them, or keep only the rows that you want")
		}
	}
	for _, pair := range slices.Compact(did.repeated) {
		v.warn(pair[1], "the row has the place and time of an earlier one, and no column tells them apart; they are averaged")
	}
	return nil
}

// announce tells in one sentence what a row is, and how the rows became each place's traffic.
func (v *survey) announce(did summary) {
	row := []string{"place"}
	var added []string
	for _, column := range slices.Concat(v.parting, []int{v.counter}) {
		if !did.added[column] {
			continue
		}
		noun := "class"
		switch column {
		case v.direction:
			noun = "direction"
		case v.lane:
			noun = "lane"
		case v.counter:
			noun = "counter"
		}
		row, added = append(row, noun+" ("+v.title(column)+")"), append(added, v.title(column))
	}
	if v.time >= 0 {
		row = append(row, "time of day ("+v.title(v.time)+")")
	}
	if len(added) > 0 {
		v.tell("rows that differ in %s are added together", inWords(added, "or"))
	}
	if did.averagedDays || did.droppedOld {
		row = append(row, "date")
	}
	if did.averagedDays {
		v.tell("the days counted at each place are averaged")
	}
	if did.droppedOld {
		v.tell("counts more than a year older than a place's latest are left out")
	}
	if v.year >= 0 && v.distinct(v.year, 2) > 1 {
		row = append(row, "year ("+v.title(v.year)+")")
	}
	v.assume("a row is one " + inWords(row, "and") + "; " + strings.Join(v.steps, "; "))
	if did.oneWay > 0 {
		v.notes.Warn(v.name, 0, fmt.Sprintf("only one direction is counted at %s, and is taken for all the traffic there", textio.Count(did.oneWay, "place")))
	}
}

func inWords(items []string, conjunction string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
}
