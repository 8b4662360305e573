package export

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"rsuplan/internal/output/scene"
	"rsuplan/internal/output/sheet"
	"rsuplan/model"
)

const timetableFile = "timetable.csv"

func csvFiles(l *layout) ([]File, error) {
	files := []File{{"units.csv", l.unitTable()}, {timetableFile, l.timetable()}}
	if l.OnStreets() {
		files = append(files, File{"routes.csv", l.routeSheets()})
	}
	return files, nil
}

// withTimetable adds the moving units' days to a format that can place only fixed ones.
func (l *layout) withTimetable(files []File) []File {
	if len(l.Moving()) == 0 {
		return files
	}
	return append(files, File{timetableFile, l.timetable()})
}

func (l *layout) unitTable() []byte {
	rows := [][]string{append([]string{"unit", "kind", "id", "cost", "adds", "mode", "lines", "trips"}, l.placeColumns()...)}
	for i, u := range l.Units {
		place := make([]string, len(l.placeColumns()))
		if !u.Kind.Moves() {
			place = l.place(u.Home(), u.Street)
		}
		rows = append(rows, append([]string{
			strconv.Itoa(i), u.Kind.String(), sheet.Text(u.ID), sheet.Number(u.Cost), sheet.Number(u.Adds),
			sheet.Text(u.Vehicle.Mode), list(u.Vehicle.Lines), list(u.Vehicle.Trips),
		}, place...))
	}
	if len(l.Plan.Params.Phases) > 0 {
		rows[0] = append(rows[0], "phase")
		for i, u := range l.Units {
			rows[i+1] = append(rows[i+1], strconv.Itoa(u.Phase))
		}
	}
	return sheet.Encode(rows)
}

// list joins names with a bar, since many spreadsheets would split the cell at a semicolon.
func list(names []string) string { return sheet.Text(strings.Join(names, " | ")) }

func (l *layout) timetable() []byte {
	head := []string{"unit", "kind", "id", "first_slot", "last_slot", "from", "until"}
	span := func(stay model.Pass) (first, last string) {
		return strconv.Itoa(l.Visit(stay).First), strconv.Itoa(l.Visit(stay).Last)
	}
	if l.OnStreets() {
		head[3], head[4] = "arrive_second", "leave_second"
		span = func(stay model.Pass) (first, last string) { return sheet.Number(stay.Arrive), sheet.Number(stay.Leave) }
	}
	rows, places := [][]string{append(head, l.placeColumns()...)}, map[int][]string{}
	for i, u := range l.Moving() {
		for _, stay := range u.Stays {
			if places[stay.Point] == nil {
				places[stay.Point] = l.place(stay.Point, l.Street(stay.Point))
			}
			first, last := span(stay)
			rows = append(rows, append([]string{
				strconv.Itoa(len(l.Fixed()) + i), u.Kind.String(), sheet.Text(u.ID), first, last, l.clock(stay.Arrive), l.clock(stay.Leave),
			}, places[stay.Point]...))
		}
	}
	return sheet.Encode(rows)
}

// routeSheets has a row for each street of each route. A loop is listed once, with the times of its
// first lap, and its first row says when each lap sets off.
func (l *layout) routeSheets() []byte {
	rows := [][]string{append([]string{"unit", "id", "part", "laps", "action", "from", "until", "kilometers"}, append(l.placeColumns(), "lap_departures")...)}
	for i, u := range l.Routes() {
		add := func(part, laps int, action string, from, until, meters float64, place []string, departures string) {
			row := []string{
				strconv.Itoa(len(l.Units) - len(l.Routes()) + i), sheet.Text(u.ID), strconv.Itoa(part), strconv.Itoa(laps), action,
				l.clock(from), l.clock(until), strconv.FormatFloat(meters/1000, 'f', 3, 64),
			}
			rows = append(rows, append(append(row, place...), departures))
		}
		add(0, 1, "start", u.Stays[0].Arrive, u.Stays[0].Leave, 0, l.place(u.Home(), u.Street), "")
		parts := l.Itinerary(u.Stays)
		for p, part := range parts {
			start, laps, departures := part.Departures[0], len(part.Departures), list(l.departures(part))
			for j, leg := range part.Legs {
				if j > 0 && leg.Leave-part.Legs[j-1].Arrive >= scene.ShortestWait {
					add(p+1, laps, "wait", start+part.Legs[j-1].Arrive, start+leg.Leave, 0, l.place(leg.From, part.Legs[j-1].Street), "")
				}
				action := "drive"
				if leg.TurnsBack {
					action = "turn back"
				}
				add(p+1, laps, action, start+leg.Leave, start+leg.Arrive, leg.Meters, l.place(leg.To, leg.Street), departures)
				departures = ""
			}
		}
		last := u.Stays[len(u.Stays)-1]
		add(len(parts)+1, 1, "end", last.Arrive, last.Leave, 0, l.place(last.Point, u.LastStreet), "")
	}
	return sheet.Encode(rows)
}

func (l *layout) departures(part scene.Part) []string {
	times := make([]string, len(part.Departures))
	for i, departure := range part.Departures {
		times[i] = l.clock(departure)
	}
	return times
}

func (l *layout) placeColumns() []string {
	if l.OnStreets() {
		return []string{"point", "x", "y", "longitude", "latitude", "net_x", "net_y", "street"}
	}
	return []string{"cell", "column", "row", "longitude", "latitude", "net_x", "net_y", "street"}
}

func (l *layout) place(place int, street string) []string {
	var lon, lat, netX, netY string
	if l.OnEarth() {
		lon, lat = degrees(l.LonLat(place)[0]), degrees(l.LonLat(place)[1])
	}
	if l.hasNet() {
		at := l.inNet(place)
		netX, netY = metres(at[0]), metres(at[1])
	}
	x, y := metres(l.At(place)[0]), metres(l.At(place)[1])
	if !l.OnStreets() {
		at := l.City.Instance.Cells[place]
		x, y = strconv.Itoa(at[0]), strconv.Itoa(at[1])
	}
	return []string{strconv.Itoa(place), x, y, lon, lat, netX, netY, sheet.Text(street)}
}

// clock writes a time of the plan as a time of day.
func (l *layout) clock(since float64) string {
	seconds := int(math.Round(l.byClock(since)))
	return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}
