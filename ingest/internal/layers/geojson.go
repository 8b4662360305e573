package layers

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"rsuplan/ingest/internal/layers/gis"
	"rsuplan/internal/fault"
)

// feature is a GeoJSON feature or a bare geometry.
type feature struct {
	jsonGeometry
	Geometry   *jsonGeometry   `json:"geometry"`
	Properties json.RawMessage `json:"properties"`
}

// featureReader walks a file feature by feature, to know the line of each.
type featureReader struct {
	*sheet
	text    []byte
	decoder *json.Decoder
	// line is that of the byte at offset.
	offset, line int
	columnOf     map[string]int
	builder      rowBuilder
}

// readGeoJSON reads a collection, a feature or a geometry, or any number of them in turn or in a list.
func (s *sheet) readGeoJSON(ctx context.Context, r io.Reader) error {
	text, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	// Python writes NaN for a missing value, and a GeoJSON sequence has a separator before each feature.
	for _, mend := range [][2]string{{`": NaN`, `":null`}, {`":NaN`, `":null`}, {"\x1e", " "}} {
		if bytes.Contains(text, []byte(mend[0])) {
			text = bytes.ReplaceAll(text, []byte(mend[0]), []byte(mend[1]))
		}
	}
	s.features = true
	f := featureReader{sheet: s, text: text, decoder: json.NewDecoder(bytes.NewReader(text)), line: 1, columnOf: map[string]int{}}
	for err == nil && f.decoder.More() {
		if text[f.advance()] == '[' {
			err = f.readList(ctx)
		} else {
			err = f.readObject(ctx)
		}
	}
	if err == nil || fault.IsInput(err) || ctx.Err() != nil {
		return cmp.Or(ctx.Err(), err)
	}
	return f.explain(err)
}

func (f *featureReader) explain(err error) error {
	var syntax *json.SyntaxError
	whole := json.Unmarshal(f.text, new(struct{}))
	switch {
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.As(whole, &syntax) && strings.Contains(syntax.Error(), "unexpected end"):
		return fault.New(f.name, "the GeoJSON is cut off", "download or export it again")
	case errors.As(err, &syntax):
		line := f.line
		if errors.As(whole, &syntax) && int(syntax.Offset) >= f.offset {
			line = 1 + bytes.Count(f.text[:syntax.Offset], []byte("\n"))
		}
		return fault.At(f.name, line, "this is not valid JSON: "+err.Error(), "correct it, or export it again")
	}
	return f.notGeoJSON()
}

func (f *featureReader) notGeoJSON() error {
	return fault.At(f.name, f.line, "this is JSON, but not GeoJSON", "convert it with `ogr2ogr -t_srs EPSG:4326 out.geojson FILE`")
}

// advance moves to the start of the decoder's next value, and returns its offset.
func (f *featureReader) advance() int {
	next := len(f.text) - len(bytes.TrimLeft(f.text[f.decoder.InputOffset():], " \t\r\n,:"))
	next = max(f.offset, min(next, len(f.text)-1))
	f.line += bytes.Count(f.text[f.offset:next], []byte("\n"))
	f.offset = next
	return next
}

func (f *featureReader) readObject(ctx context.Context) error {
	start, line, collection := f.offset, f.line, false
	if token, err := f.decoder.Token(); err != nil || token != json.Delim('{') {
		return cmp.Or(err, f.notGeoJSON())
	}
	for f.decoder.More() {
		key, err := f.decoder.Token()
		if err != nil {
			return err
		}
		var value json.RawMessage
		if key == "features" {
			collection, err = true, f.readList(ctx)
		} else if err = f.decoder.Decode(&value); key == "crs" {
			f.declare(value)
		}
		if err != nil {
			return err
		}
	}
	if _, err := f.decoder.Token(); err != nil || collection {
		return err
	}
	var single feature
	if err := json.Unmarshal(f.text[start:f.decoder.InputOffset()], &single); err != nil {
		return err
	}
	return f.add(&single, line)
}

func (f *featureReader) readList(ctx context.Context) error {
	if token, err := f.decoder.Token(); err != nil || token != json.Delim('[') {
		return cmp.Or(err, f.notGeoJSON())
	}
	for f.decoder.More() {
		f.advance()
		var next feature
		if err := cmp.Or(f.decoder.Decode(&next), ctx.Err()); err != nil {
			return err
		}
		if err := f.add(&next, f.line); err != nil {
			return err
		}
	}
	_, err := f.decoder.Token()
	return err
}

// declare reads the crs member that GeoJSON had before RFC 7946, and that GIS programs still write.
func (f *featureReader) declare(member json.RawMessage) {
	var crs struct {
		Properties struct {
			Name string
			Code json.Number
		}
	}
	if json.Unmarshal(member, &crs) == nil {
		if f.crs = crs.Properties.Name; crs.Properties.Code != "" {
			f.crs = "EPSG:" + crs.Properties.Code.String()
		}
	}
}

func (f *featureReader) add(next *feature, line int) error {
	switch next.Type {
	case "Topology":
		return f.notGeoJSON()
	case "":
		if next.Geometry == nil || next.Geometry.Type == "" {
			return f.notGeoJSON()
		}
	}
	values := map[int][]byte{}
	f.flatten(values, "", next.Properties, 0)
	if len(f.columns) > gis.MaxColumns {
		return fault.New(f.name, fmt.Sprintf("the features have more than %d different properties", gis.MaxColumns), "remove those that are not needed")
	}
	for _, column := range slices.Sorted(maps.Keys(values)) {
		f.builder.add(column, values[column])
	}
	r, shape := f.builder.finish(line), &geometry{}
	if shape.addJSON(cmp.Or(next.Geometry, &next.jsonGeometry)) == nil && !shape.empty() {
		r.shape = shape
	}
	f.rows = append(f.rows, r)
	return nil
}

// flatten makes a column of each property, and of each item of one that is a list or an object, as
// a day's hourly counts may be.
func (f *featureReader) flatten(values map[int][]byte, title string, value json.RawMessage, depth int) {
	var object map[string]json.RawMessage
	var list []json.RawMessage
	var text string
	switch {
	case len(value) == 0 || depth > 2:
		return
	case value[0] == '{' && json.Unmarshal(value, &object) == nil:
		if title != "" {
			title += "."
		}
		for _, key := range slices.Sorted(maps.Keys(object)) {
			f.flatten(values, title+key, object[key], depth+1)
		}
		return
	case value[0] == '[' && json.Unmarshal(value, &list) == nil:
		for i, item := range list[:min(len(list), 24)] {
			f.flatten(values, fmt.Sprintf("%s.%d", title, i), item, depth+1)
		}
		return
	case depth == 0:
		return
	case value[0] == '"' && json.Unmarshal(value, &text) == nil:
		value = bytes.TrimSpace([]byte(text))
	default:
		value = []byte(gis.Plain(string(value)))
	}
	if _, known := f.columnOf[title]; !known {
		f.columnOf[title] = len(f.columns)
		f.columns = append(f.columns, column{name: newName(title)})
	}
	values[f.columnOf[title]] = value
}
