package osm

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

type xmlReader struct {
	*xmlscan.Scanner
	file string
	to   sink
	// way and tags are used again for each way.
	way  way
	tags tags
}

func scanXML(ctx context.Context, r io.Reader, file string, limits config.Limits, to sink) error {
	text, err := textio.DecodeXML(file, r)
	if err != nil {
		return err
	}
	x := &xmlReader{Scanner: xmlscan.New(ctx, text, file, limits), file: file, to: to}
	if !x.Next() {
		return x.Err()
	}
	switch x.Name() {
	case "osm":
	case "osmChange":
		return fault.New(file, "this is a list of changes, not a map", "apply it to its map with `osmium apply-changes`")
	case "net", "configuration", "sumoConfiguration":
		return fault.New(file, "this is a SUMO file, not an OpenStreetMap one", "give it with --sumo")
	default:
		return fault.New(file, fmt.Sprintf("this is no OpenStreetMap file: its root element is <%s>", textio.Show(x.Name())), "check that it is the right file")
	}
	for x.Child(1) {
		switch name := x.Name(); {
		case name == "node" && to.node != nil:
			x.readNode()
		case name == "way" && to.way != nil:
			x.readWay()
		case name == "remark" || name == "error":
			if err := x.readRemark(name); err != nil {
				return err
			}
		}
	}
	return x.Finish()
}

// readRemark catches a server that gave up part-way, and still closed the document properly.
func (x *xmlReader) readRemark(name string) error {
	for x.Child(2) {
		continue
	}
	remark := x.Text()
	lower := strings.ToLower(remark)
	for _, sign := range []string{"error", "timed out", "timeout", "time-out", "out of memory"} {
		if name == "error" || strings.Contains(lower, sign) {
			return x.Fault(fmt.Sprintf("the map is incomplete: the server says %.160q", remark),
				"download it again, with a longer [timeout:...] or a smaller area")
		}
	}
	return nil
}

// object reads the attributes that nodes, ways and a way's nodes share.
func (x *xmlReader) object(idName string) (id int64, hasID bool, at point, deleted bool) {
	const absent = math.MaxInt64
	var lon, lat int64 = absent, absent
	for name, value := range x.Attrs() {
		switch string(name) {
		case idName:
			id, hasID = whole(value)
		case "lon":
			lon = degrees(value)
		case "lat":
			lat = degrees(value)
		case "action":
			deleted = deleted || string(value) == "delete"
		case "visible":
			deleted = deleted || string(value) == "false"
		}
	}
	return id, hasID, pointAt(lon, lat), deleted
}

func (x *xmlReader) readNode() {
	switch id, hasID, at, deleted := x.object("id"); {
	case deleted:
	case !hasID || at == nowhere:
		x.to.notes.Warn(x.file, x.Line(), causeBadNode)
	default:
		x.to.node(node{id, at})
	}
}

func (x *xmlReader) readWay() {
	id, hasID, _, deleted := x.object("id")
	if deleted {
		return
	}
	if !hasID {
		x.to.notes.Warn(x.file, x.Line(), "a way with no valid id is skipped")
		return
	}
	w := &x.way
	w.id, w.refs, w.at = id, w.refs[:0], w.at[:0]
	for k := range x.tags {
		x.tags[k] = x.tags[k][:0]
	}
	located := false
	for x.Child(2) {
		switch x.Name() {
		case "nd":
			ref, hasRef, at, _ := x.object("ref")
			if !hasRef {
				ref = noRef
			}
			w.refs, w.at = append(w.refs, ref), append(w.at, at)
			located = located || at != nowhere
		case "tag":
			if k := keys[string(bytes.TrimSpace(x.Attr("k")))]; k != keyOther {
				x.tags[k] = append(x.tags[k][:0], bytes.TrimSpace(x.Attr("v"))...)
			}
		}
	}
	if !located {
		w.at = w.at[:0]
	}
	var drivable bool
	if w.road, drivable = x.tags.road(); drivable {
		x.to.way(w)
	}
}

// noRef is an id that no node has, so that an unreadable reference is a gap.
const noRef = math.MinInt64

func whole(text []byte) (int64, bool) {
	if n, count := digits(text, 0); count == len(text) && 0 < count && count < 19 {
		return n, true
	}
	n, err := strconv.ParseInt(string(bytes.TrimSpace(text)), 10, 64)
	return n, err == nil && n != noRef
}

// digits appends the digits that text begins with to n.
func digits(text []byte, n int64) (value int64, count int) {
	for count < len(text) && text[count]-'0' <= 9 {
		n = 10*n + int64(text[count]-'0')
		count++
	}
	return n, count
}

// degrees reads a coordinate in the units of a point. What is no number comes out far off the Earth.
func degrees(text []byte) int64 {
	const decimals = 7
	unsigned, negative := bytes.CutPrefix(text, []byte("-"))
	if n, before := digits(unsigned, 0); before <= 3 && len(unsigned) == before+1+decimals && unsigned[before] == '.' {
		if n, after := digits(unsigned[before+1:], n); after == decimals {
			if negative {
				return -n
			}
			return n
		}
	}
	value, ok := textio.Float(bytes.TrimSpace(text))
	if !ok || math.Abs(value) > 360 {
		return math.MaxInt64
	}
	return int64(math.Round(value * unitsPerDegree))
}
