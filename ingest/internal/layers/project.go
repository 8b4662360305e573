package layers

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
)

// netCRS says that coordinates are the metres of a SUMO net that has no place on Earth.
const netCRS = "net"

func isNet(crs string) bool { return strings.EqualFold(crs, netCRS) }

// crsChoice is the coordinate system that the user named, and the flag that names it, if there is one.
type crsChoice struct{ name, flag string }

func couldBeDegrees(p orb.Point) bool { return math.Abs(p[0]) <= 360 && math.Abs(p[1]) <= 360 }

// toDegrees turns every geometry into longitude and latitude, and takes from its row each that has no
// place on Earth. A file in degrees is left as it is, so that one flag can serve files of both kinds.
func (s *sheet) toDegrees(crs crsChoice) error {
	if isNet(crs.name) {
		return nil
	}
	var projected, swapped, plain []*row
	for i := range s.rows {
		switch r := &s.rows[i]; {
		case r.shape == nil:
		case r.shape.first() == orb.Point{} && len(r.shape.area) == 0:
			r.shape = nil
		case !couldBeDegrees(r.shape.first()):
			projected = append(projected, r)
		case math.Abs(r.shape.first()[1]) > 90 && math.Abs(r.shape.first()[0]) <= 90:
			swapped = append(swapped, r)
		default:
			plain = append(plain, r)
		}
	}
	convert := func(p orb.Point) (orb.Point, bool) {
		return orb.Point{geo.Near(p[0], 0), p[1]}, couldBeDegrees(p) && math.Abs(p[1]) <= 90
	}
	switch {
	case len(projected) > len(plain)+len(swapped):
		projection, err := s.projection(crs, projected[0])
		if err != nil {
			return err
		}
		convert = func(p orb.Point) (orb.Point, bool) {
			at := projection.Inverse(p)
			back := projection.Forward(at)
			return at, geo.OnEarth(at) && math.Hypot(back[0]-p[0], back[1]-p[1]) < 1
		}
	case len(swapped) > len(plain):
		return fault.At(s.name, swapped[0].line, fmt.Sprintf("latitude and longitude are swapped: %v cannot be a latitude", swapped[0].shape.first()[1]),
			"swap the two columns, or in GeoJSON and WKT put longitude first")
	case crs.name != "" && len(plain) > 0:
		s.assume("its coordinates are longitude and latitude, so " + crs.flag + " is not applied to it")
	}
	if !s.convert(convert) && len(projected) > 0 {
		return fault.At(s.name, projected[0].line, "its coordinates have no place on Earth in the system named", "check the system, and that x is east and y is north")
	}
	return nil
}

// convert reports whether any geometry is left.
func (s *sheet) convert(convert func(orb.Point) (orb.Point, bool)) (left bool) {
	for i := range s.rows {
		r := &s.rows[i]
		if r.shape == nil {
			continue
		}
		for p := range r.shape.points() {
			var ok bool
			if *p, ok = convert(*p); !ok {
				r.shape = nil
				break
			}
		}
		left = left || r.shape != nil
	}
	return left
}

// projection prefers the system that the file declares, since a flag may be meant for another file.
func (s *sheet) projection(crs crsChoice, example *row) (geo.Projection, error) {
	at := example.shape.first()
	cause := fmt.Sprintf("its coordinates (%s, %s) are projected, not longitude and latitude",
		strconv.FormatFloat(at[0], 'f', -1, 64), strconv.FormatFloat(at[1], 'f', -1, 64))
	name := s.crs
	projection, err := geo.Parse(name)
	if err != nil && name != "" {
		cause += fmt.Sprintf(", in a system that cannot be used (%s)", textio.Show(name))
	}
	if (err != nil || geo.Geographic(projection)) && crs.name != "" {
		name = crs.name
		if projection, err = geo.Parse(name); err != nil {
			return nil, fault.New(crs.flag, err.Error(), "give an EPSG code, a UTM zone such as utm:29N, or a PROJ string")
		}
	}
	if err != nil || geo.Geographic(projection) {
		cure := "save the file in WGS 84 (EPSG:4326)"
		if crs.flag != "" {
			cure = "name their system with " + crs.flag + ", as an EPSG code, a UTM zone such as utm:29N, or a PROJ string"
		}
		return nil, fault.At(s.name, example.line, cause, cure)
	}
	s.notes.Read = append(s.notes.Read, s.name+": coordinates are converted from "+textio.Show(name))
	if caveat := projection.Caveat(); caveat != "" {
		s.notes.Warn(s.name, 0, caveat)
	}
	return projection, nil
}

// keepRows drops with a warning the rows that have no place, and fails if none is left.
func (s *sheet) keepRows(placed func(*row) bool) error {
	kept, line := s.rows[:0], s.rows[0].line
	for i := range s.rows {
		if r := &s.rows[i]; placed(r) {
			kept = append(kept, *r)
		} else {
			s.warn(r, "no usable position or geometry; skipped")
		}
	}
	if s.rows = kept; len(kept) == 0 {
		return fault.At(s.name, line, "no row or feature has a usable position or geometry", "give longitude and latitude in degrees")
	}
	return nil
}

func hasShape(r *row) bool { return r.shape != nil }
