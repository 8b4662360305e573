package osm

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// lattice has the nodes 11 to 44: a node's tens are thousandths of a degree east, and its units north.
func lattice(marked map[int]string) string {
	var text strings.Builder
	for id := 11; id <= 44; id++ {
		fmt.Fprintf(&text, `<node id="%d" lon="-8.00%d" lat="50.00%d">%s</node>`+"\n", id, 9-id/10, id%10, xmlTags(marked[id]))
	}
	return text.String()
}

func xmlTags(text string) (xml string) {
	for _, t := range tagged(text) {
		xml += fmt.Sprintf(`<tag k="%s" v="%s"/>`, t.key, t.value)
	}
	return xml
}

func xmlWay(id int, tags string, refs ...int) string {
	xml := fmt.Sprintf(`<way id="%d">`, id)
	for _, ref := range refs {
		xml += fmt.Sprintf(`<nd ref="%d"/>`, ref)
	}
	return xml + xmlTags(tags) + "</way>\n"
}

// xmlRelation takes members such as "from w1, via n12".
func xmlRelation(id int, tags, members string) string {
	xml := fmt.Sprintf(`<relation id="%d">`, id)
	for member := range strings.SplitSeq(members, ", ") {
		role, ref, _ := strings.Cut(member, " ")
		xml += fmt.Sprintf(`<member type="%s" ref="%s" role="%s"/>`, map[byte]string{'w': "way", 'n': "node"}[ref[0]], ref[1:], role)
	}
	return xml + xmlTags(tags) + "</relation>\n"
}

var (
	townObjects = lattice(map[int]string{21: "highway=traffic_signals", 31: "barrier=bollard", 44: "barrier=bollard"}) +
		xmlWay(1, "highway=primary", 11, 21) + xmlWay(2, "highway=primary & oneway=-1", 41, 31, 21) +
		xmlWay(3, "building=yes", 13, 23, 24, 13) + xmlWay(4, "", 33, 43, 44) + xmlWay(5, "", 33, 34, 44)
	townRelations = xmlRelation(1, "type=restriction & restriction=no_straight_on", "from w1, via n21, to w2") +
		xmlRelation(2, "type=multipolygon & building=yes", "outer w4, outer w5")
	townXML = osmXML(townObjects, townRelations)
	// townWithGeometry has the multipolygon's ways only inside it.
	townWithGeometry = strings.NewReplacer(xmlWay(4, "", 33, 43, 44), "", xmlWay(5, "", 33, 34, 44), "",
		`ref="4" role="outer"/>`, `ref="4" role="outer"><nd lon="-8.006" lat="50.003"/><nd lon="-8.005" lat="50.003"/><nd lon="-8.005" lat="50.004"/></member>`,
		`ref="5" role="outer"/>`, `ref="5" role="outer"><nd lon="-8.006" lat="50.003"/><nd lon="-8.006" lat="50.004"/><nd lon="-8.005" lat="50.004"/></member>`,
	).Replace(townXML)
)

// townBlock is townXML as PBF.
func townBlock() []byte {
	words := []string{""}
	index := func(word string) byte {
		if !slices.Contains(words, word) {
			words = append(words, word)
		}
		return byte(slices.Index(words, word))
	}
	object := func(field, id uint64, text string, lists ...[]byte) []byte {
		var keys, values []byte
		for _, t := range tagged(text) {
			keys, values = append(keys, index(string(t.key))), append(values, index(string(t.value)))
		}
		return nested(field, number(1, id), nested(2, keys), nested(3, values), slices.Concat(lists...))
	}
	var ids, lats, lons []int64
	var marks []byte
	for id := int64(11); id <= 44; id++ {
		ids, lats, lons = append(ids, id), append(lats, 50e7+id%10*1e4), append(lons, -8e7-(9-id/10)*1e4)
		marks = append(marks, map[int64][]byte{21: {index("highway"), index("traffic_signals")}, 31: {index("barrier"), index("bollard")}}[id]...)
		marks = append(marks, 0)
	}
	groups := nested(2, nested(2, deltas(1, ids...), deltas(8, lats...), deltas(9, lons...), nested(10, marks)),
		object(3, 1, "highway=primary", deltas(8, 11, 21)), object(3, 2, "highway=primary & oneway=-1", deltas(8, 41, 31, 21)),
		object(3, 3, "building=yes", deltas(8, 13, 23, 24, 13)), object(3, 4, "", deltas(8, 33, 43, 44)), object(3, 5, "", deltas(8, 33, 34, 44)),
		object(4, 1, "type=restriction & restriction=no_straight_on",
			nested(8, []byte{index("from"), index("via"), index("to")}), deltas(9, 1, 21, 2), nested(10, []byte{1, 0, 1})),
		object(4, 2, "type=multipolygon & building=yes", nested(8, []byte{index("outer"), index("outer")}), deltas(9, 4, 5), nested(10, []byte{1, 1})))
	var table []byte
	for _, word := range words {
		table = append(table, nested(1, []byte(word))...)
	}
	return slices.Concat(nested(1, table), groups)
}

func streetRequest(t *testing.T, content string) source.Request {
	req := saved(t, content)
	req.Streets, req.Buildings = true, true
	return req
}

func TestATownsStreetsAndBuildings(t *testing.T) {
	want := &source.Streets{
		Ways: []source.Way{
			{Road: source.Road{Class: source.Primary, Line: orb.LineString{{-8.008, 50.001}, {-8.007, 50.001}}},
				ID: "1", Nodes: []int64{11, 21}, Cars: both, Buses: both, Public: true},
			{Road: source.Road{Class: source.Primary, OneWay: true, Line: orb.LineString{{-8.007, 50.001}, {-8.006, 50.001}, {-8.005, 50.001}}},
				ID: "2", Nodes: []int64{21, 31, 41}, Cars: source.Forward, Buses: source.Forward, Public: true},
		},
		Barriers: []int64{31}, Signals: []int64{21}, Bans: []source.Ban{{Ways: []int{0, 1}, Nodes: []int64{21}}},
	}
	buildings := []orb.Ring{
		{{-8.008, 50.003}, {-8.007, 50.003}, {-8.007, 50.004}},
		{{-8.006, 50.003}, {-8.005, 50.003}, {-8.005, 50.004}, {-8.006, 50.004}},
	}
	for name, content := range map[string]string{
		"XML": townXML, "relations first": osmXML(townRelations, townObjects), "twice": osmXML(townObjects, townRelations, townObjects, townRelations),
		"Overpass out skel": osmXML(townObjects, townRelations, xmlWay(1, "", 11, 21), xmlWay(3, "", 13, 23, 24, 13), lattice(nil)),
		"Overpass out geom": townWithGeometry,
		"PBF":               pbf(packZlib, "DenseNodes", townBlock()),
	} {
		req := streetRequest(t, content)
		for _, req.BBox = range []*[4]float64{nil, {-8.1, 49.9, -7.9, 50.1}} {
			data := mustRead(t, req)
			if !reflect.DeepEqual(data.Streets, want) || !reflect.DeepEqual(data.Buildings, buildings) || data.Roads != nil || len(data.Notes.Warnings) > 0 {
				t.Errorf("%s in %v: got %+v and %v with %v", name, req.BBox, data.Streets, data.Buildings, data.Notes.Warnings)
			}
		}
		if cells := mustRead(t, saved(t, content)); !reflect.DeepEqual(cells.Roads, (&source.Data{Streets: want}).WithRoads().Roads) || cells.Streets != nil || cells.Buildings != nil {
			t.Errorf("%s: cells get %+v", name, cells)
		}
		req.Limits.Buildings = 1
		wantRefusal(t, req, "--limit-buildings")
	}
}

func TestOnlySharedIDsJoinRoads(t *testing.T) {
	bridge := `<node id="0" lon="-8.007" lat="50.002"/>` + xmlWay(2, "highway=primary", 21, 0, 23)
	ways := mustRead(t, streetRequest(t, osmXML(lattice(nil), xmlWay(1, "highway=primary", 12, 22, 32), bridge))).Streets.Ways
	if below, above := ways[0], ways[1]; below.Line[1] != above.Line[1] || below.Nodes[1] == above.Nodes[1] || above.Nodes[1] == 0 {
		t.Errorf("got %+v", ways)
	}
	const unnumbered = `<way id="%d"><nd lat="1" lon="%d"/><nd lat="1" lon="%d"/><tag k="highway" v="road"/></way>`
	data := mustRead(t, streetRequest(t, osmXML(fmt.Sprintf(unnumbered, 1, 1, 2), fmt.Sprintf(unnumbered, 2, 2, 3))))
	if a, b := data.Streets.Ways[0].Nodes, data.Streets.Ways[1].Nodes; a[1] != b[0] || a[0] == b[1] || len(data.Notes.Warnings) != 1 {
		t.Errorf("without ids: %v and %v with %v", a, b, data.Notes.Warnings)
	}
}

func TestTurnRestrictions(t *testing.T) {
	// 1, 2, 3 and 4 make a U; 5 leaves the first bend; 6 comes into it; 7 passes through the last; 8 is a path.
	roads := lattice(nil) + xmlWay(1, "highway=road", 11, 21) + xmlWay(2, "highway=road", 22, 21) + xmlWay(3, "highway=road", 22, 23) +
		xmlWay(4, "highway=road", 23, 13) + xmlWay(5, "highway=road", 21, 31) + xmlWay(6, "highway=road & oneway=yes", 32, 21) +
		xmlWay(7, "highway=road", 24, 23, 33) + xmlWay(8, "highway=footway", 21, 12)
	for members, want := range map[string]string{
		"no_u_turn: from w1, via w2, via w3, to w4":  "[{[0 1 2 3] [21 22 23] false}]",
		"no_u_turn: to w4, via w3, via w2, from w1":  "[{[0 1 2 3] [21 22 23] false}]",
		"no_u_turn: from w1, via n21, to w1":         "[{[0 0] [21] false}]",
		"only_straight_on: from w1, via n21, to w5":  "[{[0 4] [21] true}]",
		"no_entry: from w1, from w2, via n21, to w5": "[{[0 4] [21] false} {[1 4] [21] false}]",
		"only_left_turn: from w1, via n21, to w6":    "[]",
		"only_left_turn: from w1, via n21, to w8":    "[]",
		"no_left_turn: from w1, via n21, to w99":     "[]",
		"no_left_turn: from w1, via n22, to w3":      "[]",
		"no_left_turn: from w1, to w5":               "[]",
		"no_left_turn: from w7, via n23, to w4":      "[]",
		"no_u_turn: from w1, via w3, to w4":          "[]",
	} {
		kind, list, _ := strings.Cut(members, ": ")
		data := mustRead(t, streetRequest(t, osmXML(roads, xmlRelation(1, "type=restriction & restriction="+kind, list))))
		skipped := len(data.Notes.Warnings) == 1 && data.Notes.Warnings[0].Count == 1
		if got := fmt.Sprint(data.Streets.Bans); got != want || skipped != (want == "[]") {
			t.Errorf("%s: got %s with %v", members, got, data.Notes.Warnings)
		}
	}
}

func TestMultipolygons(t *testing.T) {
	base := lattice(nil) + xmlWay(1, "highway=road", 11, 21) + xmlWay(2, "", 11, 41, 44, 14, 11) + xmlWay(3, "", 22, 32, 33, 22) +
		xmlWay(4, "building=yes", 12, 13, 23, 12) + xmlWay(5, "building=yes", 11, 12, 22) + xmlWay(6, "barrier=wall", 22, 11)
	// Each gives the corners of way 4 and of its own rings, and then the count of those skipped, as way 5 is by itself.
	for members, want := range map[string]string{
		"outer w2, inner w3": "3 4; 1", " w2, outer w3": "3 4 3; 1", "outer w4": "3; 1", "outer w99": "3; 2", "outer w5, outer w6": "3 3; 0", "outer w5, outer w99": "3; 1",
	} {
		data := mustRead(t, streetRequest(t, osmXML(base, xmlRelation(1, "type=multipolygon & building=yes", members))))
		var corners []string
		for _, ring := range data.Buildings {
			corners = append(corners, strconv.Itoa(len(ring)))
		}
		skipped := 0
		for _, warning := range data.Notes.Warnings {
			skipped += warning.Count
		}
		if got := fmt.Sprint(strings.Join(corners, " "), "; ", skipped); got != want {
			t.Errorf("%s: got %s, want %s", members, got, want)
		}
	}
}

func TestOnlyTheLatestVersionCounts(t *testing.T) {
	version := func(n int, xml string) string {
		return strings.Replace(xml, " id=", fmt.Sprintf(` version="%d" id=`, n), 1)
	}
	older := lattice(nil) + version(1, xmlWay(1, "highway=road", 11, 21)) + version(1, xmlWay(2, "highway=road", 21, 50)) +
		version(1, xmlWay(3, "highway=road", 21, 22)) + version(1, xmlWay(4, "highway=road", 21, 12)) +
		`<node id="50" version="1" lon="-8" lat="50"><tag k="barrier" v="bollard"/></node>` +
		version(1, xmlRelation(1, "type=restriction & restriction=no_u_turn", "from w1, via n21, to w2"))
	newer := version(2, xmlWay(1, "highway=primary", 11, 21)) + `<way id="3" version="2" visible="false"/>` + version(2, xmlWay(4, "highway=footway", 21, 12)) +
		`<node id="50" version="2" lon="-8.001" lat="50"/><relation id="1" version="2" visible="false"/>`
	for _, content := range []string{osmXML(older, newer), osmXML(newer, older)} {
		data := mustRead(t, streetRequest(t, content))
		s := data.Streets
		if len(s.Ways) != 2 || s.Ways[0].Class != source.Primary || s.Ways[1].Line[1] != (orb.Point{-8.001, 50}) || len(s.Barriers)+len(s.Bans) > 0 {
			t.Errorf("got %+v", s)
		}
		if said := data.Notes.WarningLines(); len(said) != 1 || !strings.Contains(said[0], "history file") {
			t.Errorf("the warnings are %q", said)
		}
	}
}

func TestWhatCouldMisleadIsSaid(t *testing.T) {
	far := lattice(nil) + `<node id="1" lon="-7.9" lat="50"/>` + xmlWay(1, "highway=road", 11, 1)
	box := nested(1, number(1, zigzag(-8.01e9)), number(2, zigzag(-8e9)), number(3, zigzag(50.01e9)), number(4, zigzag(50e9)))
	farNodes := nested(2, nested(2, deltas(1, 1, 2, 3, 4), deltas(8, cleanLats...), deltas(9, -80e6, -80e6, -80e6, -79e6)))
	farPBF := string(frame("OSMData", packRaw(farNodes))) + string(frame("OSMData", packRaw(wayBlock(false))))
	for content, want := range map[string]string{
		osmXML(`<bounds minlon="-8.01" minlat="50" maxlon="-8" maxlat="50.01"/>`, far):                                       "7 km beyond the file's own bounds",
		osmXML(`<bound box="50,-8.01,50.01,-8"/>`, far):                                                                      "--bbox=-8.0100,50.0000,-8.0000,50.0100",
		osmXML(`<bounds minlon="-8.01" minlat="50" maxlon="-7.91" maxlat="50.01"/>`, far):                                    "",
		string(frame("OSMHeader", packRaw(box))) + farPBF:                                                                    "--bbox=-8.0100,50.0000,-8.0000,50.0100",
		osmXML(lattice(nil), xmlWay(1, "highway=road & tunnel=yes", 11, 14)):                                                 "",
		osmXML(lattice(nil), xmlWay(1, "highway=road & tunnel=yes", 11, 14), xmlWay(2, "highway=road & tunnel=yes", 14, 44)): "runs for 0.5 km",
		osmXML(lattice(nil), xmlWay(1, "highway=road & access:conditional=no @ (06:00-22:00)", 11, 14)):                      "conditional access on 1 road",
	} {
		notes := mustRead(t, saved(t, content)).Notes
		if said := strings.Join(append(notes.WarningLines(), notes.Assumed...), " "); !strings.Contains(said, want) || want == "" && said != "" {
			t.Errorf("said %q, want %q", said, want)
		}
	}
}
