package demo

import (
	"fmt"
	"io"
	"strings"
)

// table writes named knots as CSV, each with a number in a last column if that has a name.
type table struct {
	strings.Builder
	column string
}

func (t *table) add(name string, k knot, number int) {
	at := lonLat(k.ground())
	fmt.Fprintf(t, "%s,%.6f,%.6f", name, at[1], at[0])
	if t.column != "" {
		fmt.Fprintf(t, ",%d", number)
	}
	t.WriteString("\n")
}

func (t *table) write(w io.Writer) error {
	_, err := fmt.Fprintf(w, "%s\n%s", strings.TrimSuffix("name,lat,lon,"+t.column, ","), t.String())
	return err
}

// writeCounts gives a day's vehicles on the avenues, fewer further out, and on the ring road.
func writeCounts(w io.Writer) error {
	t := table{column: "aadt"}
	for i, name := range avenueNames {
		busiest := []int{31000, 12500, 22000, 9000, 27500, 11000, 19000}[i]
		for n, ring := range []int{2, 5, 10, 12, 17, 22} {
			t.add(fmt.Sprintf("%s %d", name, n+1), knot{ring, i * sector}, busiest*(40-ring)/4000*100)
		}
		for n := range 2 {
			t.add(fmt.Sprintf("Ring Road %d", 2*i+n+1), knot{ringRoad, i*sector + 7 + 10*n}, 13000+busiest/4+900*n)
		}
	}
	return t.write(w)
}

// writeSites gives the junctions of the main roads, cheaper where signals already have power.
func writeSites(w io.Writer) error {
	t := table{column: "cost"}
	t.add("Market", knot{}, 14)
	for i, name := range avenueNames {
		t.add(name+" at Town Wall", knot{wallRing, i * sector}, 12)
		t.add(name+" at Grand Boulevard", knot{boulevardRing, i * sector}, 8)
		t.add(name+" at Ring Road", knot{ringRoad, i * sector}, 8)
		t.add(districts[i]+" Road at Ring Road", knot{ringRoad, i*sector + sector/2}, 11)
	}
	return t.write(w)
}

func writeDepots(w io.Writer) error {
	var t table
	t.add("Station Yard", knot{11, 4 * sector}, 0)
	t.add("Harbour Garage", knot{12, 0}, 0)
	return t.write(w)
}

// writeBoundary gives the old town: all that lies within the boulevard.
func writeBoundary(w io.Writer) error {
	var corners []string
	for step := 0; step <= steps; step += 6 {
		at := lonLat(knot{boulevardRing + 1, step}.ground())
		corners = append(corners, fmt.Sprintf("[%.6f, %.6f]", at[0], at[1]))
	}
	_, err := fmt.Fprintf(w, `{"type": "Feature", "properties": {"name": "Old Town"}, "geometry": {"type": "Polygon", "coordinates": [[
  %s
]]}}
`, strings.Join(corners, ",\n  "))
	return err
}
