package streets

// Radio applies the rule of the reach to any two places, whether or not they are points.
// It is not safe for concurrent use.
type Radio struct {
	town    *townscape
	shadows shadows
	near    []int32
}

// NewRadio returns the radio of an instance's range and buildings.
func NewRadio(in *Instance) *Radio {
	return &Radio{town: newTownscape(in, nil), shadows: shadows{rangeSquared: in.Range * in.Range}}
}

// Reaches reports whether two places on the same level are in range. Buildings block nothing underground.
func (r *Radio) Reaches(from, to [2]float64, underground bool) bool {
	line := ray{dx: to[0] - from[0], dy: to[1] - from[1]}
	if line.lengthSquared = squared(line.dx, line.dy); line.lengthSquared > r.shadows.rangeSquared {
		return false
	}
	if underground || len(r.town.rings) == 0 || from == to {
		return true
	}
	r.shadows.from, r.near = from, r.town.outlines.near(boxOf(from, to), 0, r.near[:0])
	for _, building := range r.near {
		if r.shadows.blocks(&line, r.town.rings[building], building+1) {
			return false
		}
	}
	return true
}
