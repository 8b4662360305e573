package export

import (
	"bytes"
	"fmt"
	"math"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

const (
	// A node changes cell lead slots early, so that it is well inside when the slot begins.
	lead = 0.05
	// hopSlots is how long it takes to reach a cell further off, or to go on or off duty.
	hopSlots = 0.02
	// Off duty, each node waits this many metres from the map and from any other node.
	outOfRange = 10_000
	offDuty    = -1
)

// trace writes an ns-2 mobility file. It has no timed "set X_", which ns-3 applies while parsing.
type trace struct {
	*layout
	out bytes.Buffer
	// corner is the grid's origin when there is no net, and bound the box around all cells.
	corner orb.Point
	bound  orb.Bound
}

func ns2Files(l *layout) ([]File, error) {
	t := &trace{layout: l}
	for _, at := range l.Instance.Cells {
		t.corner = orb.Point{min(t.corner[0], float64(at[0])), min(t.corner[1], float64(at[1]))}
	}
	for cell := range l.Instance.Cells {
		t.bound = t.bound.Extend(t.position(0, cell))
	}
	frame := "from the south-west corner of the grid, whose cells are " + metres(l.cellMetres()) + " m wide"
	if l.InNet() {
		frame = "in the frame of the SUMO net"
	}
	fmt.Fprintf(&t.out, "# Nodes: %d. Metres %s.\n# Time 0 is %s, and a slot lasts %d s. A node that is off duty waits far north of the map.\n",
		len(l.units), frame, clock(l.seconds(0)), l.Instance.SlotSeconds)
	for node := range l.units {
		t.writeNode(node)
	}
	return []File{{"mobility.tcl", t.out.Bytes()}}, nil
}

func (t *trace) position(node, cell int) orb.Point {
	switch {
	case cell == offDuty:
		const perRow = 16
		place := node - len(t.fixed)
		return orb.Point{float64(place%perRow) * outOfRange, math.Ceil(t.bound.Max[1]) + float64(1+place/perRow)*outOfRange}
	case t.InNet():
		return t.inNet(cell)
	}
	centre := t.Center(cell)
	return orb.Point{(centre[0] - t.corner[0]) * t.cellMetres(), (centre[1] - t.corner[1]) * t.cellMetres()}
}

func (t *trace) writeNode(node int) {
	u := &t.units[node]
	cell, next := offDuty, 0
	if len(u.visits) > 0 && u.visits[0].First == 0 {
		cell = u.visits[0].Cell
	}
	start := t.position(node, cell)
	fmt.Fprintf(&t.out, "\n# %s\n$node_(%[2]d) set X_ %[3]s\n$node_(%[2]d) set Y_ %[4]s\n$node_(%[2]d) set Z_ 0.00\n",
		tclSafe(u.label()), node, metres(start[0]), metres(start[1]))
	moveTo := func(to, slot int) {
		if to != cell && slot < t.Instance.Slots {
			t.writeMove(node, cell, to, slot)
			cell = to
		}
	}
	for _, visit := range u.visits {
		if visit.First > next {
			moveTo(offDuty, next)
		}
		moveTo(visit.Cell, visit.First)
		next = visit.Last + 1
	}
	moveTo(offDuty, next)
}

// writeMove brings a node into another cell by the start of a slot. To a neighbour it drives for a whole
// slot, from centre to centre, and leaves its cell half way.
func (t *trace) writeMove(node, from, to, slot int) {
	leave, slots := float64(slot)-lead, hopSlots
	if from != offDuty && to != offDuty && planar.Distance(t.Center(from), t.Center(to)) < 2 {
		leave, slots = leave-0.5, 1
	}
	seconds, goal := float64(t.Instance.SlotSeconds), t.position(node, to)
	// Rounding up has the node arrive before its next move begins.
	speed := math.Ceil((planar.Distance(t.position(node, from), goal)+0.02)/(slots*seconds)*1e4) / 1e4
	fmt.Fprintf(&t.out, "$ns_ at %.2f \"$node_(%d) setdest %s %s %.4f\"\n", leave*seconds, node, metres(goal[0]), metres(goal[1]), speed)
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
