package layers

import (
	"context"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

// ReadBoundary reads the polygons of the area to plan. A closed line counts as one.
func ReadBoundary(ctx context.Context, request source.Request) (*source.Data, error) {
	data := &source.Data{Kind: source.KindBoundary}
	for _, file := range request.Files {
		s, err := readSheet(ctx, file, request.Limits, &data.Notes)
		if err != nil {
			return nil, err
		}
		area, err := s.boundary()
		if err != nil {
			return nil, err
		}
		data.Boundary = append(data.Boundary, area...)
	}
	return data, nil
}

func (s *sheet) boundary() (orb.MultiPolygon, error) {
	s.readShapes()
	if err := s.toDegrees(crsChoice{}); err != nil {
		return nil, err
	}
	var area orb.MultiPolygon
	for i := range s.rows {
		r, before := &s.rows[i], len(area)
		if r.shape != nil {
			polygons := slices.Clip(r.shape.area)
			for _, line := range r.shape.lines {
				if ring := orb.Ring(line); ring.Closed() {
					polygons = append(polygons, orb.Polygon{ring})
				}
			}
			area = append(area, slices.DeleteFunc(polygons, func(p orb.Polygon) bool { return planar.Area(p[0]) == 0 })...)
		}
		if len(area) == before {
			s.warn(r, "the feature is not a polygon with an area; skipped")
		}
	}
	if len(area) == 0 {
		return nil, fault.New(s.name, "it holds no polygon with an area", "give the boundary as a GeoJSON Polygon or MultiPolygon")
	}
	return area, nil
}
