package osm

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
)

type xmlReader struct {
	*xmlscan.Scanner
	file string
	to   sink
	// These are used again for each object; text backs the tags and the roles.
	way     way
	tags    tags
	members []xmlMember
	text    []byte
}

type xmlMember struct {
	role  []byte
	isWay bool
	id    int64
	// at is the way's positions, which Overpass gives with out geom.
	at []point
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
		case name == "relation" && (to.relation != nil || to.way != nil && to.buildings):
			x.readRelation()
		case (name == "bounds" || name == "bound") && to.bounds != nil:
			x.readBounds()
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

func (x *xmlReader) readBounds() {
	// Osmosis writes <bound box="south,west,north,east">.
	sides := bytes.Split(x.Attr("box"), []byte(","))
	var box [4]float64
	for i, name := range []string{"minlon", "minlat", "maxlon", "maxlat"} {
		text := x.Attr(name)
		if len(sides) == len(box) {
			text = sides[i^1]
		}
		var ok bool
		if box[i], ok = textio.Float(bytes.TrimSpace(text)); !ok {
			return
		}
	}
	x.to.bounds(geo.Box(box))
}

// object reads the attributes that nodes, ways, relations and a way's nodes share.
func (x *xmlReader) object(idName string) (s stamp, hasID bool, at point, deleted bool) {
	const absent = math.MaxInt64
	var lon, lat int64 = absent, absent
	for name, value := range x.Attrs() {
		switch string(name) {
		case idName:
			s.id, hasID = whole(value)
		case "lon":
			lon = degrees(value)
		case "lat":
			lat = degrees(value)
		case "version":
			version, _ := digits(value, 0)
			s.version = int32(version)
		case "action":
			deleted = deleted || string(value) == "delete"
		case "visible":
			deleted = deleted || string(value) == "false"
		}
	}
	return s, hasID, pointAt(lon, lat), deleted
}

// keep copies an attribute, which the scanner would overwrite.
func (x *xmlReader) keep(attr string) []byte {
	start := len(x.text)
	x.text = append(x.text, bytes.TrimSpace(x.Attr(attr))...)
	return x.text[start:]
}

// readChildren gathers the tags of an object, and its nodes or members.
func (x *xmlReader) readChildren() {
	w := &x.way
	x.tags, x.members, x.text, w.refs, w.at = x.tags[:0], x.members[:0], x.text[:0], w.refs[:0], w.at[:0]
	located := false
	for x.Child(2) {
		switch x.Name() {
		case "nd":
			ref, hasRef, at, _ := x.object("ref")
			if !hasRef {
				ref.id = noRef
			}
			w.refs, w.at = append(w.refs, ref.id), append(w.at, at)
			located = located || at != nowhere
		case "tag":
			x.tags = append(x.tags, tag{x.keep("k"), x.keep("v")})
		case "member":
			x.readMember()
		}
	}
	if !located {
		w.at = w.at[:0]
	}
}

func (x *xmlReader) readMember() {
	id, ok := whole(x.Attr("ref"))
	if !ok || string(x.Attr("type")) == "relation" {
		return
	}
	m := xmlMember{role: x.keep("role"), isWay: string(x.Attr("type")) == "way", id: id}
	for x.Child(3) {
		_, _, at, _ := x.object("ref")
		m.at = append(m.at, at)
	}
	x.members = append(x.members, m)
}

func (x *xmlReader) readNode() {
	s, hasID, at, deleted := x.object("id")
	n := node{id: s.id, version: s.version, at: at}
	switch {
	case deleted:
		n.at = nowhere
	case !hasID || at == nowhere:
		x.to.notes.Warn(x.file, x.Line(), causeBadNode)
		return
	case x.to.streets:
		x.readChildren()
		n.mark = x.tags.mark()
	}
	x.to.node(n)
}

func (x *xmlReader) readWay() {
	s, hasID, _, deleted := x.object("id")
	if !hasID {
		x.to.notes.Warn(x.file, x.Line(), "a way with no valid id is skipped")
		return
	}
	w := &x.way
	if w.stamp, w.role = s, unused; !deleted {
		x.readChildren()
		w.role, w.street = x.to.ofWay(x.tags)
	}
	x.to.way(w)
}

func (x *xmlReader) readRelation() {
	s, _, _, deleted := x.object("id")
	r := relation{stamp: s}
	if x.readChildren(); !deleted {
		r.role = x.to.ofRelation(x.tags)
	}
	for i := 0; r.role != unused && i < len(x.members); i++ {
		m := &x.members[i]
		if r.addMember(m.role, m.isWay, m.id); r.role == building && len(m.at) > 0 && x.to.way != nil {
			x.to.way(&way{stamp: stamp{id: m.id}, role: outline, refs: slices.Repeat([]int64{noRef}, len(m.at)), at: m.at})
		}
	}
	if x.to.relation != nil {
		x.to.relation(&r)
	}
}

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
