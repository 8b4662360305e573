package geo

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
)

const supported = "transverse Mercator, Mercator, Lambert conformal conic, Albers, Lambert azimuthal equal-area and the Swiss and Dutch grids"

// Parse reads a coordinate system: a PROJ string, well-known text as in a .prj file, an EPSG code such as
// "EPSG:3067" (alone, in a URN or in a URL), or a UTM zone such as "utm:29N", where N and S are the
// hemispheres. An error is a phrase that gives the cause.
func Parse(name string) (Projection, error) {
	text, err := projString(strings.TrimSpace(name))
	if err != nil {
		return nil, err
	}
	d := split(text)
	s := d.system()
	if d.err != nil {
		return nil, d.err
	}
	return s, nil
}

// Geographic reports whether p's coordinates are degrees and not lengths.
func Geographic(p Projection) bool {
	s, ok := p.(*system)
	return ok && s.method == degrees{}
}

func projString(name string) (string, error) {
	lower := strings.ToLower(name)
	if isWKT(name) {
		return wktString(name)
	}
	if strings.Contains(lower, "proj=") {
		return name, nil
	}
	if lower == "wgs84" || strings.HasSuffix(lower, "crs84") {
		return epsgString(4326)
	}
	if m := regexp.MustCompile(`^utm[: ]?(?:zone ?)?(\d{1,2}) ?(n|s|north|south)?$`).FindStringSubmatch(lower); m != nil {
		if strings.HasPrefix(m[2], "s") {
			return "+proj=utm +zone=" + m[1] + " +south +ellps=WGS84", nil
		}
		return "+proj=utm +zone=" + m[1] + " +ellps=WGS84", nil
	}
	if m := regexp.MustCompile(`^(?:\S*(?:epsg|esri)(?:\S*[:/#]| ?))? ?(\d{4,6})(?: \+\S+)*$`).FindStringSubmatch(lower); m != nil {
		code, _ := strconv.Atoi(m[1]) // the pattern admits only a few digits
		return epsgString(code)
	}
	return "", fmt.Errorf("%q is no EPSG code (EPSG:3067), UTM zone (utm:29N) or PROJ string (+proj=tmerc ...)", name)
}

// definition is a PROJ string being read. Each parameter is taken out as it is used, so that one
// which would be ignored, and so misplace the map, is left over to be refused.
type definition struct {
	text   string
	params map[string]string
	err    error
}

func split(text string) *definition {
	d := &definition{text: strings.Join(strings.Fields(text), " "), params: map[string]string{}}
	for _, field := range strings.Fields(text) {
		key, value, _ := strings.Cut(strings.TrimPrefix(field, "+"), "=")
		if _, twice := d.params[key]; !twice {
			d.params[key] = value
		}
	}
	return d
}

func (d *definition) fail(format string, value string) {
	if d.err == nil {
		d.err = fmt.Errorf(format, value)
	}
}

func (d *definition) take(key string) (string, bool) {
	value, ok := d.params[key]
	delete(d.params, key)
	return value, ok
}

func (d *definition) number(key string, fallback, low, high float64) float64 {
	text, ok := d.take(key)
	if !ok {
		return fallback
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(low <= value && value <= high) {
		d.fail("the projection's %q is not a plain number in its range", "+"+key+"="+text)
		return fallback
	}
	return value
}

func (d *definition) angle(key string, fallback float64) float64 {
	return d.number(key, fallback/radian, -90, 90) * radian
}

func (d *definition) system() *system {
	s := &system{
		text: d.text, unit: d.unit(), lon0: d.number("lon_0", 0, -360, 360),
		scale:       d.number("k_0", d.number("k", 1, 0.1, 10), 0.1, 10),
		falseOrigin: orb.Point{d.number("x_0", 0, -1e9, 1e9), d.number("y_0", 0, -1e9, 1e9)},
	}
	el := d.datum(s)
	_, hasOrigin := d.params["lat_0"]
	lat0 := d.angle("lat_0", 0)
	switch name, _ := d.take("proj"); name {
	case "utm":
		zone := d.number("zone", 0, 1, 60)
		if zone == 0 || zone != math.Trunc(zone) {
			d.fail("the projection %q needs a +zone from 1 to 60", name)
		}
		s.method, s.lon0, s.scale, s.falseOrigin = newTransverse(el, 0), 6*zone-183, 0.9996, orb.Point{500_000, 0}
		if _, south := d.take("south"); south {
			s.falseOrigin[1] = 10_000_000
		}
	case "tmerc", "etmerc":
		s.method = newTransverse(el, lat0)
	case "merc":
		s.method = mercator{el}
		if lat := d.angle("lat_ts", 0); lat != 0 {
			s.scale = el.parallel(lat)
		}
	case "webmerc":
		s.method = mercator{ellipsoid{a: el.a}}
	case "lcc":
		lat1 := d.angle("lat_1", 0)
		if _, secant := d.params["lat_2"]; !secant && !hasOrigin {
			lat0 = lat1
		}
		s.method = newConic(el, lat0, lat1, d.angle("lat_2", lat1))
	case "aea":
		lat1 := d.angle("lat_1", 0)
		s.method = newAlbers(el, lat0, lat1, d.angle("lat_2", 0))
	case "laea":
		s.method = newAzimuthal(el, lat0)
	case "somerc":
		s.method = swiss{newGaussSphere(el, lat0)}
	case "sterea":
		s.method = stereographic{newGaussSphere(el, lat0)}
	case "longlat", "latlong", "lonlat", "latlon":
		s.method, s.unit = degrees{}, 1
	default:
		d.err = fmt.Errorf("the projection %q is not supported, only %s", name, supported)
		return nil
	}
	d.refuseTheRest()
	if x, y := s.method.forward(0.01, lat0/2); d.err == nil && (math.IsNaN(x+y) || math.IsInf(x+y, 0)) {
		d.err = errors.New("the projection's parameters describe no plane")
	}
	return s
}

func (d *definition) refuseTheRest() {
	harmless := []string{"no_defs", "wktext", "type=crs", "axis=enu", "pm=greenwich", "pm=0", "over", "approx", "north"}
	ofHeights := []string{"geoidgrids", "geoid_crs", "vunits", "vto_meter", "z_0"}
	var rest []string
	for key, value := range d.params {
		if param := strings.TrimSuffix(key+"="+value, "="); !slices.Contains(harmless, param) && !slices.Contains(ofHeights, key) {
			rest = append(rest, "+"+param)
		}
	}
	if len(rest) > 0 {
		d.fail("the projection's %q is not supported", slices.Min(rest))
	}
}

func (d *definition) unit() float64 {
	meters := 1.0
	switch name, _ := d.take("units"); name {
	case "", "m":
	case "km":
		meters = 1000
	case "ft":
		meters = 0.3048
	case "us-ft":
		meters = 1200.0 / 3937
	default:
		d.fail("the projection's unit %q is not supported, only m, km, ft and us-ft", name)
	}
	return d.number("to_meter", meters, 1e-6, 1e6)
}

// datum returns the ellipsoid, and gives s its shift to WGS 84 and the caveat that goes with it.
func (d *definition) datum(s *system) ellipsoid {
	var known datum
	if name, ok := d.take("datum"); ok {
		if known, ok = namedDatum(name); !ok {
			d.fail("the datum %q is not known, so give +ellps and +towgs84 in its place", name)
		}
	}
	el := d.ellipsoid(known.ellipsoid)
	shift, given := d.take("towgs84")
	if !given {
		shift = known.toWGS84
	}
	grids, _ := d.take("nadgrids")
	params := d.shiftParams(shift)
	switch {
	case grids == "@null":
	case params != [7]float64{}:
		s.shift = &helmert{local: el, params: params}
		if given || known.accuracy >= 2 {
			s.caveat = "its datum is moved to WGS 84 by one formula for the whole country, so positions may be off by several metres"
		}
	case grids != "" || el.f != 0 && math.Abs(el.a-wgs84.a) > 3:
		s.caveat = "its datum is not WGS 84 and no +towgs84 says how it differs, so positions may be off by some hundreds of metres"
	}
	return el
}

func (d *definition) ellipsoid(ofDatum ellipsoid) ellipsoid {
	name, _ := d.take("ellps")
	el, ok := namedEllipsoid(name)
	if !ok {
		d.fail("the ellipsoid %q is not known, so give +a and +rf in its place", name)
	}
	if name == "" && ofDatum.a != 0 {
		el = ofDatum
	}
	const least, most = 6e6, 7e6
	if a := d.number("a", 0, least, most); a != 0 {
		el.a = a
		if name == "" && ofDatum.a == 0 {
			el.f = 0
		}
	}
	if b := d.number("b", 0, el.a*0.99, el.a); b != 0 {
		el.f = 1 - b/el.a
	}
	if rf := d.number("rf", 0, 100, math.MaxFloat64); rf != 0 {
		el.f = 1 / rf
	}
	el.f = d.number("f", el.f, 0, 0.01)
	if radius := d.number("R", 0, least, most); radius != 0 {
		el = ellipsoid{a: radius}
	}
	return el
}

func (d *definition) shiftParams(text string) (params [7]float64) {
	if text == "" {
		return params
	}
	fields := strings.Split(text, ",")
	valid := len(fields) == 3 || len(fields) == 7
	for i := 0; valid && i < len(fields); i++ {
		var err error
		params[i], err = strconv.ParseFloat(fields[i], 64)
		valid = err == nil && math.Abs(params[i]) < 1e4
	}
	if !valid {
		d.fail("the projection's %q is not three or seven numbers", "+towgs84="+text)
	}
	return params
}
