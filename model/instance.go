// Package model holds the planning problem and its answer as plain data: an [Instance] of a city,
// the [Params] of a purchase, a [Plan], and the plan's [Score].
package model

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
)

// Instance is a city cut into cells and a day cut into slots.
// Everything but Cells names a cell by its index in Cells.
type Instance struct {
	Slots       int
	SlotSeconds int
	// Cells are [column, row]; rows count northward.
	Cells [][2]int
	// Edges join cells that share a side, both ways. Nil joins all such cells; empty joins none.
	Edges [][2]int
	// CellMeters is a cell's side, or 0 when unknown.
	CellMeters float64
	// Centers are [longitude, latitude], or nil when the map has no place on Earth.
	Centers [][2]float64
	Weights Weights
	Transit []Vehicle
}

// Weights is the traffic of each cell over the day.
type Weights struct {
	PeriodSlots int `json:"period_slots"`
	// Values[p][cell] is the cell's weight in each slot of period p. The last period may be short.
	Values [][]float64 `json:"values"`
}

// Vehicle is one physical bus or tram. It is in at most one cell a slot.
type Vehicle struct {
	ID     string `json:"id"`
	Visits Visits `json:"visits"`
}

// Visit is a stay in one cell from slot First to slot Last, inclusive.
type Visit struct {
	Cell, First, Last int
}

// Visits is a unit's day. In JSON it is a list of [cell, first slot, last slot].
type Visits []Visit

// Joined returns the pairs of neighbouring cells: Edges, or all cells that share a side if it is nil.
func (in *Instance) Joined() [][2]int {
	if in.Edges != nil {
		return in.Edges
	}
	index := make(map[[2]int]int, len(in.Cells))
	for i, at := range in.Cells {
		index[at] = i
	}
	var pairs [][2]int
	for i, at := range in.Cells {
		for _, side := range [][2]int{{at[0] + 1, at[1]}, {at[0], at[1] + 1}} {
			if j, ok := index[side]; ok {
				pairs = append(pairs, [2]int{i, j})
			}
		}
	}
	return pairs
}

// GridID identifies the cells and slots, and nothing of traffic or transit. A plan means the same
// on any two instances with one GridID.
func (in *Instance) GridID() string {
	var buf []byte
	put := func(v int) { buf = binary.AppendVarint(buf, int64(v)) }
	put(in.Slots)
	put(in.SlotSeconds)
	put(len(in.Cells))
	for _, at := range in.Cells {
		put(at[0])
		put(at[1])
	}
	put(int(math.Round(in.CellMeters * 100)))
	for _, at := range in.Centers {
		put(int(math.Round(at[0] * 1e5)))
		put(int(math.Round(at[1] * 1e5)))
	}
	sum := sha256.Sum256(buf)
	return hex.EncodeToString(sum[:8])
}
