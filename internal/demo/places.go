package demo

import (
	"fmt"
	"io"
	"slices"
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

// feature writes a named polygon as GeoJSON. Its last corner is its first.
func feature(name string, outline []knot) string {
	var corners []string
	for _, k := range outline {
		at := lonLat(k.ground())
		corners = append(corners, fmt.Sprintf("[%.6f, %.6f]", at[0], at[1]))
	}
	return fmt.Sprintf(`{"type": "Feature", "properties": {"name": %q}, "geometry": {"type": "Polygon", "coordinates": [[
  %s
]]}}`, name, strings.Join(corners, ",\n  "))
}

// sparseArc returns every sixth knot of a ring, from one step up to another.
func sparseArc(ring, from, to int) (knots []knot) {
	for step := from; step <= to; step += 6 {
		knots = append(knots, knot{ring, step})
	}
	return knots
}

// oldTown is all that lies within the boulevard.
func oldTown() string { return feature("Old Town", sparseArc(boulevardRing+1, 0, steps)) }

func writeBoundary(w io.Writer) error {
	_, err := fmt.Fprintln(w, oldTown())
	return err
}

// writeDistricts gives the old town, and around it a district along each avenue.
func writeDistricts(w io.Writer) error {
	features := []string{oldTown()}
	for i, name := range districts {
		from, to := i*sector-sector/2, i*sector+sector/2
		inner, outer := sparseArc(boulevardRing+1, from, to), sparseArc(lastRing+8, from, to)
		slices.Reverse(inner)
		features = append(features, feature(name, slices.Concat(outer, inner, outer[:1])))
	}
	_, err := fmt.Fprintf(w, `{"type": "FeatureCollection", "features": [`+"\n%s\n]}\n", strings.Join(features, ",\n"))
	return err
}

// writePriority gives a freight corridor, a school zone and two junctions with many crashes.
func writePriority(w io.Writer) error {
	text := "name,weight,wkt\n"
	add := func(name string, weight int, shape string, knots ...knot) {
		var corners []string
		for _, k := range knots {
			at := lonLat(k.ground())
			corners = append(corners, fmt.Sprintf("%.6f %.6f", at[0], at[1]))
		}
		text += fmt.Sprintf("%s,%d,\"%s\"\n", name, weight, fmt.Sprintf(shape, strings.Join(corners, ", ")))
	}
	add("Freight to the harbour", 2, "LINESTRING (%s)", spoke(0, ringRoad, lastRing)...)
	add("Larkhill schools", 5, "POLYGON ((%s))", knot{16, 52}, knot{20, 52}, knot{20, 58}, knot{16, 58}, knot{16, 52})
	add("Upland Road at Ring Road", 10, "POINT (%s)", knot{ringRoad, 3 * sector})
	add("Foundry Road at Ring Road", 10, "POINT (%s)", knot{ringRoad, 5 * sector})
	_, err := io.WriteString(w, text)
	return err
}
