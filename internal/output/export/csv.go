package export

import (
	"fmt"
	"strconv"
	"strings"

	"rsuplan/internal/output/sheet"
)

const timetableFile = "timetable.csv"

func csvFiles(l *layout) ([]File, error) {
	return []File{{"units.csv", l.unitTable()}, {timetableFile, l.timetable()}}, nil
}

// withTimetable adds the moving units' days to a format that can place only fixed ones.
func (l *layout) withTimetable(files []File) []File {
	if len(l.moving) == 0 {
		return files
	}
	return append(files, File{timetableFile, l.timetable()})
}

func (l *layout) unitTable() []byte {
	rows := [][]string{append([]string{"unit", "kind", "id", "cost", "adds", "mode", "lines", "trips"}, placeColumns()...)}
	for i, u := range l.units {
		place := make([]string, len(placeColumns()))
		if i < len(l.fixed) {
			place = l.place(u.home(), u.street)
		}
		rows = append(rows, append([]string{
			strconv.Itoa(i), u.kind, sheet.Text(u.id), sheet.Number(u.cost), sheet.Number(u.adds),
			sheet.Text(u.ride.Mode), list(u.ride.Lines), list(u.ride.Trips),
		}, place...))
	}
	return sheet.Encode(rows)
}

// list joins names with a bar, since many spreadsheets would split the cell at a semicolon.
func list(names []string) string { return sheet.Text(strings.Join(names, " | ")) }

func (l *layout) timetable() []byte {
	rows := [][]string{append([]string{"unit", "kind", "id", "first_slot", "last_slot", "from", "until"}, placeColumns()...)}
	for i, u := range l.moving {
		for _, v := range u.visits {
			rows = append(rows, append([]string{
				strconv.Itoa(len(l.fixed) + i), u.kind, sheet.Text(u.id), strconv.Itoa(v.First), strconv.Itoa(v.Last),
				clock(l.seconds(v.First)), clock(l.seconds(v.Last + 1)),
			}, l.place(v.Cell, l.street(v.Cell))...))
		}
	}
	return sheet.Encode(rows)
}

func placeColumns() []string {
	return []string{"cell", "column", "row", "longitude", "latitude", "net_x", "net_y", "street"}
}

func (l *layout) place(cell int, street string) []string {
	var lon, lat, x, y string
	if l.onEarth() {
		lon, lat = degrees(l.lonLat(cell)[0]), degrees(l.lonLat(cell)[1])
	}
	if l.InNet() {
		at := l.inNet(cell)
		x, y = metres(at[0]), metres(at[1])
	}
	at := l.Instance.Cells[cell]
	return []string{strconv.Itoa(cell), strconv.Itoa(at[0]), strconv.Itoa(at[1]), lon, lat, x, y, sheet.Text(street)}
}

func clock(seconds int) string {
	return fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
}
