package export

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb/planar"

	"rsuplan/internal/fault"
	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

const (
	routesFile = "rsu.rou.xml"
	// routeType is the vehicle type of the routes, by which Veins and MOSAIC know them.
	routeType = "rsu.controllable"
	// timingSeconds is how often a vehicle, which in SUMO drives at the limit, is held to its timetable.
	timingSeconds = 120
	// roomMetres is the road that a vehicle needs after a stop, to get from the kerb to the lane for its turn.
	roomMetres = 40
	// atEnd is the position of an edge's last point, whatever the length of its lanes.
	atEnd = -1
)

// drivesNet reports whether the plan has routes on the edges of a SUMO net.
func (l *layout) drivesNet() bool {
	return l.OnStreets() && l.City.Net != nil && !l.City.FromOSM && len(l.City.Ways) > 0 && len(l.Routes()) > 0
}

// withRoutes adds the routes as SUMO vehicles, if they are on a net's edges.
func (l *layout) withRoutes(files []File) ([]File, error) {
	if !l.drivesNet() {
		return files, nil
	}
	out := bytes.NewBufferString(xml.Header + "<routes>\n")
	fmt.Fprintf(out, "    <vType id=\"%s\" vClass=\"passenger\" sigma=\"0\" speedDev=\"0\" color=\"217,84,26\"/>\n", routeType)
	noWaiting := map[int]bool{}
	for _, point := range l.Network.NoWaiting {
		noWaiting[int(point)] = true
	}
	// SUMO passes over a vehicle that departs before the one above it.
	routes := slices.Clone(l.Routes())
	slices.SortStableFunc(routes, func(a, b scene.Unit) int { return cmp.Compare(a.Stays[0].Arrive, b.Stays[0].Arrive) })
	for _, u := range routes {
		j, err := l.journeyOf(u.Stays, noWaiting)
		if err != nil {
			return nil, fault.New("", u.ID+" "+err.Error(), "plan this city again")
		}
		j.write(out, u.ID)
	}
	out.WriteString("</routes>\n")
	return append(files, File{routesFile, out.Bytes()}), nil
}

// journey is a route as SUMO takes it.
type journey struct {
	depart             float64
	departAt, arriveAt float64
	edges              []string
	// lengths runs beside edges.
	lengths []float64
	stops   []stop
}

// stop is a halt off the road until a time of day or, with no such time, a point that is only passed.
type stop struct {
	edge      int
	at, until float64
}

func (l *layout) journeyOf(route model.Passes, noWaiting map[int]bool) (*journey, error) {
	steps, err := l.edgeSteps(route)
	if err != nil {
		return nil, err
	}
	j := &journey{depart: l.byClock(route[0].Arrive), departAt: l.along(steps[0].Way, steps[0].From)}
	enter := func(way int) {
		j.edges, j.lengths = append(j.edges, l.City.Ways[way].ID), append(j.lengths, l.metersTo(way, len(l.City.Ways[way].Points)-1))
	}
	enter(steps[0].Way)
	if route[0].Leave-route[0].Arrive >= scene.ShortestWait {
		// A stop needs some road behind it.
		j.departAt = max(j.departAt, 1)
		j.stop(j.departAt, l.byClock(route[0].Leave))
	}
	j.arriveAt = j.departAt
	timed := route[0].Leave
	for i, pass := range route[1:] {
		step, way := steps[i], l.City.Ways[steps[i].Way]
		if i > 0 && (way.ID != j.edges[len(j.edges)-1] || step.Way == steps[i-1].Way && step.From != steps[i-1].To) {
			enter(step.Way)
		}
		j.arriveAt = l.along(step.Way, step.To)
		roomy := j.arriveAt != atEnd && j.lengths[len(j.lengths)-1]-j.arriveAt >= roomMetres && !noWaiting[pass.Point]
		if pass.Leave-pass.Arrive >= scene.ShortestWait || roomy && pass.Leave-timed >= timingSeconds {
			j.stop(j.arriveAt, l.byClock(pass.Leave))
			timed = pass.Leave
		}
	}
	return j, nil
}

// edgeSteps puts each step of a route on its edge. A route that never moves gets a step that leaves its point.
func (l *layout) edgeSteps(route model.Passes) ([]scene.Step, error) {
	steps := make([]scene.Step, max(1, len(route)-1))
	for i := range steps {
		step, found := l.Onward(route, i)
		if !found || step.To < step.From {
			return nil, fmt.Errorf("leaves point %d by no edge of the net", route[i].Point)
		}
		steps[i] = step
	}
	return steps, nil
}

// along returns the position on its edge of one of a way's points.
func (l *layout) along(way, index int) float64 {
	if index == len(l.City.Ways[way].Points)-1 {
		return atEnd
	}
	return l.metersTo(way, index)
}

func (l *layout) metersTo(way, index int) float64 {
	points, meters := l.City.Ways[way].Points, 0.0
	for i := range index {
		meters += planar.Distance(l.At(int(points[i])), l.At(int(points[i+1])))
	}
	return meters
}

// stop adds a stop on the last edge. SUMO puts a stop on the first pass over its edge since the stop before,
// so each earlier lap gets a point to pass. That ties the vehicle to the kerb's lane, so it is on a long edge.
func (j *journey) stop(at, until float64) {
	last, since := len(j.edges)-1, 0
	if len(j.stops) > 0 {
		since = j.stops[len(j.stops)-1].edge
	}
	// A short edge is part of a junction, with no room to change lanes, so the vehicle waits before it.
	for back := j.lengths[last]; back < roomMetres && last > since; back += j.lengths[last] {
		last, at = last-1, atEnd
	}
	for slices.Contains(j.edges[since:last], j.edges[last]) {
		longest, seen := since, map[string]bool{j.edges[since]: true}
		for i := since + 1; i < last; i++ {
			if !seen[j.edges[i]] && (longest == since || min(j.lengths[i], 2*roomMetres) >= min(j.lengths[longest], 2*roomMetres)) {
				longest = i
			}
			seen[j.edges[i]] = true
		}
		if longest == since {
			break
		}
		j.stops, since = append(j.stops, stop{edge: longest, at: j.lengths[longest] / 3}), longest
	}
	j.stops = append(j.stops, stop{last, at, until})
}

func (j *journey) write(out *bytes.Buffer, id string) {
	arrival := "max"
	if j.arriveAt != atEnd {
		arrival = metres(j.arriveAt)
	}
	fmt.Fprintf(out, "    <vehicle id=\"%s\" type=\"%s\" depart=\"%.2f\" departLane=\"best\" departPos=\"%s\" arrivalPos=\"%s\">\n",
		id, routeType, j.depart, metres(j.departAt), arrival)
	fmt.Fprintf(out, "        <route edges=\"%s\"/>\n", escaped(strings.Join(j.edges, " ")))
	for _, s := range j.stops {
		fmt.Fprintf(out, "        <stop edge=\"%s\" friendlyPos=\"true\"", escaped(j.edges[s.edge]))
		if s.at != atEnd {
			fmt.Fprintf(out, " endPos=\"%s\"", metres(s.at))
		}
		if s.until > 0 {
			fmt.Fprintf(out, " until=\"%.2f\" parking=\"true\"/>\n", s.until)
		} else {
			out.WriteString(" speed=\"100\"/>\n")
		}
	}
	out.WriteString("    </vehicle>\n")
}
