package gtfs

import (
	"cmp"
	"context"
	"slices"

	"rsuplan/internal/fileio/textio"
)

const (
	otherMode = "other"
	// demandResponsive is the extended route type of a bus that runs only when booked.
	demandResponsive = 715
)

// route is shared by all rows that describe the same line, as some feeds have one for each direction.
type route struct {
	agency, mode string
	// line is the name that riders know.
	line string
	// chosen says that the mode may carry a unit.
	chosen bool
	// onDemand says that its trips run only when booked.
	onDemand bool
}

func (f *feed) readRoutes(ctx context.Context, modes []string) error {
	needed := []string{"route_id", "route_type"}
	t, err := f.open(routesTable, &f.notes, needed...)
	if err != nil {
		return err
	}
	defer t.Close()
	id, kind, agency := t.Column("route_id"), t.Column("route_type"), t.Column("agency_id")
	short, long := t.Column("route_short_name"), t.Column("route_long_name")
	f.routes = map[string]*route{}
	lines := map[route]*route{}
	err = t.all(ctx, needed, func() {
		code, isNumber := textio.Whole(t.Field(kind))
		mode := modeOf(code)
		switch {
		case len(t.Field(id)) == 0:
			t.skip(id, "route_id is blank")
			return
		case f.routes[string(t.Field(id))] != nil:
			t.skip(id, "route_id is listed twice")
			return
		case !isNumber:
			t.skip(kind, "route_type is not a number")
			return
		case mode == "":
			t.warn(`route_type is not a known one; its mode is taken as "other"`)
			mode = otherMode
		}
		r := route{
			agency: string(t.Field(agency)), mode: mode, chosen: len(modes) == 0 || slices.Contains(modes, mode),
			line: cmp.Or(string(t.Field(short)), string(t.Field(long)), string(t.Field(id))), onDemand: code == demandResponsive,
		}
		if lines[r] == nil {
			lines[r] = &r
		}
		f.routes[string(t.Field(id))] = lines[r]
	})
	if t.Legacy() {
		f.notes.Assumed = append(f.notes.Assumed, t.Name+" is not UTF-8, and is read as Windows-1252; this affects only the names of lines")
	}
	return err
}

// modeOf maps a basic or an extended route type to a basic mode, or to "".
func modeOf(routeType int) string {
	switch routeType {
	case 0:
		return "tram"
	case 1:
		return "subway"
	case 2:
		return "rail"
	case 3:
		return "bus"
	case 4:
		return "ferry"
	case 5, 1701:
		return "cable-tram"
	case 6:
		return "aerial-lift"
	case 7:
		return "funicular"
	case 11:
		return "trolleybus"
	case 12, 405:
		return "monorail"
	}
	switch routeType / 100 {
	case 1, 3:
		return "rail"
	case 2, 7:
		return "bus"
	case 4, 5, 6:
		return "subway"
	case 8:
		return "trolleybus"
	case 9:
		return "tram"
	case 10, 12:
		return "ferry"
	case 13:
		return "aerial-lift"
	case 14:
		return "funicular"
	case 11, 15, 16, 17:
		return otherMode
	}
	return ""
}
