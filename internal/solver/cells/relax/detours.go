package relax

import "math"

// approach is the best way between a junction and one that is in use, through ones that are not.
type approach struct {
	// toll is what the junction's toll would be if no stretch on the way gained or lost.
	toll float64
	// part is the way's share of a whole route's charge.
	part float64
}

// liveStretches returns the stretches that are in use, or that lie on a detour between junctions in use
// which is nearly worth its charge. It sets the tolls of the other junctions to suit.
func (m *master) liveStretches() (live []*column) {
	used := make([]bool, len(m.toll))
	used[dawn], used[dusk] = true, true
	for _, stretches := range m.stretches {
		for _, c := range stretches {
			if c.gain = m.worth(c) - m.charge(c); c.amount > inUse {
				used[c.from], used[c.to] = true, true
			}
			m.work += int64(len(c.rows))
		}
	}
	in, out := m.approaches(used)
	for _, stretches := range m.stretches {
		for _, c := range stretches {
			if c.amount > inUse || c.fresh || out[c.to].toll-in[c.from].toll-c.gain < nearly*m.charge(c) {
				live, c.fresh = append(live, c), false
			} else {
				c.amount = 0
			}
		}
	}
	// A detour's gain is spread along it by traffic. Left on one stretch, or on the night's, it would
	// dwarf their own worth and blow their amounts up.
	for junction := range m.toll {
		if in, out := in[junction], out[junction]; in.part > 0 && out.part > 0 {
			m.toll[junction] = in.toll + (out.toll-in.toll)*in.part/(in.part+out.part)
		}
	}
	return live
}

// approaches returns the best way into each junction, and the best way out.
func (m *master) approaches(used []bool) (in, out []approach) {
	in, out = make([]approach, len(m.toll)), make([]approach, len(m.toll))
	for junction, toll := range m.toll {
		if in[junction].toll, out[junction].toll = math.Inf(-1), math.Inf(1); used[junction] {
			in[junction].toll, out[junction].toll = toll, toll
		}
	}
	for leg := range m.stretches {
		for _, c := range m.stretches[leg] {
			if toll := in[c.from].toll + c.gain; !used[c.to] && toll > in[c.to].toll {
				in[c.to] = approach{toll, in[c.from].part + c.part}
			}
		}
		for _, c := range m.stretches[len(m.stretches)-1-leg] {
			if toll := out[c.to].toll - c.gain; !used[c.from] && toll < out[c.from].toll {
				out[c.from] = approach{toll, out[c.to].part + c.part}
			}
		}
	}
	return in, out
}
