package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"rsuplan/internal/city"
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
}

func groups(c *city.City, at addresses, units []unit, shares byKind) []group {
	site := "Street, and " + at.Names
	all := []group{
		existing:     {Name: "Existing", About: "Already installed, and counted at no cost.", Column: site},
		static:       {Name: "Static", About: "On a pole, covering one place all day.", Column: site},
		transit:      {Name: "Transit", About: "On a bus or tram, wherever its timetable goes.", Column: "Lines and vehicle", More: "Trips"},
		controllable: {Name: "Controllable", About: "On a vehicle that drives a route made for it.", Column: "Route", More: "Timetable"},
	}
	for k := range kinds {
		all[k].Kind, all[k].Bought, all[k].Share = k.String(), k != existing, shares[k]
	}
	most, total := 0.0, 0.0
	for _, u := range units {
		most, total = max(most, u.adds), total+u.adds
	}
	decimals := decimalsFor(ratio(total, float64(len(units))))
	for _, u := range units {
		row := item{Label: u.label, Cost: Money(u.cost), Adds: fmt.Sprintf("%.*f%%", decimals, 100*u.adds), Width: along(ratio(u.adds, most))}
		switch u.kind {
		case transit:
			row.Title, row.Detail = describeVehicle(c, u)
			row.HasMore = len(u.trips) > 0
		case controllable:
			row.Title, row.Detail = describeRoute(c, u)
			row.HasMore = true
		default:
			row.Title, row.Detail = placeName(c, u.visits[0].Cell), at.text(u.visits[0].Cell)
		}
		all[u.kind].Cost += u.cost
		all[u.kind].Items = append(all[u.kind].Items, row)
	}
	if len(all[existing].Items) == 0 {
		return all[static:]
	}
	return all
}

func placeName(c *city.City, cell int) string {
	return cmp.Or(streetOf(c, cell), "Cell "+strconv.Itoa(cell))
}

func describeVehicle(c *city.City, u unit) (title, detail string) {
	title = "Vehicle " + u.vehicle.ID
	var details []string
	if lines := u.vehicle.Lines; len(lines) > 0 {
		title, details = capitalized(cmp.Or(u.vehicle.Mode, "line"))+" "+strings.Join(lines, ", "), []string{title}
	}
	if len(u.trips) > 0 {
		details = append(details, fmt.Sprintf("%s, %s–%s", plural(len(u.trips), "trip"), minute(u.trips[0].Start), minute(u.trips[len(u.trips)-1].End)))
	} else {
		slots := 0
		for _, visit := range u.visits {
			slots += visit.Last - visit.First + 1
		}
		details = append(details, "on the map for "+Percent(float64(slots)/float64(c.Instance.Slots))+" of the time")
	}
	return title, strings.Join(details, " · ")
}

func minute(seconds int) string { return clock(seconds / 60 * 60) }

func describeRoute(c *city.City, u unit) (title, detail string) {
	first, last := u.visits[0].Cell, u.visits[len(u.visits)-1].Cell
	moves := 0
	for i, visit := range u.visits[1:] {
		if visit.Cell != u.visits[i].Cell {
			moves++
		}
	}
	switch {
	case moves == 0:
		return "Parked at " + placeName(c, first), "never moves"
	case first == last:
		title = "Round trip from " + placeName(c, first)
	default:
		title = "From " + placeName(c, first) + " to " + placeName(c, last)
	}
	detail = plural(moves, "move")
	if u.kilometers > 0 {
		detail = fmt.Sprintf("%.1f km in %s", u.kilometers, detail)
	}
	return title, detail
}
