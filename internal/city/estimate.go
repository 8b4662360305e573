package city

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/codec"
	"rsuplan/internal/source"
)

// Estimate is how far to trust traffic that was estimated from the road network.
type Estimate struct {
	// ExpectedError is the median error of the estimate in other places, with no counts.
	ExpectedError float64
	Checks        []Check
	// Suggestions are where new counts would help most, the best first.
	Suggestions []Suggestion
	// Doubts has one for each cell or street point.
	Doubts []Doubt
}

// Check sets a road's count beside the estimate that was made without it, in vehicles a day.
type Check struct {
	Road               string
	Counted, Estimated float64
}

// Suggestion is a place to count, with the vehicles a day that are estimated there.
type Suggestion struct {
	Road  string
	Class source.Class
	// At is in the units of [Locator].
	At    orb.Point
	Daily float64
}

// Doubt is the uncertainty of a place's traffic. Places on one road, or of one class, are wrong together.
type Doubt struct {
	Road  int32
	Class source.Class
	// Spread is the standard deviation of the traffic's logarithm, in hundredths.
	Spread uint8
}

// EnoughChecks is how many counted roads it takes to measure the estimate's error.
const EnoughChecks = 10

// Error returns the median of the estimate's misses, as a share of the count. own says that it is of
// this city's counts; otherwise it is the error to expect.
func (e *Estimate) Error() (median float64, own bool) {
	if len(e.Checks) < EnoughChecks {
		return e.ExpectedError, false
	}
	misses := make([]float64, len(e.Checks))
	for i, check := range e.Checks {
		misses[i] = math.Abs(check.Estimated/check.Counted - 1)
	}
	slices.Sort(misses)
	return math.Round((misses[len(misses)/2]+misses[(len(misses)-1)/2])/2*1000) / 1000, true
}

func codeEstimate(c *codec.Coder, e *Estimate) {
	c.Float(&e.ExpectedError)
	codec.List(c, &e.Checks, func(c *codec.Coder, check *Check) {
		c.String(&check.Road)
		c.Float(&check.Counted)
		c.Float(&check.Estimated)
	})
	codec.List(c, &e.Suggestions, func(c *codec.Coder, s *Suggestion) {
		c.String(&s.Road)
		codec.Enum(c, &s.Class, source.Service)
		c.Point(&s.At)
		c.Float(&s.Daily)
	})
	codec.List(c, &e.Doubts, func(c *codec.Coder, d *Doubt) {
		road := int(d.Road)
		if c.Int(&road); int32(road) != d.Road {
			d.Road = int32(road) // only in reading: a city that is written may be in use
		}
		codec.Enum(c, &d.Class, source.Service)
		codec.Enum(c, &d.Spread, 255)
	})
}
