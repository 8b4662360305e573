package export

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/model"
)

func sumoFiles(l *layout) ([]File, error) {
	if !l.InNet() && !l.onEarth() {
		return nil, fault.New("--format", "the sumo format needs your SUMO net, or longitude and latitude, and this city has neither",
			"give the city as --sumo with its .net.xml, or export as ns2 or csv")
	}
	return []File{{"rsu.poi.xml", l.pois()}, {"rsu.fcd.xml", l.fcd()}}, nil
}

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a builder takes every write
	return out.String()
}

// sumoPosition writes a cell's centre in the net's metres or, with no net, in degrees under the
// attribute names given.
func (l *layout) sumoPosition(cell int, lon, lat string) string {
	if l.InNet() {
		at := l.inNet(cell)
		return fmt.Sprintf(`x="%s" y="%s"`, metres(at[0]), metres(at[1]))
	}
	at := l.lonLat(cell)
	return fmt.Sprintf(`%s="%s" %s="%s"`, lon, degrees(at[0]), lat, degrees(at[1]))
}

func (l *layout) pois() []byte {
	out := bytes.NewBufferString(xml.Header + "<additional>\n")
	for _, u := range l.fixed {
		colour := "0,114,178"
		if u.kind == existing {
			colour = "110,110,110"
		}
		fmt.Fprintf(out, `    <poi id="%s" type="rsu.%s" color="%s" layer="10" %s`, u.id, u.kind, colour, l.sumoPosition(u.home(), "lon", "lat"))
		if u.street == "" {
			out.WriteString("/>\n")
		} else {
			fmt.Fprintf(out, ">\n        <param key=\"street\" value=\"%s\"/>\n    </poi>\n", escaped(u.street))
		}
	}
	out.WriteString("</additional>\n")
	return out.Bytes()
}

// fcd writes a timestep for each slot, with the moving units that are on the map.
func (l *layout) fcd() []byte {
	out := bytes.NewBufferString(xml.Header)
	if !l.InNet() {
		out.WriteString("<!-- x is the longitude and y the latitude. -->\n")
	}
	out.WriteString("<fcd-export>\n")
	units := slices.Clone(l.moving)
	for slot := range l.Instance.Slots {
		fmt.Fprintf(out, "    <timestep time=\"%d.00\">\n", l.seconds(slot))
		for i := range units {
			u := &units[i]
			for len(u.visits) > 0 && u.visits[0].Last < slot {
				u.visits = u.visits[1:]
			}
			if len(u.visits) == 0 || u.visits[0].First > slot {
				continue
			}
			angle, speed := l.heading(u.visits, slot)
			fmt.Fprintf(out, "        <vehicle id=\"%s\" %s angle=\"%.2f\" type=\"rsu.%s\" speed=\"%.2f\"/>\n",
				escaped(u.id), l.sumoPosition(u.visits[0].Cell, "x", "y"), angle, u.kind, speed)
		}
		out.WriteString("    </timestep>\n")
	}
	out.WriteString("</fcd-export>\n")
	return out.Bytes()
}

// heading returns the degrees clockwise from north, and the speed, of the move to the next slot.
func (l *layout) heading(visits model.Visits, slot int) (angle, speed float64) {
	if len(visits) < 2 || visits[1].First != slot+1 {
		return 0, 0
	}
	from, to := l.Center(visits[0].Cell), l.Center(visits[1].Cell)
	east, north := to[0]-from[0], to[1]-from[1]
	angle = math.Mod(math.Atan2(east, north)*180/math.Pi+360, 360)
	return angle, math.Hypot(east, north) * l.cellMetres() / float64(l.Instance.SlotSeconds)
}
