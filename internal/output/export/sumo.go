package export

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/output/scene"
)

func sumoFiles(l *layout) ([]File, error) {
	if !l.hasNet() && !l.OnEarth() {
		return nil, fault.New("--format", "the sumo format needs your SUMO net, or longitude and latitude, and this city has neither",
			"give the city as --sumo with its .net.xml, or export as ns2 or csv")
	}
	return l.withRoutes([]File{{"rsu.poi.xml", l.pois()}, {"rsu.fcd.xml", l.fcd()}})
}

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a builder takes every write
	return out.String()
}

// sumoPoint is a place in the net's metres or, with no net, in degrees.
func (l *layout) sumoPoint(place int) orb.Point {
	if l.hasNet() {
		return l.inNet(place)
	}
	return l.LonLat(place)
}

// sumoPosition writes a sumoPoint, under the attribute names given if it is in degrees.
func (l *layout) sumoPosition(at orb.Point, lon, lat string) string {
	if l.hasNet() {
		return fmt.Sprintf(`x="%s" y="%s"`, metres(at[0]), metres(at[1]))
	}
	return fmt.Sprintf(`%s="%s" %s="%s"`, lon, degrees(at[0]), lat, degrees(at[1]))
}

func (l *layout) pois() []byte {
	out := bytes.NewBufferString(xml.Header + "<additional>\n")
	for _, u := range l.Fixed() {
		colour := "0,114,178"
		if u.Kind == scene.Existing {
			colour = "110,110,110"
		}
		fmt.Fprintf(out, `    <poi id="%s" type="rsu.%s" color="%s" layer="10" %s`, u.ID, u.Kind, colour, l.sumoPosition(l.sumoPoint(u.Home()), "lon", "lat"))
		if u.Street == "" {
			out.WriteString("/>\n")
		} else {
			fmt.Fprintf(out, ">\n        <param key=\"street\" value=\"%s\"/>\n    </poi>\n", escaped(u.Street))
		}
	}
	out.WriteString("</additional>\n")
	return out.Bytes()
}
