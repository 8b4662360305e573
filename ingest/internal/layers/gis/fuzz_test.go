package gis

import "testing"

// Each target fails on a panic, on an error that does not blame the file, and on values out of order.

func FuzzShapefile(f *testing.F) {
	whole := shapefileFixture(f)
	f.Add(whole["yards.shp"], whole["yards.shx"], whole["yards.dbf"], "UTF-8")
	f.Fuzz(func(t *testing.T, shp, shx, dbf, cpg string) {
		files{"a.shp": shp, "a.shx": shx, "a.dbf": dbf, "a.cpg": cpg}.read(t, "a.shp")
	})
}

// FuzzGeoPackage overwrites two stretches of a sound file, since few random files would pass its first page.
func FuzzGeoPackage(f *testing.F) {
	content := fixture(f, "yards.gpkg")
	for at := 0; at < len(content); at += 512 {
		f.Add(uint16(at), []byte{interiorPage}, uint16(at+500), []byte{1})
	}
	f.Fuzz(func(t *testing.T, at uint16, patch []byte, otherAt uint16, other []byte) {
		data := []byte(content)
		copy(data[int(at)%len(data):], patch)
		copy(data[int(otherAt)%len(data):], other)
		files{"a": string(data)}.read(t, "a")
	})
}

func FuzzWKB(f *testing.F) {
	f.Add([]byte("\x01\x07\x00\x00\x00\x01\x00\x00\x00\x01\x02\x00\x00\x00\x01\x00\x00\x000123456789abcdef"))
	f.Fuzz(func(t *testing.T, data []byte) {
		shape, _, _ := ReadWKB(data)
		for _, line := range shape.Lines {
			if !isFinite(line) {
				t.Errorf("got %v", line)
			}
		}
	})
}

func FuzzKML(f *testing.F) { fuzzText(f, kmlSample) }

func FuzzPoly(f *testing.F) { fuzzText(f, polySample) }

func fuzzText(f *testing.F, seed string) {
	f.Add(seed)
	f.Fuzz(func(t *testing.T, text string) { files{"a": text}.read(t, "a") })
}

func FuzzWorkbook(f *testing.F) {
	book := bookOf(sheetSample)
	f.Add(sheetSample, book[workbookPart], book["xl/styles.xml"])
	f.Fuzz(func(t *testing.T, sheet, index, styles string) {
		layers, err := testOpener(t).workbook(bookOf(sheet).with(workbookPart, index).with("xl/styles.xml", styles).parts())
		describe(t, layers, err)
	})
}
