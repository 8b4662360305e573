package gis

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

// MaxColumns bounds the properties of all features together.
const MaxColumns = 1 << 14

// kmlReader gathers placemarks, whatever folders they are in.
type kmlReader struct {
	layer   *Layer
	columns map[string]int
	// open lists the elements around the place being read, and text is what the innermost holds so far.
	open []string
	text []byte
	// record is nil outside a placemark.
	record *Record
	// property is the name of the Data or SimpleData being read.
	property, description string
	rings                 []orb.LineString
	// balloonRow matches a row of two cells in a description.
	balloonRow, tag *regexp.Regexp
}

// kml uses encoding/xml since a polygon's coordinates are one long text, which xmlscan would cut short.
func (o *opener) kml(layer *Layer, p part, visit func(*Record)) error {
	r, err := p.open()
	if err != nil {
		return err
	}
	defer r.Close()
	text, err := textio.DecodeXML(o.file, r)
	if err != nil {
		return err
	}
	decoder := xml.NewDecoder(text)
	decoder.Strict, decoder.Entity = false, xml.HTMLEntity
	k := &kmlReader{
		layer: layer, columns: map[string]int{}, tag: regexp.MustCompile(`<[^>]*>`),
		balloonRow: regexp.MustCompile(`(?is)<t[dh][^>]*>([^<]*)</t[dh]>\s*<td[^>]*>([^<]*)</td>\s*</tr>`),
	}
	for o.ctx.Err() == nil {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case fault.IsInput(err):
			return err
		case err != nil:
			return fault.At(o.file, line, "the KML is cut off or damaged", "download or export it again")
		case int64(len(k.open)) > o.limits.XMLDepth:
			return fault.At(o.file, line, fmt.Sprintf("elements are nested more than %d deep", o.limits.XMLDepth), "if that is right, raise --limit-xml-depth")
		case len(layer.Columns) > MaxColumns:
			return fault.New(o.file, fmt.Sprintf("the placemarks have more than %d different properties", MaxColumns), "remove those that are not needed")
		}
		switch token := token.(type) {
		case xml.StartElement:
			k.start(token, line)
		case xml.CharData:
			k.text = append(k.text, token...)
		case xml.EndElement:
			if k.open = k.open[:len(k.open)-1]; k.record != nil && len(k.open) > 0 {
				k.end(token.Name.Local, k.open[len(k.open)-1])
			}
			if token.Name.Local == "Placemark" && k.record != nil {
				visit(k.finish())
			}
		}
	}
	return o.ctx.Err()
}

func (k *kmlReader) start(element xml.StartElement, line int) {
	k.open, k.text = append(k.open, element.Name.Local), k.text[:0]
	switch element.Name.Local {
	case "Placemark":
		k.record, k.description, k.rings = &Record{Line: line}, "", nil
	case "Data", "SimpleData":
		k.property = attribute(element, "name")
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (k *kmlReader) end(name, parent string) {
	switch text := string(k.text); {
	case name == "name" && parent == "Placemark":
		k.set("name", text)
	case name == "description" && parent == "Placemark":
		k.description = text
	case name == "SimpleData", name == "value" && parent == "Data":
		k.set(k.property, text)
	case name == "coordinates" && slices.Contains(k.open, "outerBoundaryIs"):
		k.rings = slices.Insert(k.rings, 0, kmlPoints(text))
	case name == "coordinates" && slices.Contains(k.open, "innerBoundaryIs"):
		k.rings = append(k.rings, kmlPoints(text))
	case name == "coordinates":
		k.record.Shape.addLine(kmlPoints(text))
	case name == "Polygon":
		k.record.Shape.addPolygon(k.rings)
		k.rings = nil
	}
	k.text = k.text[:0]
}

func (k *kmlReader) set(name, value string) {
	column, known := k.columns[name]
	if !known {
		column, k.layer.Columns = len(k.columns), append(k.layer.Columns, name)
		k.columns[name] = column
	}
	k.record.add(column, value)
}

// finish also reads the table in a placemark's balloon, which is where ArcGIS puts its attributes.
func (k *kmlReader) finish() *Record {
	rows := k.balloonRow.FindAllStringSubmatch(k.description, MaxColumns)
	for _, row := range rows {
		k.set(strings.TrimSpace(html.UnescapeString(row[1])), html.UnescapeString(row[2]))
	}
	if len(rows) == 0 && k.description != "" {
		k.set("description", k.tag.ReplaceAllString(k.description, " "))
	}
	r := k.record
	slices.SortStableFunc(r.Values, func(a, b Value) int { return cmp.Compare(a.Column, b.Column) })
	r.Values, k.record = slices.CompactFunc(r.Values, func(a, b Value) bool { return a.Column == b.Column }), nil
	// A point beside an outline only holds its label.
	if len(r.Shape.Polygons) > 0 || slices.ContainsFunc(r.Shape.Lines, func(line orb.LineString) bool { return len(line) > 1 }) {
		r.Shape.Lines = slices.DeleteFunc(r.Shape.Lines, func(line orb.LineString) bool { return len(line) == 1 })
	}
	return r
}

// kmlPoints reads "lon,lat,height lon,lat,height", and returns nothing if any is malformed.
func kmlPoints(text string) (line orb.LineString) {
	text = strings.NewReplacer(" , ", ",", ", ", ",", " ,", ",").Replace(strings.Join(strings.Fields(text), " "))
	for position := range strings.FieldsSeq(text) {
		x, rest, _ := strings.Cut(position, ",")
		y, height, _ := strings.Cut(rest, ",")
		lon, lonErr := strconv.ParseFloat(x, 64)
		lat, latErr := strconv.ParseFloat(y, 64)
		if lonErr != nil || latErr != nil || strings.Contains(height, ",") {
			return nil
		}
		line = append(line, orb.Point{lon, lat})
	}
	return line
}
