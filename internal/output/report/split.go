package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Share is a plan's place in a budget that a region's cities share. Traffic is counted in the city's
// weights, which are vehicle-kilometres times any priorities.
type Share struct {
	Sum float64 `json:"shared_budget"`
	// Traffic is all the city's.
	Traffic float64 `json:"traffic"`
	// NextMoney more would cover NextTraffic more. Both are 0 if no larger budget that was tried covers more.
	NextMoney   float64 `json:"next_money"`
	NextTraffic float64 `json:"next_traffic"`
	// Trials counts the budgets that the city was planned with.
	Trials int `json:"trials"`
}

// nextRate is the traffic that the next money covers, for each unit of it.
func (s *Share) nextRate() float64 {
	if s.NextMoney == 0 {
		return 0
	}
	return s.NextTraffic / s.NextMoney
}

func (o *Outcome) coveredTraffic() float64 { return float64(o.NSTC * o.Share.Traffic) }

func (r Row) hasShare() bool { return r.Outcome != nil && r.Outcome.Share != nil }

// Split is how one scenario's budget was shared.
type Split struct {
	Scenario string
	// Finding is the result in a sentence, and Cautions say what bears on it.
	Finding  string
	Cautions []string
	Parts    []Part
}

// Part is one city's row of a [Split], in words.
type Part struct {
	City, Link string
	// Money is the city's part, Covered the traffic that it covers, and Rate what each unit of the next money adds.
	Money, Covered, Next, Rate string
	Bar                        bar
}

// SplitLegend explains the figures of a [Split].
const SplitLegend = "Traffic is in vehicle-km over the time planned, times any priorities. " +
	"The next money is the further sum that paid best of those tried in a city, shown with the traffic that it adds, and the same for each 1 spent."

// Splits describes the scenarios in which some plan has a share.
func Splits(rows []Row) (splits []Split) {
	for _, row := range rows {
		if row.hasShare() && !slices.ContainsFunc(splits, func(s Split) bool { return s.Scenario == row.Scenario }) {
			splits = append(splits, newSplit(row, rows))
		}
	}
	return splits
}

func newSplit(first Row, rows []Row) Split {
	s, sum := Split{Scenario: first.Scenario}, first.Outcome.Share.Sum
	var (
		cost, traffic, covered float64
		failed, pending        []string
		unlike                 *Row
	)
	for _, row := range rows {
		switch o := row.Outcome; {
		case row.Scenario != s.Scenario:
		case row.hasShare():
			cost, traffic, covered = cost+o.Cost, traffic+o.Share.Traffic, covered+o.coveredTraffic()
			if s.Parts = append(s.Parts, newPart(row)); unlike == nil && o.seconds() != first.Outcome.seconds() {
				unlike = &row
			}
		case row.state() == "failed":
			failed = append(failed, row.City)
		default:
			pending = append(pending, row.City)
		}
	}
	s.Finding = fmt.Sprintf("Of the %s that is shared, the plans spend %s. They cover %s of their cities' traffic together: %s of %s vehicle-km.",
		Money(sum), Money(cost), Percent(ratio(covered, traffic)), amount(covered), amount(traffic))
	if len(failed) > 0 {
		s.Cautions = append(s.Cautions, "The money is split between the cities that could be planned. These could not: "+Few(failed)+".")
	}
	if len(pending) > 0 {
		s.Cautions = append(s.Cautions, "These figures lack the plans that are not yet made: "+Few(pending)+".")
	}
	if unlike != nil {
		s.Cautions = append(s.Cautions, fmt.Sprintf("%s is planned over %s, and %s over %s. A longer time holds more traffic and so draws more money; "+
			"for a fair split, plan every city over the same time.", first.City, span(first.Outcome.seconds()), unlike.City, span(unlike.Outcome.seconds())))
	}
	return s
}

func (o *Outcome) seconds() int { return o.Slots * o.SlotSeconds }

func newPart(row Row) Part {
	share := row.Outcome.Share
	p := Part{
		City: row.City, Link: reportLink(row.Dir), Money: Money(row.Outcome.Budget), Covered: amount(row.Outcome.coveredTraffic()),
		Next: "nothing", Rate: amount(share.nextRate()), Bar: bar{Parts: solid("score", row.Outcome.Budget, share.Sum)},
	}
	if share.NextMoney > 0 {
		p.Next = amount(share.NextTraffic) + " for " + Money(share.NextMoney)
	}
	return p
}

// amount writes traffic whole, or to three figures if it is little.
func amount(traffic float64) string {
	if traffic < 100 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(traffic, 'g', 3, 64), 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return grouped(strconv.FormatFloat(math.Round(traffic), 'f', 0, 64))
}
