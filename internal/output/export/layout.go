package export

import (
	"math"
	"strconv"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
)

// antennaHeight is in metres, as in the Veins example.
const antennaHeight = 3

// layout is a scene with the frames that simulators use. A unit's number is its index in Units.
type layout struct {
	*scene.Scene
	locator *city.Locator
}

// label names a unit for a comment. Quoting keeps a name on its line, and ends it with no backslash.
func label(u *scene.Unit) string {
	text := u.Kind.String() + " " + strconv.QuoteToGraphic(u.ID)
	if u.Street != "" && !u.Kind.Moves() {
		text += " on " + strconv.QuoteToGraphic(u.Street)
	}
	return text
}

func (l *layout) hasNet() bool { return l.locator.InNet() }

func (l *layout) inNet(place int) orb.Point { return l.locator.Net(l.At(place)) }

// unitMetres assumes the side that the default radio range gives, for cells that state none.
func (l *layout) unitMetres() float64 {
	if l.UnitMeters > 0 {
		return l.UnitMeters
	}
	return 300 * math.Sqrt2
}

// byClock turns seconds since the first slot into seconds after midnight.
func (l *layout) byClock(seconds float64) float64 { return float64(l.City.StartSeconds) + seconds }

func metres(v float64) string { return strconv.FormatFloat(v, 'f', 2, 64) }

func degrees(v float64) string { return strconv.FormatFloat(v, 'f', 6, 64) }
