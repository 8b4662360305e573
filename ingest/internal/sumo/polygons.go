package sumo

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/ingest/internal/walls"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
	"rsuplan/internal/source"
)

// openShare is how much of its length an outline may fall short of closing, as one drawn in netedit does.
const openShare = 0.05

// ReadBuildings reads a file of polygons with no net. They are in degrees, or the file has a <location>.
func ReadBuildings(ctx context.Context, req source.Request) (*source.Data, error) {
	data := &source.Data{Kind: req.Kind}
	sc := &scenario{opener: opener{ctx, req.Limits}, notes: &data.Notes}
	return data, sc.readPolygons(req.Files[0], true, data)
}

// readBuildings takes the outlines from the file marked for that, or else from all additional files.
func (sc *scenario) readBuildings(data *source.Data) error {
	if i := slices.IndexFunc(sc.files, func(f source.File) bool { return f.Buildings }); i >= 0 {
		return sc.readPolygons(sc.files[i], true, data)
	}
	for _, f := range sc.withPolygons {
		if err := sc.readPolygons(f, false, data); err != nil {
			return err
		}
	}
	return nil
}

// polygons reads the <poly> elements of one file.
type polygons struct {
	*scenario
	file string
	// own places the file's metres, if it has a <location> of its own.
	own ground
}

func (sc *scenario) readPolygons(f source.File, chosen bool, data *source.Data) error {
	p, before, limit := polygons{scenario: sc, file: f.Name}, len(data.Buildings), sc.limits.OrDefault().Buildings
	err := sc.eachElement(f, func(a *attributes) error {
		if a.Name() == "location" {
			p.readLocation(a)
		}
		if a.Name() != "poly" {
			return nil
		}
		ring, err := p.readOutline(a)
		// polyconvert repeats an outline for each of its tags that has a type.
		if n := len(data.Buildings); ring != nil && (n == 0 || !ring.Equal(data.Buildings[n-1])) {
			data.Buildings = append(data.Buildings, ring)
		}
		if int64(len(data.Buildings)) > limit {
			return fault.New(f.Name, fmt.Sprintf("it has more than the limit of %d buildings", limit), "give --buildings none, or raise --limit-buildings")
		}
		return err
	})
	found := len(data.Buildings) - before
	if err == nil && found == 0 && chosen {
		return fault.New(f.Name, `it holds no <poly> with type="building" and an area`, "make it with polyconvert and a type file that keeps buildings")
	}
	sc.noteRead(f.Name, textio.Count(found, "building"))
	return err
}

func (p *polygons) readLocation(a *attributes) {
	var offset orb.Point
	projection, err := geo.Parse(a.text("projParameter"))
	if err == nil && !geo.Geographic(projection) && parseNumbers(a.Attr("netOffset"), offset[:]) && (p.net == nil || !p.net.ground.planar()) {
		p.own = ground{projection, offset}
	}
}

// readOutline returns nil for a polygon that is no building.
func (p *polygons) readOutline(a *attributes) (orb.Ring, error) {
	line, readable := parseShape(a.Attr("shape"))
	kind, inDegrees, filled, row := strings.ToLower(a.text("type")), a.yes("geo"), a.yes("fill"), a.Line()
	if !hasWalls(kind, a) {
		return nil, nil
	}
	line = slices.Compact(line)
	closed := len(line) > 1 && planar.Distance(line[0], line[len(line)-1]) <= openShare*planar.Length(line)
	if closed && line[0] == line[len(line)-1] {
		line = line[:len(line)-1]
	}
	ring := orb.Ring(line)
	if !readable || len(ring) < 3 || !closed && !filled || planar.Area(ring) == 0 {
		p.notes.Warn(p.file, row, "skipped a building whose shape cannot be read, or encloses nothing")
		return nil, nil
	}
	ground := p.own
	switch {
	case inDegrees && p.net != nil && p.net.ground.planar():
		return nil, fault.At(p.file, row, "its buildings are in longitude and latitude, but "+p.net.name+" has no known place on Earth",
			"give them in the net's metres, or give --buildings none")
	case inDegrees || !ground.planar():
	case p.net != nil:
		ground = p.net.ground
	default:
		return nil, fault.At(p.file, row, "its buildings are in the metres of a SUMO net, and it has no <location> to place them", "give that net with --sumo")
	}
	for i := 0; i < len(ring) && (inDegrees || !ground.planar()); i++ {
		if !inDegrees {
			ring[i] = ground.place(ring[i])
		}
		if !geo.OnEarth(ring[i]) {
			p.notes.Warn(p.file, row, "skipped a building that has no place on Earth")
			return nil, nil
		}
	}
	return ring, nil
}

// hasWalls reads a type such as "building.apartments", and the OpenStreetMap tags that polyconvert kept.
func hasWalls(kind string, a *attributes) bool {
	tags := map[string]string{}
	if family, building, _ := strings.Cut(kind, "."); family == "building" || family == "buildings" {
		tags["building"] = cmp.Or(building, "yes")
	}
	for depth := a.Depth(); a.Child(depth); {
		tags[a.text("key")] = a.text("value")
	}
	return walls.Stand(func(key string) string { return tags[key] })
}
