package geo

import (
	_ "embed"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

//go:generate python3 _gen/registry.py

// The tables are searched as text when asked, so that they cost nothing at start-up.
var (
	//go:embed systems.txt
	systemTable string
	//go:embed datums.txt
	datumTable string
)

func namedEllipsoid(name string) (ellipsoid, bool) {
	switch strings.ToLower(name) {
	case "", "wgs84":
		return wgs84, true
	case "grs80":
		return ellipsoid{6378137, 1 / 298.257222101}, true
	case "wgs72":
		return ellipsoid{6378135, 1 / 298.26}, true
	case "grs67":
		return ellipsoid{6378160, 1 / 298.247167427}, true
	case "aust_sa":
		return ellipsoid{6378160, 1 / 298.25}, true
	case "bessel":
		return ellipsoid{6377397.155, 1 / 299.1528128}, true
	case "intl":
		return ellipsoid{6378388, 1 / 297.0}, true
	case "krass":
		return ellipsoid{6378245, 1 / 298.3}, true
	case "airy":
		return ellipsoid{6377563.396, 1 / 299.3249646}, true
	case "mod_airy":
		return ellipsoid{6377340.189, 1 - 6356034.446/6377340.189}, true
	case "clrk66":
		return ellipsoid{6378206.4, 1 - 6356583.8/6378206.4}, true
	case "clrk80":
		return ellipsoid{6378249.145, 1 / 293.4663}, true
	case "sphere":
		return ellipsoid{6370997, 0}, true
	}
	return wgs84, false
}

// datum is an ellipsoid with its +towgs84 parameters, and the metres to which those are good.
type datum struct {
	ellipsoid
	toWGS84  string
	accuracy float64
}

// projDatums are the codes of the datums that PROJ strings know by a short name.
var projDatums = map[string]string{
	"wgs84": "6326", "nad83": "6269", "nad27": "6267", "ggrs87": "6121", "potsdam": "6314",
	"hermannskogel": "6312", "osgb36": "6277", "ire65": "6299", "nzgd49": "6272",
}

// namedDatum finds a datum by its EPSG code, or by its name as PROJ, EPSG or Esri spell it.
func namedDatum(name string) (datum, bool) {
	name = foldDatum(name)
	if code, short := projDatums[name]; short {
		name = code
	}
	for line := range strings.Lines(datumTable) {
		if line[0] == '#' || !strings.Contains(line, name) {
			continue
		}
		if fields := strings.Fields(line); slices.Contains(fields[4:], name) {
			number := func(i int) float64 { value, _ := strconv.ParseFloat(fields[i], 64); return value }
			return datum{ellipsoid{number(0), 1 / number(1)}, fields[2], number(3)}, true
		}
	}
	return datum{}, false
}

func foldDatum(name string) string {
	return foldName(strings.ReplaceAll(strings.TrimPrefix(name, "D_"), "+", "plus"))
}

// foldName keeps a name's ASCII letters, in lower case, and its digits.
func foldName(name string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, strings.ToLower(name))
}

// epsgString returns the PROJ string of an EPSG code, or of Esri's for a state plane. Coordinates are
// always east, then north, whatever order the registry gives the axes.
func epsgString(code int) (string, error) {
	if slices.Contains([]int{3857, 3785, 900913, 102100, 102113}, code) {
		return "+proj=webmerc +ellps=WGS84", nil
	}
	key := strconv.Itoa(code) + ":"
	for line := range strings.Lines(systemTable) {
		if !strings.Contains(line, key) {
			continue
		}
		users, projection, _ := strings.Cut(strings.TrimSpace(line), "+")
		for user := range strings.FieldsSeq(users) {
			if datum, found := strings.CutPrefix(user, key); found {
				return "+" + projection + " +datum=" + datum, nil
			}
		}
	}
	return "", fmt.Errorf("EPSG:%d is not built in, but its PROJ string (+proj=...) can be given in its place", code)
}
