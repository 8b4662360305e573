package osm

import (
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
)

// point is a longitude and a latitude in ten-millionths of a degree, as OpenStreetMap keeps them.
type point struct{ lon, lat int32 }

const unitsPerDegree = 1e7

// nowhere stands for a position that the file does not give.
var nowhere = point{lat: -1 << 31}

func pointAt(lon, lat int64) point {
	if lon < -180*unitsPerDegree || lon > 180*unitsPerDegree || lat < -90*unitsPerDegree || lat > 90*unitsPerDegree {
		return nowhere
	}
	return point{int32(lon), int32(lat)}
}

func (p point) lonLat() orb.Point {
	return orb.Point{float64(p.lon) / unitsPerDegree, float64(p.lat) / unitsPerDegree}
}

// noRef is an id that no node has, so that an unreadable reference is a gap.
const noRef = math.MinInt64

// stamp names one version of an object. The version is 0 if the file gives none.
type stamp struct {
	id      int64
	version int32
}

// node is nowhere if it is deleted.
type node struct {
	id      int64
	at      point
	version int32
	mark    mark
}

// role is what a way or a relation is to the request.
type role uint8

const (
	// unused is also the role of what is deleted.
	unused role = iota
	road
	building
	// outline is a way that may yet prove to be a part of a building.
	outline
	banned
	// commanded is an only_* restriction.
	commanded
)

// way has refs unless it is unused.
type way struct {
	stamp
	role role
	// street is set for a road.
	street *street
	refs   []int64
	// at runs beside refs if the way carries its own positions, and is empty otherwise.
	at []point
}

// relation has the members that its role needs. Those of a building, its outer ways, are in from.
type relation struct {
	stamp
	role                    role
	from, via, to, viaNodes []int64
}

func (r *relation) addMember(role []byte, isWay bool, id int64) {
	switch name := string(role); {
	case !isWay && name == "via":
		r.viaNodes = append(r.viaNodes, id)
	case !isWay:
	case name == "from", r.role == building && name != "inner":
		r.from = append(r.from, id)
	case name == "via":
		r.via = append(r.via, id)
	case name == "to":
		r.to = append(r.to, id)
	}
}

// want says what a request needs beyond the roads, and whether they will be cut into cells.
type want struct{ streets, buildings, noRoads, cells bool }

func (w want) ofWay(t tags) (role, *street) {
	isLine := len(t.first("highway", "railway")) > 0
	if isLine && !w.noRoads {
		if s := t.street(w.streets); s != nil {
			return road, s
		}
	}
	switch {
	case !w.buildings:
	case t.isBuilding():
		return building, nil
	case !isLine:
		return outline, nil
	}
	return unused, nil
}

func (w want) ofRelation(t tags) role {
	if w.buildings && t.is("type", "multipolygon") && t.isBuilding() {
		return building
	}
	if w.streets {
		return t.restriction()
	}
	return unused
}

// sink takes what a scan finds, in the file's order. It may not keep the slices that it is shown.
// A scan passes over the kind whose function is nil.
type sink struct {
	node     func(node)
	way      func(*way)
	relation func(*relation)
	// bounds takes each box that the file says that it covers.
	bounds func(orb.Bound)
	want
	// nodeVersions asks for what costs time, and is seldom needed.
	nodeVersions bool
	notes        *fault.Notes
}

const causeBadNode = "a node with no valid id, longitude and latitude is skipped"
