package layout

import "rsuplan/internal/solver/problem"

// Weights are a view's weights with some lowered: to 0 where covered, or to a multiplier.
// They are kept as a sparse difference, never as cells × slots.
type Weights struct {
	View *View
	// Emptied spots have no weight in any window.
	Emptied []problem.Spot
	// Patches is indexed by window, and names a spot at most once in each.
	Patches [][]Patch
}

// Patch is one element's lowered weight.
type Patch struct {
	Spot   problem.Spot
	Weight uint32
}

// NewWeights returns the view's weights with none lowered.
func NewWeights(v *View) *Weights { return &Weights{View: v, Patches: make([][]Patch, v.Windows)} }

// RowReader gives the weights of one window at a time as a plane. Moving to a window with the same
// weights in the view costs only the patches of the two.
type RowReader struct {
	weights *Weights
	row     []uint32
	base    *uint32
	window  int
	undo    []Patch
}

// Reset points the reader at w.
func (r *RowReader) Reset(w *Weights) {
	if len(r.row) != w.View.Size() {
		r.row = make([]uint32, w.View.Size())
	}
	r.weights, r.base, r.window = w, nil, -1
}

// Row returns the weights of window j by spot. They are good until the next call.
func (r *RowReader) Row(j int) []uint32 {
	if j == r.window {
		return r.row
	}
	if base := r.weights.View.rows[j]; &base[0] != r.base {
		copy(r.row, base)
		for _, spot := range r.weights.Emptied {
			r.row[spot] = 0
		}
		r.base = &base[0]
	} else {
		for _, old := range r.undo {
			r.row[old.Spot] = old.Weight
		}
	}
	r.undo, r.window = r.undo[:0], j
	for _, patch := range r.weights.Patches[j] {
		r.undo = append(r.undo, Patch{patch.Spot, r.row[patch.Spot]})
		r.row[patch.Spot] = patch.Weight
	}
	return r.row
}
