package layers

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

type reader func(context.Context, source.Request) (*source.Data, error)

// input is files' contents, and the flags to read them with.
type input struct {
	text, second string
	// name is that of the first file, if it matters.
	name        string
	column, crs string
}

func (in input) read(t *testing.T, read reader) (*source.Data, error) {
	request := source.Request{Column: in.column, CRS: in.crs, Limits: config.DefaultLimits()}
	request.Limits.UnpackedBytes = 1 << 20
	for i, text := range []string{in.text, in.second} {
		if i == 0 || text != "" {
			file := source.File{Name: fmt.Sprint("file", i+1), Path: filepath.Join(t.TempDir(), "blob")}
			if i == 0 && in.name != "" {
				file.Name = in.name
			}
			if err := os.WriteFile(file.Path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			request.Files = append(request.Files, file)
		}
	}
	return read(t.Context(), request)
}

// example is an input with what it must give, or "refused"; note is part of a note or of the refusal.
type example struct {
	input
	want, note string
}

func checkExamples(t *testing.T, read reader, examples map[string]example) {
	for name, e := range examples {
		t.Run(name, func(t *testing.T) {
			data, err := e.read(t, read)
			got, notes := outcome(t, data, err)
			if got != e.want || !strings.Contains(notes, e.note) {
				t.Errorf("got  %s\nwant %s, and a note with %q:\n%s", got, e.want, e.note, notes)
			}
			if err == nil && e.note == "" && len(data.Notes.Warnings) > 0 {
				t.Errorf("unexpected warning:\n%s", notes)
			}
		})
	}
}

func outcome(t *testing.T, data *source.Data, err error) (result, notes string) {
	if fault.IsInput(err) {
		return "refused", err.Error()
	} else if err != nil {
		t.Fatal(err)
	}
	var items []string
	for _, traffic := range data.Traffic {
		items = append(items, describe(traffic))
	}
	for _, p := range data.Places {
		item := lineText(orb.LineString{p.At})
		if p.Cell != nil {
			item = fmt.Sprint("cell ", *p.Cell)
		}
		if p.Cost != nil {
			item += fmt.Sprint(" = ", *p.Cost)
		}
		items = append(items, item)
	}
	if len(data.Boundary) > 0 {
		items = append(items, areaText(data.Boundary))
	}
	return strings.Join(items, "; "), strings.Join(slices.Concat(data.Notes.Read, data.Notes.Assumed, data.Notes.WarningLines()), "\n")
}

// describe writes "lon lat = daily", or "lon lat = from-to:value ..." in hours.
func describe(t source.Traffic) string {
	text := lineText(t.Line)
	if t.Measure == source.Density {
		text = areaText(t.Area)
	}
	if len(t.Intervals) == 0 {
		return fmt.Sprintf("%s = %v", text, t.Daily)
	}
	text += " ="
	for _, in := range t.Intervals {
		text += fmt.Sprintf(" %v-%v:%v", in.Begin/hour, in.End/hour, in.Value)
	}
	return text
}

func lineText(line orb.LineString) string {
	var points []string
	for _, p := range line {
		points = append(points, fmt.Sprintf("%.6g %.6g", p[0], p[1]))
	}
	return strings.Join(points, ",")
}

// areaText gives the number of points in each ring of each polygon.
func areaText(area orb.MultiPolygon) string {
	var sizes [][]int
	for _, polygon := range area {
		var rings []int
		for _, ring := range polygon {
			rings = append(rings, len(ring))
		}
		sizes = append(sizes, rings)
	}
	return fmt.Sprint("area from ", lineText(orb.LineString(area[0][0][:1])), " ", sizes)
}

// features takes each feature as its geometry's type and coordinates, then its properties.
func features(parts ...string) string {
	var list []string
	for i := 0; i < len(parts); i += 2 {
		shape := "null"
		if kind, coordinates, found := strings.Cut(parts[i], " "); found {
			shape = fmt.Sprintf(`{"type":%q,"coordinates":%s}`, kind, coordinates)
		}
		list = append(list, fmt.Sprintf(`{"type":"Feature","geometry":%s,"properties":{%s}}`, shape, parts[i+1]))
	}
	return "{\"type\":\"FeatureCollection\",\"features\":[\n" + strings.Join(list, ",\n") + "\n]}"
}

func inSystem(crs, collection string) string {
	return strings.TrimSuffix(collection, "}") + `,"crs":{"type":"name","properties":{"name":"` + crs + `"}}}`
}

// eachHour joins the format filled with the start and the end of each hour from first on.
func eachHour(format string, first int) string {
	var text strings.Builder
	for n := first; n < 24; n++ {
		fmt.Fprintf(&text, format, n, n+1)
	}
	return text.String()
}
