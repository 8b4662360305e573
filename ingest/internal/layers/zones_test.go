package layers

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/fault"
)

const triangle = "Polygon [[[9,50],[11,50],[11,52],[9,50]]]"

// checkZones writes each zone as its name, its weight, and its numbers of lines and of polygons.
func checkZones(t *testing.T, read reader, examples map[string]example) {
	for name, e := range examples {
		got, notes := "refused", ""
		data, err := e.read(t, read)
		switch {
		case fault.IsInput(err):
			notes = err.Error()
		case err != nil:
			t.Fatal(err)
		default:
			var zones []string
			for _, z := range data.Zones {
				zones = append(zones, strings.TrimSpace(fmt.Sprintf("%s %v %d/%d", z.Name, z.Weight, len(z.Lines), len(z.Area))))
			}
			got, notes = strings.Join(zones, "; "), strings.Join(slices.Concat(data.Notes.Assumed, data.Notes.WarningLines()), "\n")
		}
		if got != e.want || !strings.Contains(notes, e.note) || e.note == "" && notes != "" {
			t.Errorf("%s: got %s and %q, want %s and %q", name, got, notes, e.want, e.note)
		}
	}
}

func TestPriorities(t *testing.T) {
	checkZones(t, ReadPriority, map[string]example{
		"every shape":     {text(features("Point [9,50]", `"weight":1.125`, "LineString [[9,50],[9,51]]", `"weight":0`, triangle, `"weight":"3"`)), "1.125 1/0; 0 1/0; 3 0/1", ""},
		"a decimal comma": {text("Lat;Lon;Weight\n50,5;9;2,5\n;;1\n"), "2.5 1/0", "skipped (line 3)"},
		"three decimals":  {text("wkt,weight\nPOINT (9 50),1.125\nPOINT (9 51),100\n"), "1.125 1/0; 100 1/0", ""},
		"projected":       {text("x,y,weight\n500000,5538630.7,2\n"), "refused", "--counts-crs"},
		"with a system":   {input{text: "x,y,weight\n500000,5538630.7,2\n", crs: "EPSG:32632"}, "2 1/0", ""},
		"negative":        {text("lat,lon,weight\n50,9,1\n51,9,-2\n"), "refused", "line 3: the weight -2 is negative; give a weight of 0 or more"},
		"blank":           {text(features(triangle, `"weight":2`, triangle, `"weight":null`)), "refused", "the weight is missing"},
		"a word":          {text("lat,lon,weight\n50,9,high\n"), "refused", `"high" is not a number`},
		"not a number":    {text("lat,lon,weight\n50,9,NaN\n"), "refused", "weight"},
		"huge":            {text("lat,lon,weight\n50,9,1e300\n"), "refused", "above a million"},
		"another name":    {text("lat,lon,crashes\n50,9,4\n"), "refused", "those with numbers are crashes"},
		"no weights":      {text(features(triangle, "")), "refused", "no column or property named weight; add one"},
	})
}

func TestDistricts(t *testing.T) {
	checkZones(t, ReadDistricts, map[string]example{
		"names":          {text(features(triangle, `"id":7,"Name":" Old\n Town"`, triangle, `"Name":"Sé"`)), "Old Town 0 0/1; Sé 0 0/1", ""},
		"another column": {text(features(triangle, `"id":7,"ward_name":"Abbey"`)), "Abbey 0 0/1", `named by "ward_name"`},
		"only numbers":   {text(features(triangle, `"ward":12,"area":3.5`)), "12 0 0/1", `named by "ward"`},
		"no names":       {text(features(triangle, "", triangle, `"name":"District 1"`)), "District 1' 0 0/1; District 1 0 0/1", "has no name"},
		"a closed line":  {text(features("LineString [[9,50],[11,50],[11,52],[9,50]]", `"name":"Ring"`, "Point [9,50]", `"name":"Hall"`)), "Ring 0 0/1", "not a polygon"},
		"only points":    {text("name,lat,lon\nHall,50,9\n"), "refused", "give the districts as polygons"},
	})
}
