package layers

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/ingest/internal/layers/gis"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// chooser returns those of a file's several layers that serve a purpose.
type chooser func(file string, sheets []*sheet) ([]*sheet, error)

// readSheets reads each file of a request, whatever its format.
func readSheets(ctx context.Context, request source.Request, notes *fault.Notes, choose chooser) ([]*sheet, error) {
	var all []*sheet
	for rest := request.Files; len(rest) > 0; {
		files := withSidecars(rest)
		rest = rest[len(files):]
		sheets, err := readFile(ctx, files, request.Limits)
		if err == nil && len(sheets) > 1 {
			sheets, err = chooseSheets(files[0].Name, sheets, choose, notes)
		}
		if err != nil {
			return nil, err
		}
		for _, s := range sheets {
			notes.Merge(*s.notes)
			s.notes = notes
		}
		all = append(all, sheets...)
	}
	return all, nil
}

// readFile returns the layer that the file's name asks for, or else all that have rows.
func readFile(ctx context.Context, files []source.File, limits config.Limits) ([]*sheet, error) {
	name := files[0].Name
	layers, done, err := gis.Open(ctx, files, limits)
	if err != nil {
		return nil, err
	}
	defer done()
	if layers, err = wantedLayers(name, layers); err != nil {
		return nil, err
	}
	var sheets []*sheet
	for _, layer := range layers {
		s := &sheet{name: name, layer: layer.Name, notes: &fault.Notes{}}
		if len(layers) > 1 {
			s.name += "#" + textio.Show(layer.Name)
		}
		if layer.Text != nil {
			err = s.readText(ctx, layer.Text, limits)
		} else {
			err = s.readLayer(layer)
		}
		if err != nil {
			return nil, err
		}
		if len(s.rows) > 0 {
			sheets = append(sheets, s)
		}
	}
	if len(sheets) == 0 {
		return nil, fault.New(name, "the file has no rows or features", "export it again, or leave it out")
	}
	return sheets, nil
}

func wantedLayers(name string, layers []*gis.Layer) ([]*gis.Layer, error) {
	file, wanted := config.SplitLayer(name)
	shown := slices.DeleteFunc(slices.Clone(layers), func(l *gis.Layer) bool { return l.Hidden })
	// A file's own name may hold a "#".
	if wanted == "" || len(layers) == 1 && layers[0].Text != nil {
		if len(shown) == 0 {
			return layers, nil
		}
		return shown, nil
	}
	names := make([]string, len(layers))
	for i, layer := range layers {
		names[i] = layer.Name
	}
	i := slices.Index(names, wanted)
	if i < 0 {
		i = textio.Index(names, wanted)
	}
	if i < 0 {
		return nil, fault.New(file, fmt.Sprintf("it has no layer or sheet %q", textio.Show(wanted)), "name one of: "+textio.List(names))
	}
	return layers[i : i+1], nil
}

// chooseSheets falls back on the longest layer, so that what it lacks is named.
func chooseSheets(file string, sheets []*sheet, choose chooser, notes *fault.Notes) ([]*sheet, error) {
	chosen, err := choose(file, sheets)
	if len(chosen) == 0 {
		chosen = []*sheet{slices.MaxFunc(sheets, func(a, b *sheet) int { return len(a.rows) - len(b.rows) })}
	}
	if others := slices.DeleteFunc(slices.Clone(sheets), func(s *sheet) bool { return slices.Contains(chosen, s) }); len(others) > 0 {
		notes.Assumed = append(notes.Assumed, fmt.Sprintf("%s: of its layers or sheets, these are not read: %s (%s#NAME chooses one)", file, layerNames(others), file))
	}
	return chosen, err
}

// only chooses the one layer that passes a test. The test is given a copy, which it may change.
func only(test func(*sheet) bool) chooser {
	return func(file string, sheets []*sheet) ([]*sheet, error) {
		passed := slices.DeleteFunc(slices.Clone(sheets), func(s *sheet) bool { return !test(s.copy()) })
		if len(passed) > 1 {
			return nil, fault.New(file, "several of its layers or sheets could be meant: "+layerNames(passed),
				fmt.Sprintf("name one, as in %q", file+"#"+textio.Show(passed[0].layer)))
		}
		return passed, nil
	}
}

func layerNames(sheets []*sheet) string {
	names := make([]string, len(sheets))
	for i, s := range sheets {
		names[i] = s.layer
	}
	return textio.List(names)
}

func (s *sheet) copy() *sheet {
	c := *s
	c.columns, c.rows, c.notes = slices.Clone(s.columns), slices.Clone(s.rows), &fault.Notes{}
	return &c
}

func (s *sheet) readLayer(layer *gis.Layer) error {
	var b rowBuilder
	err := layer.Each(func(record *gis.Record) {
		for _, value := range record.Values {
			b.add(value.Column, []byte(value.Text))
		}
		r := b.finish(record.Line)
		if shape, err := geometryOf(record.Shape); err == nil && !shape.empty() {
			r.shape = shape
		}
		s.rows = append(s.rows, r)
	})
	if layer.Caveat != "" {
		s.notes.Warn(s.name, 0, layer.Caveat)
	}
	s.crs, s.features = layer.CRS, layer.Spatial
	titles := layer.Columns
	if layer.Grid {
		titles = s.takeHeader()
	}
	for _, title := range titles {
		s.columns = append(s.columns, column{name: newName(title)})
	}
	return err
}

func geometryOf(shape gis.Shape) (*geometry, error) {
	g := &geometry{}
	return g, errors.Join(g.add("LineString", [][]orb.LineString{shape.Lines}), g.add("Polygon", shape.Polygons))
}

// titleRows is how many rows of a worksheet may stand above its header.
const titleRows = 50

// takeHeader finds a worksheet's header, and leaves only the rows below it. A title that is merged
// over several columns is joined to the titles in the row below it.
func (s *sheet) takeHeader() []string {
	at, width := -1, 0
	for i := range s.rows[:min(len(s.rows), titleRows)] {
		distinct := slices.Compact(s.rows[i].values())
		if namesAPlace(distinct) {
			at = i
			break
		}
		if len(distinct) > width {
			at, width = i, len(distinct)
		}
	}
	if at < 0 {
		s.rows = nil
		return nil
	}
	header := s.rows[at]
	titles := header.values()
	if at+1 < len(s.rows) && dividesTitles(titles, &s.rows[at+1], true) {
		at++
		titles = joinTitles(titles, s.rows[at].values())
	} else if at > 0 && dividesTitles(titles, &s.rows[at-1], false) {
		titles = joinTitles(s.rows[at-1].values(), titles)
	}
	s.rows = slices.DeleteFunc(s.rows[at+1:], func(r row) bool { return len(r.cells) == 0 || r.text == header.text })
	// A remark beside the table gets a column with no title, so that no column added later takes its place.
	for _, r := range s.rows {
		titles = append(titles, make([]string, max(0, int(r.cells[len(r.cells)-1].column)+1-len(titles)))...)
	}
	return titles
}

// dividesTitles reports whether another row tells apart columns of one title. If it is below, where
// it could be the first of the data, it must add nothing to the other titles.
func dividesTitles(titles []string, other *row, below bool) bool {
	first, times := map[string]int{}, map[string]int{}
	for i, title := range slices.Backward(titles) {
		first[title] = i
		times[title]++
	}
	divides := false
	for i, title := range titles {
		switch value := other.get(i); {
		case title == "":
		case times[title] > 1:
			divides = divides || value != other.get(first[title])
		case below && value != "" && value != title:
			return false
		}
	}
	return divides
}

func joinTitles(upper, lower []string) []string {
	titles := make([]string, max(len(upper), len(lower)))
	copy(titles, upper)
	for i, title := range lower {
		if title != titles[i] {
			titles[i] = strings.TrimSpace(titles[i] + " " + title)
		}
	}
	return titles
}
