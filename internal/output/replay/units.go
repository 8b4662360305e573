package replay

import (
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// antenna is a unit at one moment.
type antenna struct {
	at          orb.Point
	underground bool
}

// units follows a plan's units through the day.
type units struct {
	points    [][2]float64
	below     map[int]bool
	radio     *streets.Radio
	fixed     []antenna
	nearFixed *geo.Buckets
	// ahead is what is left of each moving unit's spells, and moving holds those on the map now.
	ahead  [][]model.Passes
	moving []antenna
}

func newUnits(s *scene.Scene) *units {
	in := s.Network
	u := &units{points: in.Points, below: map[int]bool{}, radio: streets.NewRadio(in)}
	for _, point := range in.Underground {
		u.below[int(point)] = true
	}
	for _, unit := range s.Fixed() {
		u.fixed = append(u.fixed, antenna{in.Points[unit.Home()], u.below[unit.Home()]})
	}
	u.nearFixed = geo.NewBuckets(in.Range, len(u.fixed), func(i int) orb.Bound { return u.fixed[i].at.Bound().Pad(in.Range) })
	for _, unit := range s.Moving() {
		u.ahead = append(u.ahead, s.Spells(&unit))
	}
	return u
}

// advance moves the units on to a second of the plan's day. They drive steadily from point to point.
func (u *units) advance(now float64) {
	u.moving = u.moving[:0]
	for i := range u.ahead {
		if u.ahead[i] = scene.DropPast(u.ahead[i], now, true); len(u.ahead[i]) == 0 || u.ahead[i][0][0].Arrive > now {
			continue
		}
		spell := u.ahead[i][0]
		from := spell[0]
		unit := antenna{u.points[from.Point], u.below[from.Point]}
		if now > from.Leave {
			to := spell[1]
			unit = antenna{flat.Between(unit.at, u.points[to.Point], (now-from.Leave)/(to.Arrive-from.Leave)), unit.underground || u.below[to.Point]}
		}
		u.moving = append(u.moving, unit)
	}
}

// reach reports whether any unit has a place in range now.
func (u *units) reach(at orb.Point, underground bool) bool {
	serves := func(unit antenna) bool {
		return unit.underground == underground && u.radio.Reaches(unit.at, at, underground)
	}
	for i := range u.nearFixed.Near(at, 0) {
		if serves(u.fixed[i]) {
			return true
		}
	}
	return slices.ContainsFunc(u.moving, serves)
}
