package layers

import (
	"cmp"
	"context"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/ingest/internal/walls"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// ReadBoundary reads the polygons of the area to plan. A closed line counts as one.
func ReadBoundary(ctx context.Context, request source.Request) (*source.Data, error) {
	data := &source.Data{Kind: source.KindBoundary}
	sheets, err := readSheets(ctx, request, &data.Notes, only(hasPolygons))
	if err != nil {
		return nil, err
	}
	for _, s := range sheets {
		area, err := s.polygons("", "the boundary")
		if err != nil {
			return nil, err
		}
		data.Boundary = append(data.Boundary, area...)
	}
	return data, nil
}

// ReadBuildings reads the outlines of buildings. A courtyard is left inside its building, since its own
// outline would count as a second one.
func ReadBuildings(ctx context.Context, request source.Request) (*source.Data, error) {
	data := &source.Data{Kind: request.Kind, Planar: isNet(request.CRS)}
	sheets, err := readSheets(ctx, request, &data.Notes, only(hasPolygons))
	if err != nil {
		return nil, err
	}
	for _, s := range sheets {
		s.keepWalled()
		area, err := s.polygons(request.CRS, "the buildings")
		if err != nil {
			return nil, err
		}
		for _, polygon := range area {
			data.Buildings = append(data.Buildings, polygon[0][:len(polygon[0])-1])
		}
		data.Notes.Read = append(data.Notes.Read, s.name+": "+textio.Count(len(area), "building"))
	}
	return data, nil
}

// keepWalled drops the rows whose OpenStreetMap tags, if the layer has any, say that they have no walls.
func (s *sheet) keepWalled() {
	columns := map[string]int{}
	s.rows = slices.DeleteFunc(s.rows, func(r row) bool {
		return !walls.Stand(func(key string) string {
			if _, known := columns[key]; !known {
				columns[key] = s.index(key)
			}
			if key == "building" {
				return cmp.Or(r.get(columns[key]), "yes")
			}
			return r.get(columns[key])
		})
	})
}

func hasPolygons(s *sheet) bool {
	return s.readShapes() && slices.ContainsFunc(s.rows, func(r row) bool { return r.shape != nil && len(r.shape.area) > 0 })
}

func (s *sheet) polygons(crs, what string) (orb.MultiPolygon, error) {
	s.readShapes()
	if err := s.toDegrees(crsChoice{name: crs}); err != nil {
		return nil, err
	}
	var area orb.MultiPolygon
	for i := range s.rows {
		area = append(area, s.areaOf(&s.rows[i])...)
	}
	if len(area) == 0 {
		return nil, fault.New(s.name, "it holds no polygon with an area", "give "+what+" as polygons")
	}
	return area, nil
}

// areaOf returns a row's polygons and closed lines, and warns if it has none.
func (s *sheet) areaOf(r *row) (area orb.MultiPolygon) {
	if r.shape != nil {
		area = slices.Clone(r.shape.area)
		for _, line := range r.shape.lines {
			if ring := orb.Ring(line); ring.Closed() {
				area = append(area, orb.Polygon{ring})
			}
		}
	}
	if area = slices.DeleteFunc(area, func(p orb.Polygon) bool { return planar.Area(p[0]) == 0 }); len(area) == 0 {
		s.warn(r, "the feature is not a polygon with an area; skipped")
	}
	return area
}
