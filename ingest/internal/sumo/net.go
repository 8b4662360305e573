package sumo

import (
	"bytes"
	"strconv"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

// slowest keeps a closed lane's speed of 0 from making travel times infinite.
const slowest = 0.1

// network is a .net.xml, in its own metres.
type network struct {
	name     string
	location source.Net
	ground   ground
	// bound is the box around all shapes and junctions.
	bound orb.Bound
	// edges leaves out the edges inside junctions, which edgeByID and laneByID have.
	edges     []*edge
	edgeByID  map[string]*edge
	laneByID  map[string]*lane
	junctions map[string]*junction
	signals   map[string]*signal
}

type junction struct {
	at                 *orb.Point
	lit                bool
	incoming, outgoing []*edge
}

type edge struct {
	// index is the place in network.edges, or -1 inside a junction.
	index                         int
	id, name, kind                string
	connector, roundabout, tunnel bool
	from, to                      *junction
	shape                         orb.LineString
	lanes                         []*lane
	links                         []link
}

type lane struct {
	edge    *edge
	allowed classSet
	// length is what vehicles drive, and need not be the length of shape.
	length, speed float64
	shape         orb.LineString
}

// link is a <connection>: a way from a lane to a lane of the next edge.
type link struct {
	from, to, via *lane
	allowed       classSet
	signal        *signal
	signalIndex   int
	// state is SUMO's letter for the right of way.
	state byte
}

func (l *link) admits(class classSet) bool { return l.allowed.admits(class) }

type netReader struct {
	*network
	attributes
	located     bool
	permissions map[string]classSet
}

func (o opener) readNet(f source.File) (*network, error) {
	n := &network{
		name: f.Name, edgeByID: map[string]*edge{}, laneByID: map[string]*lane{},
		junctions: map[string]*junction{}, signals: map[string]*signal{},
		location: source.Net{Projection: "!"}, bound: orb.Bound{Min: orb.Point{largest, largest}, Max: orb.Point{-largest, -largest}},
	}
	r := netReader{network: n, permissions: map[string]classSet{}}
	if err := o.scan(f, r.read); err != nil {
		return nil, err
	}
	if len(n.edges) == 0 {
		return nil, fault.New(f.Name, "the net has no edges", "build it again with netconvert")
	}
	if !r.located {
		n.location.Boundary = [4]float64{n.bound.Min[0], n.bound.Min[1], n.bound.Max[0], n.bound.Max[1]}
	}
	return n, nil
}

func (r *netReader) read(s *xmlscan.Scanner) error {
	r.Scanner = s
	for s.Child(1) {
		var err error
		switch s.Name() {
		case "location":
			err = r.readLocation()
		case "edge":
			err = r.readEdge()
		case "junction":
			if r.text("type") != "internal" && r.has("x") && r.has("y") {
				at := orb.Point{r.number("x", 0), r.number("y", 0)}
				j := r.junction(r.Attr("id"))
				j.at, j.lit, r.bound = &at, bytes.HasPrefix(r.Attr("type"), []byte("traffic_light")), r.bound.Extend(at)
				err = r.err()
			}
		case "roundabout":
			edges, _ := r.edgesNamed(r.Attr("edges"))
			for _, e := range edges {
				e.roundabout = true
			}
		case "connection":
			r.readLink()
		case "tlLogic":
			err = r.signal(r.Attr("id")).readProgram(&r.attributes)
		}
		if err != nil {
			return err
		}
	}
	return s.Finish()
}

func (r *netReader) readLocation() error {
	if r.has("netOffset") && !parseNumbers(r.Attr("netOffset"), r.location.Offset[:]) {
		r.reject("netOffset")
	}
	if r.located = r.has("convBoundary"); r.located && !parseNumbers(r.Attr("convBoundary"), r.location.Boundary[:]) {
		r.reject("convBoundary")
	}
	if projection := bytes.TrimSpace(r.Attr("projParameter")); len(projection) > 0 {
		r.location.Projection = string(projection)
	}
	return r.err()
}

func (r *netReader) junction(id []byte) *junction {
	j := r.junctions[string(id)]
	if j == nil {
		j = &junction{}
		if len(id) > 0 {
			r.junctions[string(id)] = j
		}
	}
	return j
}

func (n *network) signal(id []byte) *signal {
	s := n.signals[string(id)]
	if s == nil {
		s = &signal{}
		n.signals[string(id)] = s
	}
	return s
}

func (r *netReader) shape() orb.LineString {
	line, ok := parseShape(r.Attr("shape"))
	if !ok {
		r.reject("shape")
	}
	for _, p := range line {
		r.bound = r.bound.Extend(p)
	}
	return line
}

func (r *netReader) readEdge() error {
	function := r.text("function")
	if function == "crossing" || function == "walkingarea" {
		return nil
	}
	id := r.text("id")
	e := &edge{index: -1, id: id, name: r.text("name"), kind: r.text("type"), connector: function == "connector", shape: r.shape()}
	if function != "internal" {
		e.from, e.to = r.junction(r.Attr("from")), r.junction(r.Attr("to"))
	}
	if err := r.err(); err != nil {
		return err
	}
	for r.Child(2) {
		if r.Name() != "lane" {
			e.tunnel = e.tunnel || string(r.Attr("key")) == "tunnel" && r.yes("value")
			continue
		}
		if err := r.readLane(e); err != nil {
			return err
		}
	}
	if len(e.lanes) == 0 {
		return r.Fault("an edge has no lanes", "build the net again with netconvert")
	}
	r.edgeByID[id] = e
	if function != "internal" {
		e.index = len(r.edges)
		r.edges = append(r.edges, e)
		e.from.outgoing, e.to.incoming = append(e.from.outgoing, e), append(e.to.incoming, e)
	}
	return nil
}

func (r *netReader) readLane(e *edge) error {
	const urbanSpeed = 13.89
	l := &lane{edge: e, allowed: r.allowed(), shape: r.shape(), speed: max(r.amount("speed", urbanSpeed), slowest)}
	if len(l.shape) == 0 {
		r.reject("shape")
	}
	if l.length = r.amount("length", 0); l.length == 0 {
		l.length = max(planar.Length(l.shape), 0.1)
	}
	e.lanes = append(e.lanes, l)
	r.laneByID[r.text("id")] = l
	return r.err()
}

func (r *netReader) allowed() classSet {
	list, allow := r.Attr("allow"), true
	if len(list) == 0 {
		list, allow = r.Attr("disallow"), false
	}
	set, known := r.permissions[string(list)]
	if !known {
		set = classesOf(string(list))
		r.permissions[string(list)] = set
	}
	if allow {
		return set
	}
	return ^set
}

// readLink passes over links to what was not read: crossings and walking areas.
func (r *netReader) readLink() {
	l := link{from: r.laneOf("from", "fromLane"), to: r.laneOf("to", "toLane"), via: r.laneByID[string(r.Attr("via"))]}
	if l.from == nil || l.to == nil || l.to.edge.index < 0 {
		return
	}
	l.allowed = r.allowed() & l.from.allowed & l.to.allowed
	if l.via != nil {
		l.allowed &= l.via.allowed
	}
	if state := r.Attr("state"); len(state) > 0 {
		l.state = state[0]
	}
	if index, err := strconv.Atoi(string(r.Attr("linkIndex"))); err == nil && index >= 0 {
		l.signal, l.signalIndex = r.signal(r.Attr("tl")), index
	}
	l.from.edge.links = append(l.from.edge.links, l)
}

func (r *netReader) laneOf(edgeAttribute, indexAttribute string) *lane {
	e := r.edgeByID[string(r.Attr(edgeAttribute))]
	index, _ := strconv.Atoi(string(r.Attr(indexAttribute)))
	if e == nil || index < 0 || index >= len(e.lanes) {
		return nil
	}
	return e.lanes[index]
}

// laneFor returns the rightmost lane that a class may use, or nil.
func (e *edge) laneFor(class classSet) *lane {
	for _, l := range e.lanes {
		if l.allowed.admits(class) {
			return l
		}
	}
	return nil
}

// mainLane is the leftmost lane, since sidewalks and cycle lanes lie on the right.
func (e *edge) mainLane() *lane { return e.lanes[len(e.lanes)-1] }

// crossing yields the lanes inside the junction, in order.
func (l *link) crossing(yield func(*lane) bool) {
	const most = 8 // netconvert writes two at most; a faulty net could loop
	for i, inside := 0, l.via; i < most && inside != nil && yield(inside); i++ {
		var next *lane
		for _, onward := range inside.edge.links {
			if onward.from == inside {
				next = onward.via
			}
		}
		inside = next
	}
}
