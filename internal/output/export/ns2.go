package export

import (
	"bytes"
	"fmt"
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"rsuplan/internal/output/scene"
)

const (
	// A node changes cell lead slots early, so that it is well inside when the slot begins.
	lead = 0.05
	// hopSlots is how long it takes to reach a cell further off, or to go on or off duty.
	hopSlots = 0.02
	// hopSeconds is the same on streets.
	hopSeconds = 0.1
	// Off duty, each node waits this many metres from the map and from any other node.
	outOfRange = 10_000
	offDuty    = -1
	// ns-2 refuses a destination at or below 0. One within edgeMetres of that is brought in to
	// leastMetres, which keeps the frame; one further out shifts the whole trace.
	edgeMetres, leastMetres = 5, 0.01
)

// trace writes an ns-2 mobility file. It has no timed "set X_", which ns-3 applies while parsing.
type trace struct {
	*layout
	out bytes.Buffer
	// corner is the grid's origin when there is no net, and shift what is added to every position.
	corner, shift orb.Point
	// north is the map's edge, and farthest the most that was written of x and of y.
	north    float64
	farthest orb.Point
}

func ns2Files(l *layout) ([]File, error) {
	t := &trace{layout: l}
	frame := t.chooseFrame()
	for node := range l.Units {
		if u := &l.Units[node]; l.OnStreets() {
			t.writeOnStreets(node, u)
		} else {
			t.writeInCells(node, u)
		}
	}
	head := fmt.Appendf(nil, "# Nodes: %d. Metres %s.\n# Time 0 is %s, and a slot lasts %d s. A node that is off duty waits far north of the map.\n"+
		"# In ns-2, give the topography at least %.0f by %.0f metres.\n",
		len(l.Units), frame, l.clock(0), l.SlotSeconds, math.Floor(t.farthest[0])+2, math.Floor(t.farthest[1])+2)
	return []File{{"mobility.tcl", append(head, t.out.Bytes()...)}}, nil
}

// chooseFrame sets where positions are measured from, and says so in words.
func (t *trace) chooseFrame() string {
	frame := "in the plane of the city's points"
	switch {
	case t.hasNet():
		frame = "in the frame of the SUMO net"
	case !t.OnStreets():
		frame = "from the south-west corner of the grid, whose cells are " + metres(t.unitMetres()) + " m wide"
		for _, at := range t.City.Instance.Cells {
			t.corner = orb.Point{min(t.corner[0], float64(at[0])), min(t.corner[1], float64(at[1]))}
		}
	}
	for _, u := range t.Units {
		for _, stay := range u.Stays {
			for axis, at := range t.unshifted(stay.Point) {
				if at < -edgeMetres {
					t.shift[axis] = max(t.shift[axis], math.Ceil(-at)+1)
				}
			}
		}
	}
	for place := range t.Places() {
		t.north = max(t.north, t.unshifted(place)[1]+t.shift[1])
	}
	if t.shift != (orb.Point{}) {
		frame += fmt.Sprintf(", plus %.0f in x and %.0f in y, since ns-2 takes only positive positions", t.shift[0], t.shift[1])
	}
	return frame
}

func (t *trace) unshifted(place int) orb.Point {
	if t.hasNet() {
		return t.inNet(place)
	}
	at := t.At(place)
	return orb.Point{(at[0] - t.corner[0]) * t.unitMetres(), (at[1] - t.corner[1]) * t.unitMetres()}
}

func (t *trace) position(node, place int) orb.Point {
	const perRow = 16
	bay := node - len(t.Fixed())
	at := orb.Point{float64(bay%perRow) * outOfRange, math.Ceil(t.north) + float64(1+bay/perRow)*outOfRange}
	if place != offDuty {
		at = t.unshifted(place)
		at = orb.Point{at[0] + t.shift[0], at[1] + t.shift[1]}
	}
	at = orb.Point{max(at[0], leastMetres), max(at[1], leastMetres)}
	t.farthest = orb.Point{max(t.farthest[0], at[0]), max(t.farthest[1], at[1])}
	return at
}

// writeStart places a node at time 0, and returns where: at its first stay, if that begins by then.
func (t *trace) writeStart(node int, u *scene.Unit, by float64) (place int) {
	place = offDuty
	if len(u.Stays) > 0 && u.Stays[0].Arrive <= by {
		place = u.Home()
	}
	start := t.position(node, place)
	fmt.Fprintf(&t.out, "\n# %s\n$node_(%[2]d) set X_ %[3]s\n$node_(%[2]d) set Y_ %[4]s\n$node_(%[2]d) set Z_ 0.00\n",
		tclSafe(label(u)), node, metres(start[0]), metres(start[1]))
	return place
}

func (t *trace) writeMove(node, from, to int, leave, seconds float64) {
	goal := t.position(node, to)
	// Rounding up has the node arrive before its next move begins.
	speed := math.Ceil((planar.Distance(t.position(node, from), goal)+0.02)/seconds*1e4) / 1e4
	fmt.Fprintf(&t.out, "$ns_ at %.2f \"$node_(%d) setdest %s %s %.4f\"\n", leave, node, metres(goal[0]), metres(goal[1]), speed)
}

// writeInCells brings a node into each cell by the start of a slot. To a neighbour it drives for a whole
// slot, from centre to centre, and leaves its cell half way.
func (t *trace) writeInCells(node int, u *scene.Unit) {
	cell, next := t.writeStart(node, u, 0), 0
	moveTo := func(to, slot int) {
		if to == cell || slot >= t.Slots {
			return
		}
		leave, slots := float64(slot)-lead, hopSlots
		if cell != offDuty && to != offDuty && planar.Distance(t.At(cell), t.At(to)) < 2 {
			leave, slots = leave-0.5, 1
		}
		t.writeMove(node, cell, to, leave*float64(t.SlotSeconds), slots*float64(t.SlotSeconds))
		cell = to
	}
	for _, stay := range u.Stays {
		visit := t.Visit(stay)
		if visit.First > next {
			moveTo(offDuty, next)
		}
		moveTo(visit.Cell, visit.First)
		next = visit.Last + 1
	}
	moveTo(offDuty, next)
}

// writeOnStreets drives a node from point to point, in the plan's own times.
func (t *trace) writeOnStreets(node int, u *scene.Unit) {
	point, left := t.writeStart(node, u, hopSeconds), 0.0
	moveTo := func(to int, leave, arrive float64) {
		if to != point && leave < t.Horizon() {
			t.writeMove(node, point, to, leave, max(arrive-leave, 0.01))
			point = to
		}
	}
	for _, spell := range t.Spells(u) {
		if begins := spell[0].Arrive; begins-left > 2*hopSeconds || point == offDuty {
			moveTo(offDuty, left, left+hopSeconds)
			left = begins - hopSeconds
		}
		for _, stay := range spell {
			moveTo(stay.Point, left, stay.Arrive)
			left = stay.Leave
		}
	}
	moveTo(offDuty, left, left+hopSeconds)
}

// tclSafe keeps a name in a comment from looking like a command to the line-matching readers of these
// files, and from unbalancing braces for Tcl.
func tclSafe(label string) []byte {
	return bytes.Map(func(r rune) rune {
		if bytes.ContainsRune([]byte("${}[]"), r) {
			return '?'
		}
		return r
	}, []byte(label))
}
