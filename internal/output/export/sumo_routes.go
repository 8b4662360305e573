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
	stops              []stop
	// passed holds the edges driven since the last stop, with that stop's own.
	passed map[string]bool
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
	j := &journey{depart: l.byClock(route[0].Arrive), departAt: l.along(steps[0].Way, steps[0].From), passed: map[string]bool{}}
	j.enter(l.City.Ways[steps[0].Way].ID)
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
			j.enter(way.ID)
		}
		j.arriveAt = l.along(step.Way, step.To)
		// Far from its junctions, a vehicle has room to reach the kerb and then its lane again.
		roomy := step.To <= (len(way.Points)-1)/2 && !noWaiting[pass.Point]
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

// along returns the metres from a way's start to one of its points.
func (l *layout) along(way, index int) float64 {
	points, meters := l.City.Ways[way].Points, 0.0
	if index == len(points)-1 {
		return atEnd
	}
	for i := range index {
		meters += planar.Distance(l.At(int(points[i])), l.At(int(points[i+1])))
	}
	return meters
}

// enter drives on to an edge. SUMO puts a stop on the first pass over its edge since the stop before,
// so a route that comes round again gets a point to pass, which tells the laps apart.
func (j *journey) enter(edge string) {
	if j.passed[edge] && (len(j.stops) == 0 || j.stops[len(j.stops)-1].edge < len(j.edges)-1) {
		j.stop(atEnd, 0)
	}
	j.edges, j.passed[edge] = append(j.edges, edge), true
}

func (j *journey) stop(at, until float64) {
	last := len(j.edges) - 1
	j.stops = append(j.stops, stop{last, at, until})
	clear(j.passed)
	j.passed[j.edges[last]] = true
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
