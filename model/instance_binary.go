package model

import (
	"errors"
	"fmt"

	"rsuplan/internal/codec/wire"
)

const binaryVersion = 1

// MarshalBinary returns the instance in a compact form that is quick to read.
func (in *Instance) MarshalBinary() ([]byte, error) {
	size := 16*len(in.Cells) + 2*len(in.Cells)*len(in.Weights.Values)
	for _, v := range in.Transit {
		size += 4*len(v.Visits) + len(v.ID)
	}
	w := make(wire.Writer, 0, size)
	w.Int(binaryVersion)
	w.Int(in.Slots)
	w.Int(in.SlotSeconds)
	w.Float(in.CellMeters)
	putPairs(&w, in.Cells)
	w.Bool(in.Edges != nil)
	putPairs(&w, in.Edges)
	w.Int(len(in.Centers))
	for _, at := range in.Centers {
		w.Float(at[0])
		w.Float(at[1])
	}
	w.Int(in.Weights.PeriodSlots)
	w.Int(len(in.Weights.Values))
	for _, row := range in.Weights.Values {
		w.Int(len(row))
		for _, weight := range row {
			w.Float(weight)
		}
	}
	w.Int(len(in.Transit))
	for _, v := range in.Transit {
		w.Bytes([]byte(v.ID))
		w.Int(len(v.Visits))
		var last Visit
		for _, visit := range v.Visits {
			w.Int(visit.Cell - last.Cell)
			w.Int(visit.First - last.Last)
			w.Int(visit.Last - visit.First)
			last = visit
		}
	}
	return w, nil
}

// UnmarshalBinary reads and validates what [Instance.MarshalBinary] returned.
func (in *Instance) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	if version := r.Int(); version != binaryVersion {
		return fmt.Errorf("the stored instance has version %d, and this rsuplan reads only %d; use a newer rsuplan", version, binaryVersion)
	}
	*in = Instance{Slots: r.Int(), SlotSeconds: r.Int(), CellMeters: r.Float(), Cells: takePairs(r)}
	if listed, edges := r.Bool(), takePairs(r); listed {
		in.Edges = edges
	}
	for range r.Len() {
		in.Centers = append(in.Centers, [2]float64{r.Float(), r.Float()})
	}
	in.Weights.PeriodSlots = r.Int()
	for range r.Len() {
		row := make([]float64, r.Len())
		for i := range row {
			row[i] = r.Float()
		}
		in.Weights.Values = append(in.Weights.Values, row)
	}
	for range r.Len() {
		in.Transit = append(in.Transit, Vehicle{ID: string(r.Bytes()), Visits: takeVisits(r)})
	}
	if err := r.Done(); err != nil {
		return fmt.Errorf("stored instance: %w", err)
	}
	if err := in.Validate(); err != nil {
		// Only the text is kept: a damaged object is no fault of the user's files.
		return errors.New("stored instance: " + err.Error())
	}
	return nil
}

func putPairs(w *wire.Writer, pairs [][2]int) {
	w.Int(len(pairs))
	var last [2]int
	for _, p := range pairs {
		w.Int(p[0] - last[0])
		w.Int(p[1] - last[1])
		last = p
	}
}

func takePairs(r *wire.Reader) [][2]int {
	pairs := make([][2]int, r.Len())
	var last [2]int
	for i := range pairs {
		last = [2]int{last[0] + r.Int(), last[1] + r.Int()}
		pairs[i] = last
	}
	return pairs
}

func takeVisits(r *wire.Reader) Visits {
	n := r.Len()
	if n == 0 {
		return nil
	}
	visits := make(Visits, n)
	var last Visit
	for i := range visits {
		last.Cell += r.Int()
		last.First = last.Last + r.Int()
		last.Last = last.First + r.Int()
		visits[i] = last
	}
	return visits
}
