package streets

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rsuplan/internal/city/purchase"
	"rsuplan/internal/codec/wire"
	"rsuplan/internal/fault"
	"rsuplan/model"
)

const (
	// maxMeters is well beyond the coordinates of any map projection.
	maxMeters = 1e9
	// maxDays is more than any simulation lasts. Routes are driven link by link, so their work grows with the days.
	maxDays    = 400
	daySeconds = 24 * 60 * 60
	// lateSeconds is how long a vehicle may run on after the day's end, as night services do.
	lateSeconds = daySeconds
	// ClockSlack is the seconds by which two times may differ and count as one.
	ClockSlack = 0.01
)

// Validate reports the first way in which the instance breaks its format. It puts each vehicle's
// passes in time order.
func (in *Instance) Validate() error {
	switch {
	case in.Slots < 1 || in.Slots > wire.MaxSlots:
		return fault.New("", fmt.Sprintf(`"slots" is %d`, in.Slots), fmt.Sprintf("give the number of slots in the day, from 1 to %d", wire.MaxSlots))
	case in.SlotSeconds < 1:
		return fault.New("", fmt.Sprintf(`"slot_seconds" is %d`, in.SlotSeconds), "give a slot's length, at least 1")
	case in.Horizon() > maxDays*daySeconds:
		return fault.New("", fmt.Sprintf("%d slots of %d seconds last over %d days", in.Slots, in.SlotSeconds, maxDays),
			`give "slot_seconds" in seconds, or plan a shorter time`)
	case !(in.Range >= 1 && in.Range <= maxMeters):
		return fault.New("", fmt.Sprintf(`"range_meters" is %g`, in.Range), "give the radio range in metres, at least 1")
	case len(in.Points) == 0:
		return fault.New("", `there are no "points"`, "list at least one [x, y]")
	case len(in.Points) > maxIndex || len(in.Buildings) > maxIndex:
		return fault.New("", fmt.Sprintf("there are over %d points or buildings", maxIndex), "plan a smaller area")
	case in.Added < 0 || in.own() < 1:
		return fault.New("", fmt.Sprintf(`"added" is %d, of %d points`, in.Added, len(in.Points)), "count only the last points, which a scenario added")
	}
	for _, check := range []func() error{in.validatePlaces, in.validateRoads, in.validateWeights, in.validateTransit} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// isAmount reports whether v is a number that is not negative.
func isAmount(v float64) bool { return v >= 0 && v <= math.MaxFloat64 }

func notAmount(v float64) bool { return !isAmount(v) }

func offPlane(at [2]float64) bool {
	return !(math.Abs(at[0]) <= maxMeters && math.Abs(at[1]) <= maxMeters)
}

func (in *Instance) places() purchase.Places {
	return purchase.Places{Noun: "point", Count: len(in.Points)}
}

// roadPlaces are the points that may have roads and traffic.
func (in *Instance) roadPlaces() purchase.Places {
	return purchase.Places{Noun: "road point", Count: in.own()}
}

func (in *Instance) validatePlaces() error {
	const cure = "give [x, y] in metres"
	if i := slices.IndexFunc(in.Points, offPlane); i >= 0 {
		return fault.New("", fmt.Sprintf("point %d is at %v", i, in.Points[i]), cure)
	}
	if len(in.LonLat) > 0 && len(in.LonLat) != len(in.Points) {
		return fault.New("", fmt.Sprintf(`"lonlat" has %d places for %d points`, len(in.LonLat), len(in.Points)), "give one a point, or leave it out")
	}
	for i, at := range in.LonLat {
		if !(math.Abs(at[0]) <= 180 && math.Abs(at[1]) <= 90) {
			return fault.New("", fmt.Sprintf(`the "lonlat" of point %d, %v, is not on Earth`, i, at), "give [longitude, latitude] in degrees")
		}
	}
	for i, ring := range in.Buildings {
		if len(ring) < 3 {
			return fault.New("", fmt.Sprintf("building %d has %d corners", i, len(ring)), "give at least 3, or remove it")
		}
		if corner := slices.IndexFunc(ring, offPlane); corner >= 0 {
			return fault.New("", fmt.Sprintf("building %d has a corner at %v", i, ring[corner]), cure)
		}
	}
	return nil
}

// firstUnknown returns the first of the points that is not among the places.
func firstUnknown(places purchase.Places, points ...int32) (point int, found bool) {
	for _, point := range points {
		if !places.Has(int(point)) {
			return int(point), true
		}
	}
	return 0, false
}

func (in *Instance) validateRoads() error {
	roads := in.roadPlaces()
	for i, l := range in.Links {
		if point, found := firstUnknown(roads, l.From, l.To); found {
			return roads.Unknown(fmt.Sprintf("link %d", i), point)
		}
		if !isAmount(l.Seconds) {
			return fault.New("", fmt.Sprintf("link %d takes %g seconds", i, l.Seconds), "a link is [from, to, seconds], and takes 0 or more")
		}
	}
	for i, turn := range in.BannedTurns {
		if point, found := firstUnknown(roads, turn[:]...); found {
			return roads.Unknown(fmt.Sprintf("banned turn %d", i), point)
		}
	}
	if point, found := firstUnknown(in.places(), in.Sites...); found {
		return in.places().Unknown(`"sites"`, point)
	}
	if point, found := firstUnknown(roads, in.NoWaiting...); found {
		return roads.Unknown(`"no_waiting"`, point)
	}
	if point, found := firstUnknown(roads, in.Underground...); found {
		return roads.Unknown(`"underground"`, point)
	}
	return nil
}

func (in *Instance) validateWeights() error {
	w, points := &in.Weights, len(in.Points)
	switch {
	case w.PeriodSlots < 1:
		return fault.New("", `"weights" needs a "period_slots" of at least 1`, "say how many slots each value of a profile lasts")
	case len(w.Scale) != points:
		return fault.New("", fmt.Sprintf(`"scale" has %d values for %d points`, len(w.Scale), points), "give one a point")
	case len(w.Profiles) == 0:
		return fault.New("", `"weights" has no "profiles"`, "give at least one, with a value for each period")
	case len(w.Profile) != points && (len(w.Profile) > 0 || len(w.Profiles) > 1):
		return fault.New("", fmt.Sprintf(`"profile" has %d values for %d points`, len(w.Profile), points), "give one a point; it may be left out if there is one profile")
	}
	if i := slices.IndexFunc(w.Scale, notAmount); i >= 0 {
		return fault.New("", fmt.Sprintf("point %d has the scale %g", i, w.Scale[i]), "a scale is 0 or more")
	}
	if i := slices.IndexFunc(w.Scale[in.own():], func(v float64) bool { return v > 0 }); i >= 0 {
		return fault.New("", fmt.Sprintf("point %d is an added one, and has traffic", in.own()+i), `give it the scale 0, or lower "added"`)
	}
	profiles := purchase.Places{Noun: "profile", Count: len(w.Profiles)}
	if profile, found := firstUnknown(profiles, w.Profile...); found {
		return profiles.Unknown("a point", profile)
	}
	for i, profile := range w.Profiles {
		if periods := (in.Slots-1)/w.PeriodSlots + 1; len(profile) != periods {
			return fault.New("", fmt.Sprintf("profile %d has %d values", i, len(profile)),
				fmt.Sprintf("%d slots in periods of %d need %d", in.Slots, w.PeriodSlots, periods))
		}
		if p := slices.IndexFunc(profile, notAmount); p >= 0 {
			return fault.New("", fmt.Sprintf("profile %d has the value %g in period %d", i, profile[p], p), "a value is 0 or more")
		}
	}
	switch total := in.TotalWeight(); {
	case total == 0:
		return fault.New("", "every weight is 0, so there is no traffic to cover", "give some point a weight")
	case !(total >= 1e-200 && total <= 1e200):
		return fault.New("", fmt.Sprintf("the weights add up to %g", total), "scale them nearer to 1")
	}
	return nil
}

func (in *Instance) validateTransit() error {
	seen, roads := make(map[string]bool, len(in.Transit)), in.roadPlaces()
	for i, v := range in.Transit {
		if v.ID == "" || seen[v.ID] {
			return fault.New("", fmt.Sprintf("transit vehicle %d has the id %q", i, v.ID), "give each vehicle an id of its own")
		}
		seen[v.ID] = true
		byTime := func(a, b model.Pass) int {
			return cmp.Or(cmp.Compare(a.Arrive, b.Arrive), cmp.Compare(a.Leave, b.Leave))
		}
		if !slices.IsSortedFunc(v.Passes, byTime) {
			slices.SortStableFunc(v.Passes, byTime)
		}
		free := 0.0
		for _, pass := range v.Passes {
			switch {
			case !roads.Has(pass.Point):
				return roads.Unknown(fmt.Sprintf("vehicle %q", v.ID), pass.Point)
			case !(pass.Arrive >= 0 && pass.Leave >= pass.Arrive && pass.Leave <= in.Horizon()+lateSeconds):
				return fault.New("", fmt.Sprintf("vehicle %q has a visit from second %g to %g", v.ID, pass.Arrive, pass.Leave),
					fmt.Sprintf("a visit runs forward, and the day is seconds 0 to %.0f", in.Horizon()))
			case pass.Arrive < free-ClockSlack:
				return fault.New("", fmt.Sprintf("vehicle %q has two visits at second %g", v.ID, pass.Arrive), "a vehicle leaves one point before it arrives at the next")
			}
			free = pass.Leave
		}
	}
	return nil
}

// ValidateParams reports the first way in which the params make no sense for the instance, with their
// own added points.
func (in *Instance) ValidateParams(p *model.Params) error {
	if err := in.validateAdded(p.AddedPoints); err != nil {
		return err
	}
	places := in.places()
	if len(p.AddedPoints) > 0 {
		places.Count = in.own() + len(p.AddedPoints)
	}
	if shift := p.Shift; shift != nil && !(shift[0] >= 0 && shift[0] < shift[1] && shift[0] < in.Horizon() && isAmount(shift[1])) {
		return fault.New("", fmt.Sprintf("the shift is from second %g to %g", shift[0], shift[1]),
			fmt.Sprintf("give a --shift that ends after it begins, and begins within the day, which is seconds 0 to %.0f", in.Horizon()))
	}
	return terms(p).Validate(places)
}

func terms(p *model.Params) purchase.Terms {
	return purchase.Terms{
		Budget: p.Budget, WindowSlots: p.WindowSlots, TargetCoverage: p.TargetCoverage,
		Prices: [3]float64{p.CostStatic, p.CostTransit, p.CostControllable},
		Limits: [3]*int{p.MaxStatic, p.MaxTransit, p.MaxControllable},
		Depots: p.DepotCells, ClosedTours: p.ClosedTours, Existing: p.ExistingCells, Sites: purchase.Sites(p.Sites),
		Phases: p.Phases, Districts: purchase.Districts(p.Districts), Floor: p.MinDistrictCoverage,
	}
}
