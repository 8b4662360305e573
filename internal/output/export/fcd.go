package export

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/geo"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

// mostPositions keeps a large city's floating car data to some tens of megabytes.
const mostPositions = 500_000

// fcd writes timesteps with the moving units that are on the map.
func (l *layout) fcd() []byte {
	out := bytes.NewBufferString(xml.Header)
	if !l.hasNet() {
		out.WriteString("<!-- x is the longitude and y the latitude. -->\n")
	}
	out.WriteString("<fcd-export>\n")
	units := l.Moving()
	ahead := make([][]model.Passes, len(units))
	for i := range units {
		ahead[i] = l.Spells(&units[i])
	}
	for now, step := 0.0, l.fcdStep(ahead); now < l.Horizon(); now += step {
		fmt.Fprintf(out, "    <timestep time=\"%.2f\">\n", l.byClock(now))
		for i, u := range units {
			if ahead[i] = scene.DropPast(ahead[i], now, l.OnStreets()); len(ahead[i]) == 0 || ahead[i][0][0].Arrive > now {
				continue
			}
			at, angle, speed := l.motion(ahead[i][0], now)
			fmt.Fprintf(out, "        <vehicle id=\"%s\" %s angle=\"%.2f\" type=\"rsu.%s\" speed=\"%.2f\"/>\n",
				escaped(u.ID), l.sumoPosition(at, "x", "y"), angle, u.Kind, speed)
		}
		out.WriteString("    </timestep>\n")
	}
	out.WriteString("</fcd-export>\n")
	return out.Bytes()
}

// fcdStep is a slot in cells, and on streets the shortest round step that keeps the file small.
func (l *layout) fcdStep(spells [][]model.Passes) float64 {
	if !l.OnStreets() || len(spells) == 0 {
		return float64(l.SlotSeconds)
	}
	// A timestep takes room even when it is empty.
	seconds := l.Horizon()
	for _, own := range spells {
		for _, spell := range own {
			seconds += spell[len(spell)-1].Leave - spell[0].Arrive
		}
	}
	for _, step := range []float64{1, 2, 5, 10, 20, 30} {
		if seconds/step <= mostPositions {
			return step
		}
	}
	return 60
}

// motion returns where a unit is during or after the first stay of a spell, with its heading in degrees
// clockwise from north, and its speed. In cells the move to the next takes the stay's last slot.
func (l *layout) motion(spell model.Passes, now float64) (at orb.Point, angle, speed float64) {
	at, leave := l.sumoPoint(spell[0].Point), spell[0].Leave
	if !l.OnStreets() {
		leave -= float64(l.SlotSeconds)
	}
	if len(spell) < 2 || now < leave {
		return at, 0, 0
	}
	from, to, seconds := l.At(spell[0].Point), l.At(spell[1].Point), spell[1].Arrive-leave
	east, north := to[0]-from[0], to[1]-from[1]
	goal, part := l.sumoPoint(spell[1].Point), (now-leave)/seconds
	if l.hasNet() {
		at = flat.Between(at, goal, part)
	} else {
		at = flat.Between(at, orb.Point{geo.Near(goal[0], at[0]), goal[1]}, part)
		at[0] = geo.Near(at[0], 0)
	}
	return at, math.Mod(math.Atan2(east, north)*180/math.Pi+360, 360), math.Hypot(east, north) * l.unitMetres() / seconds
}
