package geo

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// wktDepth is well past the nesting of any real definition.
const wktDepth = 16

var errWKT = errors.New("the well-known text of the coordinate system is cut off or damaged")

// node is KEYWORD["name", 1, CHILD[...]] in well-known text, of either version, or Esri's.
type node struct {
	keyword  string
	values   []string
	children []*node
}

func isWKT(text string) bool {
	keyword, _, found := strings.Cut(text, "[")
	keyword = strings.ToUpper(strings.TrimSpace(keyword))
	return found && !strings.ContainsAny(keyword, " +") && (strings.HasSuffix(keyword, "CS") || strings.HasSuffix(keyword, "CRS"))
}

// Label returns what a message calls a system: the name within well-known text, or else the text itself.
func Label(name string) string {
	if _, rest, quoted := strings.Cut(name, `"`); quoted && isWKT(name) {
		name, _, _ = strings.Cut(rest, `"`)
	}
	return name
}

// read takes the node's items from text, which starts after its opening bracket, and returns the rest.
func (n *node) read(text string, depth int) (string, error) {
	for depth < wktDepth {
		text = strings.TrimLeft(text, " \t\r\n,")
		if rest, quoted := strings.CutPrefix(text, `"`); quoted {
			var value string
			value, text, _ = strings.Cut(rest, `"`)
			n.values = append(n.values, value)
			continue
		}
		end := strings.IndexAny(text, "[],")
		switch {
		case end < 0:
			return "", errWKT
		case text[end] == '[':
			child := &node{keyword: strings.ToUpper(strings.TrimSpace(text[:end]))}
			var err error
			if text, err = child.read(text[end+1:], depth+1); err != nil {
				return "", err
			}
			n.children = append(n.children, child)
		case end == 0:
			return text[1:], nil
		default:
			n.values, text = append(n.values, strings.TrimSpace(text[:end])), text[end:]
		}
	}
	return "", errWKT
}

// child returns the first child with one of the keywords, or nil; so does a nil node.
func (n *node) child(keywords ...string) *node {
	if n != nil {
		for _, c := range n.children {
			if slices.Contains(keywords, c.keyword) {
				return c
			}
		}
	}
	return nil
}

// find is child at any depth.
func (n *node) find(keywords ...string) *node {
	for _, c := range n.children {
		if slices.Contains(keywords, c.keyword) {
			return c
		} else if found := c.find(keywords...); found != nil {
			return found
		}
	}
	return nil
}

func (n *node) value(i int) string {
	if n == nil || i >= len(n.values) {
		return ""
	}
	return n.values[i]
}

// number is NaN for text that is none, which the PROJ string's reader then refuses.
func (n *node) number(i int, fallback float64) float64 {
	if n.value(i) == "" {
		return fallback
	}
	value, err := strconv.ParseFloat(n.value(i), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// unit returns the metres or radians in the node's own unit.
func (n *node) unit(fallback float64) float64 {
	return n.child("UNIT", "LENGTHUNIT", "ANGLEUNIT").number(1, fallback)
}

// wktString turns well-known text into a PROJ string. Heights are passed over.
func wktString(text string) (string, error) {
	var root node
	if _, err := root.read(text+"]", 0); err != nil {
		return "", err
	}
	projected := root.find("PROJCS", "PROJCRS", "PROJECTEDCRS")
	geographic := root.find("GEOGCS", "GEOGCRS", "GEODCRS", "BASEGEOGCRS", "BASEGEODCRS")
	if geographic == nil {
		return "", fmt.Errorf("%q has no place on Earth", Label(text))
	}
	if own := projected.child("EXTENSION"); own.value(0) == "PROJ4" {
		return own.value(1), nil
	}
	angle, meridian := geographic.unit(radian), geographic.child("PRIMEM")
	lon0 := meridian.number(1, 0) * meridian.unit(radian) / radian
	proj := fmt.Sprintf("+proj=longlat +lon_0=%v", lon0)
	if projected != nil {
		var err error
		if proj, err = projectionString(projected, angle, lon0); err != nil {
			return "", err
		}
	} else if math.Abs(angle/radian-1) > 1e-6 {
		return "", fmt.Errorf("the angles of %q are not degrees", Label(text))
	}
	if strings.HasPrefix(proj, "+proj=webmerc") {
		return proj, nil
	}
	datum, err := datumString(geographic.child("DATUM", "ENSEMBLE", "GEODETICDATUM"))
	return proj + " " + datum, err
}

func datumString(datum *node) (string, error) {
	figure, shift := datum.child("SPHEROID", "ELLIPSOID"), datum.child("TOWGS84")
	radius := figure.number(1, 0) * figure.unit(1)
	text := fmt.Sprintf("+a=%v", radius)
	if flattening := figure.number(2, 0); flattening != 0 {
		text += fmt.Sprintf(" +rf=%v", flattening)
	}
	name := datum.value(0)
	_, known := namedDatum(name)
	switch {
	case shift != nil && (!known || slices.ContainsFunc(shift.values, func(v string) bool { return strings.Trim(v, "0.-") != "" })):
		return text + " +towgs84=" + strings.Join(shift.values, ","), nil
	case known:
		return text + " +datum=" + foldDatum(name), nil
	case figure == nil:
		return "", errWKT
	case math.Abs(radius-wgs84.a) < 1:
		return text, nil
	}
	return "", fmt.Errorf("the datum %q is not known", name)
}

// wktMethods gives PROJ's name for each method, by its names in well-known text.
var wktMethods = []struct{ proj, names string }{
	{"webmerc", "mercatorauxiliarysphere popularvisualisationpseudomercator"},
	{"tmerc", "transversemercator gausskruger"},
	{"merc", "mercator mercator1sp mercator2sp mercatorvarianta mercatorvariantb"},
	{"lcc", "lambertconformalconic lambertconformalconic1sp lambertconformalconic2sp lambertconicconformal1sp lambertconicconformal2sp"},
	{"aea", "albers albersconicequalarea albersequalarea"},
	{"laea", "lambertazimuthalequalarea"},
	{"sterea", "obliquestereographic doublestereographic"},
	{"somerc", "swissobliquecylindrical hotineobliquemercatorazimuthcenter hotineobliquemercatorvariantb"},
}

// wktParameters does the same for parameters. The Swiss grid's two angles are checked, and not passed on.
var wktParameters = []struct{ proj, names string }{
	{"lat_0", "latitudeoforigin latitudeofcenter latitudeofnaturalorigin latitudeoffalseorigin latitudeofprojectioncentre"},
	{"lon_0", "centralmeridian longitudeofcenter longitudeoforigin longitudeofnaturalorigin longitudeoffalseorigin longitudeofprojectioncentre"},
	{"lat_1", "standardparallel1 latitudeof1ststandardparallel"},
	{"lat_2", "standardparallel2 latitudeof2ndstandardparallel"},
	{"k_0", "scalefactor scalefactoratnaturalorigin scalefactoroninitialline scalefactoratprojectioncentre"},
	{"x_0", "falseeasting eastingatfalseorigin eastingatprojectioncentre"},
	{"y_0", "falsenorthing northingatfalseorigin northingatprojectioncentre"},
	{"azimuth", "azimuth azimuthofinitialline azimuthatprojectioncentre rectifiedgridangle anglefromrectifiedtoskewgrid"},
	{"sphere", "auxiliaryspheretype"},
}

func projName(table []struct{ proj, names string }, name string) string {
	for _, entry := range table {
		if slices.Contains(strings.Fields(entry.names), foldName(name)) {
			return entry.proj
		}
	}
	return ""
}

func projectionString(crs *node, angle, meridian float64) (string, error) {
	conversion := cmp.Or(crs.child("CONVERSION"), crs)
	name := conversion.child("PROJECTION", "METHOD").value(0)
	unsupported := fmt.Errorf("the projection %q is not supported, only %s", name, supported)
	method, meters := projName(wktMethods, name), crs.unit(crs.child("AXIS").unit(1))
	if method == "" {
		return "", unsupported
	}
	if method == "merc" && strings.Contains(foldName(crs.value(0)), "pseudomercator") {
		method = "webmerc"
	}
	text, lon0 := "+proj="+method, meridian
	for _, p := range conversion.children {
		if p.keyword != "PARAMETER" {
			continue
		}
		value := p.number(1, 0)
		// Twelve digits drop the rounding of the units, which would push a pole past 90 degrees.
		degrees, _ := strconv.ParseFloat(strconv.FormatFloat(value*p.unit(angle)/radian, 'g', 12, 64), 64)
		switch key := projName(wktParameters, p.value(0)); {
		case key == "lon_0":
			lon0 += degrees
		case key == "lat_1" && strings.HasSuffix(method, "merc"):
			if degrees != 0 {
				text += fmt.Sprintf(" +lat_ts=%v", degrees)
			}
		case strings.HasPrefix(key, "lat"):
			text += fmt.Sprintf(" +%s=%v", key, degrees)
		case key == "x_0" || key == "y_0":
			text += fmt.Sprintf(" +%s=%v", key, value*p.unit(meters))
		case key == "k_0":
			text += fmt.Sprintf(" +k_0=%v", value)
		case key == "azimuth" && degrees != 90:
			return "", unsupported
		case key != "azimuth" && value != 0:
			return "", fmt.Errorf("the projection's parameter %q is not supported", p.value(0))
		}
	}
	if origin := conversion.parameter("lat_0"); method == "lcc" && conversion.parameter("lat_1") == nil {
		text += fmt.Sprintf(" +lat_1=%v", origin.number(1, 0)*origin.unit(angle)/radian)
	}
	return text + fmt.Sprintf(" +lon_0=%v +to_meter=%v", lon0, meters), nil
}

func (n *node) parameter(key string) *node {
	for _, p := range n.children {
		if p.keyword == "PARAMETER" && projName(wktParameters, p.value(0)) == key {
			return p
		}
	}
	return nil
}
