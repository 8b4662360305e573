package sumo

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/source"
)

// definitions is what vehicles refer to by id. All files are read for it before any vehicle is, so
// their order does not matter.
type definitions struct {
	types  map[string]*mix[*vehicleType]
	routes map[string]*mix[*route]
	// places holds bus stops and the like under their element's name and id.
	places map[placeKey]spot
	zones  map[string]*zone
	// lines and flowLines hold the line attributes by id, since FCD output leaves them out.
	lines, flowLines map[string]string
	// vehicles counts the <vehicle>, <trip> and <flow> elements.
	vehicles int
	// withPolygons are the files that have a <poly>.
	withPolygons []source.File
	// later completes the distributions that name their members.
	later []func()
}

type placeKey struct{ kind, id string }

// spot is a position on a lane, in the lane's own metres.
type spot struct {
	lane *lane
	pos  float64
	// room is the metres behind pos in which vehicles may stand.
	room float64
}

// zone is a <taz>, or a junction: any of several edges may begin or end a trip.
type zone struct {
	sources, sinks []*edge
}

func isStoppingPlace(name string) bool {
	switch name {
	case "busStop", "trainStop", "containerStop", "parkingArea", "chargingStation":
		return true
	}
	return false
}

func placeKeyOf(kind, id string) placeKey {
	if kind == "trainStop" {
		kind = "busStop"
	}
	return placeKey{kind, id}
}

func (sc *scenario) readDefinitions(files []source.File) error {
	sc.definitions = definitions{
		types: map[string]*mix[*vehicleType]{}, routes: map[string]*mix[*route]{},
		places: map[placeKey]spot{}, zones: map[string]*zone{}, lines: map[string]string{}, flowLines: map[string]string{},
	}
	for _, f := range files {
		if err := sc.eachElement(f, func(a *attributes) error { return sc.define(f, a) }); err != nil {
			return err
		}
	}
	for _, complete := range sc.later {
		complete()
	}
	return nil
}

// eachElement visits the top elements of a route or additional file. An included file may be a single
// such element, with no root around it.
func (sc *scenario) eachElement(f source.File, visit func(*attributes) error) error {
	return sc.scan(f, func(s *xmlscan.Scanner) error {
		a, bare := &attributes{Scanner: s}, isDemandElement(s.Name())
		for more := bare || s.Child(1); more; more = !bare && s.Child(1) {
			a.unreadable = ""
			if err := visit(a); err != nil {
				return err
			}
		}
		return s.Finish()
	})
}

func (sc *scenario) define(f source.File, a *attributes) error {
	switch name, file := a.Name(), f.Name; {
	case name == "poly":
		if !slices.Contains(sc.withPolygons, f) {
			sc.withPolygons = append(sc.withPolygons, f)
		}
	case name == "include":
		return requireFile(sc.files, file, a.text("href"))
	case name == "vType":
		_, err := sc.defineType(a)
		return err
	case name == "vTypeDistribution":
		return sc.defineTypeMix(a)
	case name == "interval":
		for depth := a.Depth(); a.Child(depth); {
			if sc.noteVehicle(a); !isVehicle(a.Name()) {
				sc.noteUnfollowed(file, a)
			}
		}
	case isVehicle(name):
		sc.noteVehicle(a)
	case sc.net == nil:
	case name == "route" || name == "routeDistribution":
		id := a.text("id")
		sc.routes[id] = sc.readRoutes(a, true)
	case name == "tlLogic":
		return sc.net.signal(a.Attr("id")).readProgram(a)
	case name == "taz":
		sc.defineZone(a)
	case isStoppingPlace(name):
		if at, ok := readSpot(sc.net.laneByID[a.text("lane")], a); ok {
			sc.places[placeKeyOf(name, a.text("id"))] = at
		} else {
			sc.notes.Warn(file, a.Line(), "skipped a stopping place whose lane or position is not in the net")
		}
	default:
		sc.noteUnfollowed(file, a)
	}
	return nil
}

func (sc *scenario) noteVehicle(a *attributes) {
	if !isVehicle(a.Name()) {
		return
	}
	sc.vehicles++
	if line := lineOf(a); line != "" && a.Name() == "flow" {
		sc.flowLines[a.text("id")] = line
	} else if line != "" {
		sc.lines[a.text("id")] = line
	}
}

// lineOf ignores the line of a car that waits for its owner, who finds it by that name.
func lineOf(a *attributes) string {
	if bytes.HasSuffix(a.Attr("depart"), []byte("riggered")) {
		return ""
	}
	return a.text("line")
}

// readSpot reads where the front of a stopping vehicle stands. A negative position counts from the end.
func readSpot(l *lane, a *attributes) (spot, bool) {
	if l == nil {
		return spot{}, false
	}
	at := spot{lane: l, pos: l.clamp(a.number("endPos", l.length)), room: largest}
	if a.Name() == "busStop" || a.Name() == "trainStop" {
		at.room = at.pos - l.clamp(a.number("startPos", 0))
	}
	return at, a.unreadable == ""
}

func (l *lane) clamp(pos float64) float64 {
	if pos < 0 {
		pos += l.length
	}
	return min(max(pos, 0), l.length)
}

func (sc *scenario) defineType(a *attributes) (*vehicleType, error) {
	t := readType(a)
	sc.types[a.text("id")] = only(t)
	if a.unreadable == "vClass" {
		return nil, a.Fault(fmt.Sprintf("SUMO has no vClass %.40q", a.Attr("vClass")), "write one of its classes, such as bus, tram or passenger")
	}
	return t, a.err()
}

func (sc *scenario) defineTypeMix(a *attributes) error {
	types := &mix[*vehicleType]{}
	sc.types[a.text("id")] = types
	names, weights := strings.Fields(a.text("vTypes")), bytes.Fields([]byte(a.text("probabilities")))
	sc.later = append(sc.later, func() {
		for i, name := range names {
			named := *sc.typesNamed([]byte(name)) // a copy, since a faulty distribution may name itself
			for t, share := range named.shares {
				types.add(t, share*weightAt(weights, i, t.probability))
			}
		}
	})
	for depth := a.Depth(); a.Child(depth); {
		if a.Name() != "vType" {
			continue
		}
		t, err := sc.defineType(a)
		if err != nil {
			return err
		}
		types.add(t, t.probability)
	}
	return nil
}

func weightAt(weights [][]byte, i int, absent float64) float64 {
	if i < len(weights) {
		if weight, ok := parseNumber(weights[i]); ok {
			return weight
		}
	}
	return absent
}

// typesNamed returns the type or distribution with a name, guessing one that is not defined.
func (d *definitions) typesNamed(name []byte) *mix[*vehicleType] {
	if len(name) == 0 {
		name = []byte(defaultType)
	}
	types := d.types[string(name)]
	if types == nil || len(types.members) == 0 {
		types = only(guessType(string(name)))
		d.types[string(name)] = types
	}
	return types
}

func (sc *scenario) defineZone(a *attributes) {
	z := &zone{}
	sc.zones[a.text("id")] = z
	z.sources, _ = sc.net.edgesNamed(a.Attr("edges"))
	z.sinks, _ = sc.net.edgesNamed(a.Attr("edges"))
	for depth := a.Depth(); a.Child(depth); {
		edges, _ := sc.net.edgesNamed(a.Attr("id"))
		switch a.Name() {
		case "tazSource":
			z.sources = append(z.sources, edges...)
		case "tazSink":
			z.sinks = append(z.sinks, edges...)
		}
	}
}

// edgesNamed looks up a list of edge ids, and reports whether the net has them all.
func (n *network) edgesNamed(list []byte) (edges []*edge, all bool) {
	all = true
	for id := range bytes.FieldsSeq(list) {
		switch e := n.edgeByID[string(id)]; {
		case e == nil:
			all = false
		case e.index >= 0:
			edges = append(edges, e)
		}
	}
	return edges, all
}
