package layers

import (
	"archive/zip"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/config"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
)

// workbook makes a sheet of each text: its name, its merged ranges, then its rows with cells parted by
// "|". A cell that starts with "=" is a stored number, and a name that starts with "." is hidden.
func workbook(t *testing.T, sheets ...string) input {
	var out, index, links strings.Builder
	archive := zip.NewWriter(&out)
	write := func(name, content string) {
		w, err := archive.Create(name)
		if err == nil {
			_, err = w.Write([]byte(content))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	for i, sheet := range sheets {
		lines := strings.Split(sheet, "\n")
		head := strings.Fields(lines[0])
		state := map[bool]string{true: "hidden", false: "visible"}[head[0][0] == '.']
		fmt.Fprintf(&index, `<sheet name=%q state=%q id="%d"/>`, head[0], state, i)
		fmt.Fprintf(&links, `<Relationship Id="%d" Target="%[1]d.xml"/>`, i)
		var body strings.Builder
		for _, line := range lines[1:] {
			body.WriteString("<row>")
			for cell := range strings.SplitSeq(line, "|") {
				if number, stored := strings.CutPrefix(cell, "="); stored {
					body.WriteString("<c><v>" + number + "</v></c>")
				} else {
					body.WriteString(`<c t="inlineStr"><is><t>` + cell + "</t></is></c>")
				}
			}
			body.WriteString("</row>")
		}
		for _, merged := range head[1:] {
			fmt.Fprintf(&body, `<mergeCell ref=%q/>`, merged)
		}
		write(fmt.Sprintf("xl/%d.xml", i), "<worksheet>"+body.String()+"</worksheet>")
	}
	write("xl/workbook.xml", "<workbook><sheets>"+index.String()+"</sheets></workbook>")
	write("xl/_rels/workbook.xml.rels", "<Relationships>"+links.String()+"</Relationships>")
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return input{name: "a.xlsx", text: out.String()}
}

func TestWorkbooksAsPeopleKeepThem(t *testing.T) {
	const want, table = "9 50.5 = 12500; 9 51 = 830", "\nLat|Lon|AADT\n=50.5|=9|=12500\n=51|=9|=830"
	twoYears := workbook(t, "2022\nLat|Lon|AADT\n=50|=9|=1", "2023"+table)
	named := func(name string) input { return input{name: name, text: twoYears.text} }
	checkExamples(t, Read, map[string]example{
		"a title and gaps":   {workbook(t, "Counts B1:E1\n|Counts by location\n\n|Site|Lat|Lon|AADT\n\n|a|=50.5|=9|=12500\n|Site|Lat|Lon|AADT\n|b|=51|=9|=830\n|Source: the council"), want, "skipped (line 8)"},
		"numbers as text":    {workbook(t, "Counts\nLat|Lon|AADT\n=50.5|9|12,500\n 51 |=9|830"), want, ""},
		"several sheets":     {workbook(t, "Notes\nCounted in May\nBy us", "Empty", "Data"+table, "Summary\nArea|Total\nNorth|=13330", ".Old"+table), want, "these are not read: Notes, Summary"},
		"two that could be":  {twoYears, "refused", `could be meant: 2022, 2023; name one, as in "a.xlsx#2022"`},
		"one by name":        {named("a.xlsx#2023"), want, ""},
		"a wrong name":       {named("a.xlsx#2024"), "refused", `no layer or sheet "2024"; name one of: 2022, 2023`},
		"stations, readings": {workbook(t, "Readings\nCounts 2023\nSite|Volume\nb|=830\na|=12500", "Sites\nSite|Lat|Lon\na|=50.5|=9\nb|=51|=9"), "9 51 = 830; 9 50.5 = 12500", "a.xlsx#Sites"},
		"merged places":      {workbook(t, "Counts A2:A3 B2:B3\nLat|Lon|Dir|AADT\n=50|=9|N|=300\n||S|=400"), "9 50 = 700", ""},
		"a header of two":    {workbook(t, "Counts A1:A2 B1:B2 C1:D1\nLat|Lon|AADT\n||=2022|=2023\n=50|=9|=1|=700"), "9 50 = 700", "AADT 2023"},
		"groups above":       {workbook(t, "Counts\n||Northbound|Southbound\nLat|Lon|Volume|Volume\n=50|=9|=300|=400"), "9 50 = 700", "the sum"},
		"a remark beside it": {workbook(t, "Counts\nName|Lat|Lon|AADT\nOak NB|=50|=9|=300|redo\nOak SB|=50|=9.0001|=400"), "9 50 = 700", ""},
		"a failed formula":   {workbook(t, "Counts"+table+"\n=52|=9|#DIV/0!"), want, "not a number; skipped (line 4)"},
		"no places":          {workbook(t, "Notes\nCounted in May\nBy us", "Counts\nStreet|AADT\nOak|=1\nElm|=2"), "refused", "a.xlsx#Counts: no column holds coordinates"},
		"the old format":     {text("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), "refused", "old .xls format"},
	})
}

func TestFilesListsWhatALayerNeeds(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.shp", "a.DBF", "a.prj", "a.qml", "b.gpkg", "c.gpkg", "c.gpkg-wal"} {
		if err := os.WriteFile(name, []byte("x"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	files, err := Files([]string{"a.prj", "a.shp", "b.gpkg#in/out"})
	var got []string
	for _, file := range files {
		got = append(got, strings.ToLower(file.Name+"="+file.Path))
	}
	if want := "[a.shp=a.shp a.dbf=a.dbf a.prj=a.prj b.gpkg#in/out=b.gpkg]"; err != nil || fmt.Sprint(got) != want {
		t.Errorf("got %v, %v; want %s", got, err, want)
	}
	if _, err := Files([]string{"c.gpkg"}); err == nil || !strings.Contains(err.Error(), "close it") {
		t.Errorf("a GeoPackage with unsaved changes gives %v", err)
	}
}

// One layer of counts is moved to each system's own country, since a datum holds only there.
func TestEveryFormatAndSystemGivesThePlainCounts(t *testing.T) {
	testkit.Full(t)
	program := testkit.Program(t, "ogr2ogr")
	for i, system := range []struct {
		code int
		at   orb.Point
	}{
		{25832, orb.Point{9.2, 48.8}}, {27700, orb.Point{-1.9, 52.5}}, {2154, orb.Point{1.4, 43.6}}, {2232, orb.Point{-105, 39.7}},
		{2236, orb.Point{-80.2, 25.8}}, {3857, orb.Point{151.2, -33.9}}, {3035, orb.Point{-8.6, 41.1}}, {5070, orb.Point{-76.6, 39.3}},
		{2056, orb.Point{6.1, 46.2}}, {28992, orb.Point{4.9, 52.4}}, {4326, orb.Point{24.9, 60.2}},
	} {
		t.Run(fmt.Sprint(system.code), func(t *testing.T) {
			t.Chdir(t.TempDir())
			var table strings.Builder
			table.WriteString("site,lon,lat,road,direction,year,aadt\n")
			for n := range 400 {
				site := n / 4
				fmt.Fprintf(&table, "%d,%.6f,%.6f,Große Straße %[1]d,%[4]c,%[5]d,%[6]d\n",
					site, system.at[0]+float64(site%10)/97, system.at[1]+float64(site/10)/89, "NS"[n%2], 2022+n/2%2, 100+n*n%9973)
			}
			if err := os.WriteFile("plain.csv", []byte(table.String()), 0o600); err != nil {
				t.Fatal(err)
			}
			want := readCounts(t, "plain.csv")
			// KML is always in degrees, and a workbook has no system.
			outputs := []string{"a.shp", "a.gpkg", "a.geojson"}
			if i == 0 {
				outputs = append(outputs, "a.shp.zip", "a.kml", "a.kmz", "a.xlsx")
			}
			for _, output := range outputs {
				keep := map[bool]string{true: "YES", false: "NO"}[output == "a.xlsx"]
				if out, err := exec.CommandContext(t.Context(), program, "-s_srs", "EPSG:4326", "-t_srs", fmt.Sprint("EPSG:", system.code), output, "plain.csv",
					"-oo", "X_POSSIBLE_NAMES=lon", "-oo", "Y_POSSIBLE_NAMES=lat", "-oo", "AUTODETECT_TYPE=YES", "-oo", "KEEP_GEOM_COLUMNS="+keep).CombinedOutput(); err != nil {
					t.Fatalf("%s: %v: %s", output, err, out)
				}
				compareCounts(t, output, readCounts(t, output), want)
			}
		})
	}
}

func readCounts(t *testing.T, path string) []source.Traffic {
	files, err := Files([]string{path})
	if err != nil {
		t.Fatal(err)
	}
	data, err := Read(t.Context(), source.Request{Files: files, Limits: config.DefaultLimits()})
	if err != nil {
		t.Fatal(err)
	}
	return data.Traffic
}

func compareCounts(t *testing.T, path string, got, want []source.Traffic) {
	if len(got) != 100 || len(want) != 100 {
		t.Fatalf("%s has %d places and the table %d, want 100", path, len(got), len(want))
	}
	farthest := 0.0
	for i := range want {
		farthest = math.Max(farthest, geo.Distance(got[i].Line[0], want[i].Line[0]))
		if got[i].Daily != want[i].Daily || got[i].Road != want[i].Road {
			t.Fatalf("%s: got %+v, want %+v", path, got[i], want[i])
		}
	}
	if t.Logf("%s: positions are within %.3f m", filepath.Ext(path), farthest); !(farthest < 2) {
		t.Fail()
	}
}
