package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"rsuplan/internal/output/scene"
)

// group is the units of one kind: a card at the top of the page, and a table in the shopping list.
type group struct {
	Kind, Name, About string
	// Column heads the table's descriptions, and More names what a row opens to show.
	Column, More string
	Bought       bool
	Cost, Share  float64
	Items        []item
}

// item is a row of the shopping list.
type item struct {
	Label, Title, Detail string
	Cost, Adds, Width    string
	HasMore              bool
	Phase                int
}

func groups(s *scene.Scene, at addresses, shares scene.ByKind) []group {
	site := "Street, and " + at.Names
	all := []group{
		scene.Existing:     {Name: "Existing", About: "Already installed, and counted at no cost.", Column: site},
		scene.Static:       {Name: "Static", About: "On a pole, covering one place all day.", Column: site},
		scene.Transit:      {Name: "Transit", About: "On a bus or tram, wherever its timetable goes.", Column: "Lines and vehicle", More: "Trips"},
		scene.Controllable: {Name: "Controllable", About: "On a vehicle that drives a route made for it.", Column: "Route", More: "Timetable"},
	}
	if s.OnStreets() {
		all[scene.Static].About, all[scene.Controllable].More = "On a pole, covering the streets in its reach all day.", "Route sheet"
	}
	for k := range scene.Kinds {
		all[k].Kind, all[k].Bought, all[k].Share = k.String(), k != scene.Existing, shares[k]
	}
	most, total := 0.0, 0.0
	for _, u := range s.Units {
		most, total = max(most, u.Adds), total+u.Adds
	}
	decimals := decimalsFor(ratio(total, float64(len(s.Units))))
	for _, u := range s.Units {
		row := item{Label: u.Label, Phase: u.Phase, Cost: Money(u.Cost), Adds: fmt.Sprintf("%.*f%%", decimals, 100*u.Adds), Width: along(ratio(u.Adds, most))}
		switch u.Kind {
		case scene.Transit:
			row.Title, row.Detail = describeVehicle(s, &u)
			row.HasMore = len(u.Trips) > 0
		case scene.Controllable:
			row.Title, row.Detail = describeRoute(s, &u)
			row.HasMore = true
		default:
			row.Title, row.Detail = placeName(s, u.Street, u.Home()), at.text(u.Home())
		}
		all[u.Kind].Cost += u.Cost
		all[u.Kind].Items = append(all[u.Kind].Items, row)
	}
	if len(all[scene.Existing].Items) == 0 {
		return all[scene.Static:]
	}
	return all
}

func placeName(s *scene.Scene, street string, place int) string {
	if s.OnStreets() {
		return cmp.Or(street, "Point "+strconv.Itoa(place))
	}
	return cmp.Or(street, "Cell "+strconv.Itoa(place))
}

func describeVehicle(s *scene.Scene, u *scene.Unit) (title, detail string) {
	title = "Vehicle " + u.Vehicle.ID
	var details []string
	if lines := u.Vehicle.Lines; len(lines) > 0 {
		title, details = capitalized(cmp.Or(u.Vehicle.Mode, "line"))+" "+strings.Join(lines, ", "), []string{title}
	}
	if len(u.Trips) > 0 {
		details = append(details, fmt.Sprintf("%s, %s–%s", plural(len(u.Trips), "trip"), minute(u.Trips[0].Start), minute(u.Trips[len(u.Trips)-1].End)))
	} else {
		seconds := 0.0
		for _, spell := range s.Spells(u) {
			seconds += spell[len(spell)-1].Leave - spell[0].Arrive
		}
		details = append(details, "on the map for "+Percent(seconds/s.Horizon())+" of the time")
	}
	return title, strings.Join(details, " · ")
}

func minute(seconds int) string { return clock(seconds / 60 * 60) }

func describeRoute(s *scene.Scene, u *scene.Unit) (title, detail string) {
	first, last := u.Stays[0], u.Stays[len(u.Stays)-1]
	from, to := placeName(s, u.Street, first.Point), placeName(s, u.LastStreet, last.Point)
	moves := 0
	for i, stay := range u.Stays[1:] {
		if stay.Point != u.Stays[i].Point {
			moves++
		}
	}
	switch {
	case moves == 0:
		return "Parked at " + from, "never moves"
	case first.Point == last.Point:
		title = "Round trip from " + from
	default:
		title = "From " + from + " to " + to
	}
	switch start := s.City.StartSeconds; {
	case s.OnStreets():
		return title, fmt.Sprintf("%.1f km, %s–%s", u.Kilometers, minute(start+nearest(first.Arrive)), minute(start+nearest(last.Leave)))
	case u.Kilometers > 0:
		return title, fmt.Sprintf("%.1f km in %s", u.Kilometers, plural(moves, "move"))
	}
	return title, plural(moves, "move")
}
