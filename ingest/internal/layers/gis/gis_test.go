package gis

import (
	"archive/zip"
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

// files are contents by name.
type files map[string]string

// The files in testdata were written by GDAL and SQLite: two yards, the second with no shape.
func fixture(t testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func shapefileFixture(t testing.TB) files {
	all := files{}
	for _, ending := range []string{".shp", ".shx", ".dbf", ".prj"} {
		all["yards"+ending] = fixture(t, "yards"+ending)
	}
	return all
}

func (f files) with(name, content string) files {
	changed := maps.Clone(f)
	changed[name] = content
	return changed
}

func (f files) parts() (parts []part) {
	for _, name := range slices.Sorted(maps.Keys(f)) {
		parts = append(parts, part{name, func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(f[name])), nil }})
	}
	return parts
}

func (f files) zipped(t testing.TB) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		w, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(w, f[name])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func testOpener(t testing.TB) *opener {
	limits := config.DefaultLimits()
	limits.UnpackedBytes = 1 << 20
	return &opener{ctx: t.Context(), file: "file", limits: limits}
}

// read describes every layer of the named file, or gives the refusal.
func (f files) read(t testing.TB, name string) string {
	layers, err := testOpener(t).identify(files{name: f[name]}.parts()[0], f.parts(), 0)
	return describe(t, layers, err)
}

func describe(t testing.TB, layers []*Layer, err error) string {
	var text strings.Builder
	for _, layer := range layers {
		var records []Record
		if err == nil && layer.Each != nil {
			err = layer.Each(func(r *Record) { records = append(records, Record{r.Line, slices.Clone(r.Values), r.Shape}) })
		}
		fmt.Fprintf(&text, "%s %.20s %v\n", layer.Name, layer.CRS, layer.Columns)
		for _, r := range records {
			fmt.Fprintln(&text, r.Line, r.Values, r.Shape)
			for i, value := range r.Values {
				if i > 0 && value.Column <= r.Values[i-1].Column || value.Column < 0 || !layer.Grid && value.Column >= len(layer.Columns) {
					t.Fatalf("the values %v are out of order, or outside %v", r.Values, layer.Columns)
				}
			}
		}
	}
	if err != nil && !fault.IsInput(err) {
		t.Fatal(err)
	} else if err != nil {
		return "refused: " + err.Error()
	}
	return text.String()
}

func has(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is missing from:\n%s", part, got)
		}
	}
}

func TestShapefile(t *testing.T) {
	const first = "1 [{0 Mühlweg} {1 1200} {2 1.1250} {3 2023-03-14}] {[] [[[[9 50] [9 54] [13 54] [13 50] [9 50]] [[10 51] [11 51] [11 52] [10 52] [10 51]]] [[[20 50] "
	whole := shapefileFixture(t)
	dbf := whole["yards.dbf"]
	has(t, whole.read(t, "yards.shp"), `yards GEOGCS["GCS_WGS_1984 [name count share day]`, first, "2 [{1 -70000}] {[] []}")
	has(t, whole.with("yards.shx", "").read(t, "yards.shp"), first)
	has(t, whole.with("yards.cpg", "1251").read(t, "yards.shp"), "Mьhlweg")
	has(t, files{"a.zip": whole.with("readme.txt", "Yards").zipped(t)}.read(t, "a.zip"), first)
	if got := whole.with("yards.dbf", strings.Replace(dbf, " M\xfc", "*M\xfc", 1)).read(t, "yards.shp"); strings.Contains(got, "1200") {
		t.Errorf("a deleted record is read:\n%s", got)
	}
	has(t, whole.with("yards.shp", whole["yards.shp"][:200]).read(t, "yards.shp"), "refused: file: the Shapefile is cut off")
	has(t, whole.with("yards.dbf", dbf[:len(dbf)-9]).read(t, "yards.shp"), ".dbf is cut off")
	has(t, whole.with("yards.dbf", dbf[:4]+"\x01"+dbf[5:]).read(t, "yards.shp"), "do not belong together")
}

// The fixture's pages are small, so that its table of notes has inner pages and a value that overflows.
func TestGeoPackage(t *testing.T) {
	content := fixture(t, "yards.gpkg")
	has(t, files{"a": content}.read(t, "a"),
		"yards EPSG:", "[fid geom name count share day]",
		"1 [{0 1} {2 Mühlweg} {3 1200} {4 1.1250} {5 2023-03-14}] {[] [[[[9 50] [13 50] [13 54] [9 54] [9 50]] [[10 51] ",
		"2 [{0 2} {3 -70000}] {[] []}",
		"notes  [id long, text later]", "60 [{0 60} {1 "+strings.Repeat("0", 1400)+"}]")
	has(t, files{"a": content[:len(content)-600]}.read(t, "a"), "the GeoPackage is cut off")
	has(t, files{"a": strings.ReplaceAll(content, "gpkg_contents", "some_contents")}.read(t, "a"), "not a GeoPackage")
}

func TestWKB(t *testing.T) {
	const one, two = "000000000000f03f", "0000000000000040"
	const arc = "010800000003000000" + one + one + two + two + two + one
	for text, want := range map[string]string{
		"0101000000" + one + two:                          "{[[[1 2]]] []} 0 true",
		"00000000013ff00000000000004000000000000000":      "{[[[1 2]]] []} 0 true",
		"01b90b0000" + one + two + two + two:              "{[[[1 2]]] []} 0 true",
		"01010000a0e6100000" + one + two + two:            "{[[[1 2]]] []} 4326 true",
		"0101000000000000000000f87f000000000000f87f":      "{[] []} 0 true",
		"010a00000001000000" + "010900000001000000" + arc: "{[] [[[[1 1] [2 2] [2 1]]]]} 0 true",
		"0102000000ffffffff" + one:                        "{[] []} 0 false",
	} {
		data, _ := hex.DecodeString(text)
		if got := strings.TrimSpace(fmt.Sprintln(ReadWKB(data))); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

const kmlSample = `<?xml version="1.0" encoding="ISO-8859-1"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><name>All</name>
<Placemark><name>M` + "\xfc" + `hlweg &amp; Co</name><ExtendedData><Data name="count"><displayName>Cars</displayName><value>12</value></Data>
<SchemaData><SimpleData name="year">2020</SimpleData></SchemaData></ExtendedData><Point><coordinates> 9, 50,0 </coordinates></Point></Placemark>
<Placemark><description><![CDATA[<table><tr><td>count</td><td>1&#44;300</td></tr></table>]]></description><MultiGeometry><Point><coordinates>1,1</coordinates></Point>
<Polygon><innerBoundaryIs><LinearRing><coordinates>2,1 3,1 3,2</coordinates></LinearRing></innerBoundaryIs>
<outerBoundaryIs><LinearRing><coordinates>0,0 4,0 4,4</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark>
</Folder></kml>`

func TestKML(t *testing.T) {
	want := []string{"[name count year]", "3 [{0 Mühlweg & Co} {1 12} {2 2020}] {[[[9 50]]] []}", "5 [{1 1,300}] {[] [[[[0 0] [4 0] [4 4]] [[2 1] [3 1] [3 2]]]]}"}
	has(t, files{"a": kmlSample}.read(t, "a"), want...)
	has(t, files{"a": files{"doc.kml": kmlSample, "files/icon.png": "\x89PNG"}.zipped(t)}.read(t, "a"), want...)
	has(t, files{"a": kmlSample[:len(kmlSample)-20]}.read(t, "a"), "line 7: the KML is cut off")
	has(t, files{"a": "<kml>" + strings.Repeat("<Folder>", 100)}.read(t, "a"), "--limit-xml-depth")
}

const polySample = "Two towns\r\n1\r\n  0 0\r\n  4.0E+00 0\r\n 4 4\r\nEND\r\neast\r\n 9 0\r\n 10 0\r\n 10 1\r\nEND\r\n!lake\r\n 2 1\r\n 3 1\r\n 3 2\r\nEND\r\nEND\r\n"

func TestPoly(t *testing.T) {
	has(t, files{"a": polySample}.read(t, "a"), "[[[[0 0] [4 0] [4 4]] [[2 1] [3 1] [3 2]]] [[[9 0] [10 0] [10 1]]]]")
	has(t, files{"a": strings.TrimSuffix(polySample, "END\r\n")}.read(t, "a"), "cut off")
	has(t, files{"a": strings.Replace(polySample, "10 1", "10 l", 1)}.read(t, "a"), "line 10: this is neither")
}

func TestOtherFormatsAreRefusedByName(t *testing.T) {
	for content, want := range map[string]string{
		"fgb\x03fgb":                             "FlatGeobuf",
		`<a xmlns="http://www.opengis.net/gml">`: "GML",
		files{"a.gdb/a1.gdbtable": ""}.zipped(t): "file geodatabase",
		files{"mimetype": ""}.zipped(t):          "not an .xlsx workbook",
		files{"a.doc": "", "b": ""}.zipped(t):    "holds no layer",
	} {
		has(t, files{"a": content}.read(t, "a"), "refused", want)
	}
}

func TestMembersShareTheLimitOnUnpacking(t *testing.T) {
	half, whole := strings.Repeat(" ", 600<<10), shapefileFixture(t)
	for _, archive := range []files{
		whole.with("yards.prj", half).with("yards.cpg", half),
		{"doc.kml": kmlSample + half + half},
		{"a.gpkg": fixture(t, "yards.gpkg") + half + half},
		bookOf(half + half),
	} {
		has(t, files{"a": archive.zipped(t)}.read(t, "a"), "--limit-unpacked-bytes")
	}
}

func bookOf(sheet string) files {
	return files{
		workbookPart:                 `<workbook xmlns:r="r"><sheets><sheet name="Counts" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="/xl/1.xml"/></Relationships>`,
		"xl/sharedStrings.xml":       `<sst><si><r><t>Mill </t></r><r><t>Road</t></r><rPh><t>mil</t></rPh></si></sst>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0&quot; a day&quot;"/><numFmt numFmtId="165" formatCode="d/m/yy\ h:mm"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="20"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
		"xl/1.xml": sheet,
	}
}

const sheetSample = `<x:worksheet><x:sheetData><x:row r="2"><x:c r="B2" t="s"><x:v>0</x:v></x:c><x:c s="1"><x:v>44999</x:v></x:c>` +
	`<x:c s="2"><x:v>0.30208333333333331</x:v></x:c><x:c s="3"><x:f>A1</x:f><x:v>1200</x:v></x:c><x:c s="4"><x:v>44999.5</x:v></x:c></x:row>` +
	`<x:row><x:c><x:v>1.125</x:v></x:c><x:c r="AA3" t="inlineStr"><x:is><x:t>N</x:t></x:is></x:c></x:row><x:row r="9"><x:c r="A9" s="1"/></x:row>` +
	`</x:sheetData><x:mergeCells><x:mergeCell ref="B2:B3"/></x:mergeCells></x:worksheet>`

func TestWorkbook(t *testing.T) {
	read := func(book files) string { return files{"a": book.zipped(t)}.read(t, "a") }
	has(t, read(bookOf(sheetSample)), "2 [{1 Mill Road} {2 2023-03-14} {3 07:15:00} {4 1200} {5 2023-03-14 12:00:00}]", "3 [{0 1.1250} {1 Mill Road} {26 N}]")
	has(t, read(bookOf(sheetSample).with(workbookPart, `<workbook><workbookPr date1904="1"/><sheets><sheet id="a"/></sheets></workbook>`)), "2027-03-15")
	has(t, read(bookOf(strings.Replace(sheetSample, "<x:v>1200</x:v>", "", 1))), "line 2: a formula has no stored result")
	has(t, read(bookOf(sheetSample[:300])), "cut off")
}
