package layers

import (
	"cmp"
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
	shift := func(p orb.Point) orb.Point { return p }
	convert := func(p orb.Point) (orb.Point, bool) {
		return shift(orb.Point{geo.Near(p[0], 0), p[1]}), couldBeDegrees(p) && math.Abs(p[1]) <= 90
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
	case len(plain) > 0:
		if datum := s.datum(crs); datum != nil {
			shift = datum.Inverse
		}
	}
	if !s.convert(convert) && len(projected) > 0 {
		return fault.At(s.name, projected[0].line, "its coordinates have no place on Earth in the system named", "check the system, and that x is east and y is north")
	}
	return nil
}

// datum returns the system of a file in degrees if it is not WGS 84, and else nil.
func (s *sheet) datum(crs crsChoice) geo.Projection {
	name := cmp.Or(s.crs, crs.name)
	system, err := geo.Parse(name)
	switch probe := (orb.Point{10, 45}); {
	case name == "":
	case err == nil && geo.Geographic(system) && geo.Distance(system.Inverse(probe), probe) > 1:
		s.noteSystem(name, system)
		return system
	case s.crs != "" && (err != nil || !geo.Geographic(system)):
		s.notes.Warn(s.name, 0, fmt.Sprintf("its coordinates are read as WGS 84 degrees, though it declares %q", textio.Show(geo.Label(name))))
	case crs.name != "" && crs.flag != "":
		s.assume("its coordinates are longitude and latitude, so " + crs.flag + " is not applied to it")
	}
	return nil
}

func (s *sheet) noteSystem(name string, system geo.Projection) {
	s.notes.Read = append(s.notes.Read, s.name+": coordinates are converted from "+textio.Show(geo.Label(name)))
	if caveat := system.Caveat(); caveat != "" {
		s.notes.Warn(s.name, 0, caveat)
	}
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
		cause += fmt.Sprintf(", in a system that cannot be used (%s): %v", textio.Show(geo.Label(name)), err)
	}
	if (err != nil || geo.Geographic(projection)) && crs.name != "" {
		name = crs.name
		if projection, err = geo.Parse(name); err != nil {
			return nil, fault.New(crs.flag, err.Error(), "give an EPSG code, a UTM zone such as utm:29N, or a PROJ string")
		}
	}
	if err != nil || geo.Geographic(projection) {
		cure := "save the file in WGS 84 (EPSG:4326)"
		if crs.flag != "" && (s.crs == "" || err == nil) {
			cure = "name their system with " + crs.flag + ", as an EPSG code, a UTM zone such as utm:29N, or a PROJ string"
		}
		if extension(s.name) == ".shp" && s.crs == "" {
			cure = "put its .prj file beside it, or " + cure
		}
		return nil, fault.At(s.name, example.line, cause, cure)
	}
	s.noteSystem(name, projection)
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
