package model

import (
	"encoding/json"
	"io"
	"slices"
	"strconv"

	"rsuplan/internal/codec/jsonscan"
)

const defaultSlotSeconds = 60

// ReadInstance reads and validates an instance in JSON.
func ReadInstance(r io.Reader) (*Instance, error) {
	text, err := jsonscan.Text(r)
	if err != nil {
		return nil, err
	}
	in := &Instance{SlotSeconds: defaultSlotSeconds}
	keys := []string{"slots", "slot_seconds", "cells", "edges", "cell_meters", "centers", "weights", "transit"}
	if err := jsonscan.File(text, jsonscan.CellInstance, keys, in.readMember); err != nil {
		return nil, err
	}
	if err := in.Validate(); err != nil {
		return nil, err
	}
	return in, nil
}

func (in *Instance) readMember(s *jsonscan.Scanner, key string) bool {
	switch key {
	case "slots":
		in.Slots = s.Whole()
	case "slot_seconds":
		in.SlotSeconds = s.Whole()
	case "cells":
		s.List(func() { in.Cells = append(in.Cells, jsonscan.Pair(s, s.Whole)) })
	case "edges":
		in.Edges = [][2]int{}
		s.List(func() { in.Edges = append(in.Edges, jsonscan.Pair(s, s.Whole)) })
	case "cell_meters":
		in.CellMeters = s.Number()
	case "centers":
		s.List(func() { in.Centers = append(in.Centers, jsonscan.Pair(s, s.Number)) })
	case "weights":
		in.Weights = readWeights(s)
	case "transit":
		in.Transit = readTransit(s)
	default:
		return false
	}
	return true
}

func readWeights(s *jsonscan.Scanner) (w Weights) {
	s.Object([]string{"period_slots", "values"}, func(key string) bool {
		switch key {
		case "period_slots":
			w.PeriodSlots = s.Whole()
		case "values":
			width := 0
			s.List(func() {
				row := make([]float64, 0, width)
				s.List(func() { row = append(row, s.Number()) })
				w.Values, width = append(w.Values, row), len(row)
			})
		default:
			return false
		}
		return true
	})
	return w
}

func readTransit(s *jsonscan.Scanner) (fleet []Vehicle) {
	var scratch Visits
	s.List(func() {
		var v Vehicle
		s.Object([]string{"id", "visits"}, func(key string) bool {
			switch key {
			case "id":
				v.ID = s.Name()
			case "visits":
				if scratch = readVisits(s, scratch[:0]); len(scratch) > 0 {
					v.Visits = slices.Clone(scratch)
				}
			default:
				return false
			}
			return true
		})
		fleet = append(fleet, v)
	})
	return fleet
}

// WriteJSON writes the instance as one line of JSON, which [ReadInstance] reads.
func (in *Instance) WriteJSON(w io.Writer) error {
	fleet := in.Transit
	if fleet == nil {
		fleet = []Vehicle{}
	}
	return json.NewEncoder(w).Encode(struct {
		Format      string       `json:"format"`
		Slots       int          `json:"slots"`
		SlotSeconds int          `json:"slot_seconds"`
		Cells       [][2]int     `json:"cells"`
		Edges       [][2]int     `json:"edges,omitzero"`
		CellMeters  float64      `json:"cell_meters,omitempty"`
		Centers     [][2]float64 `json:"centers,omitempty"`
		Weights     Weights      `json:"weights"`
		Transit     []Vehicle    `json:"transit"`
	}{jsonscan.CellInstance, in.Slots, in.SlotSeconds, in.Cells, in.Edges, in.CellMeters, in.Centers, in.Weights, fleet})
}

// MarshalJSON writes the visits as [cell, first slot, last slot] triples.
func (v Visits) MarshalJSON() ([]byte, error) {
	text := append(make([]byte, 0, 2+18*len(v)), '[')
	for i, visit := range v {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendInt(append(text, '['), int64(visit.Cell), 10)
		text = strconv.AppendInt(append(text, ','), int64(visit.First), 10)
		text = strconv.AppendInt(append(text, ','), int64(visit.Last), 10)
		text = append(text, ']')
	}
	return append(text, ']'), nil
}

// UnmarshalJSON reads [cell, first slot, last slot] triples.
func (v *Visits) UnmarshalJSON(text []byte) error {
	s := jsonscan.Value(text, "visits")
	if !s.Null() {
		*v = readVisits(s, nil)
	}
	return s.ValueErr()
}

// readVisits appends a list of visits to into.
func readVisits(s *jsonscan.Scanner, into Visits) Visits {
	s.List(func() {
		var v Visit
		s.Need('[', "[cell, first slot, last slot]")
		v.Cell = s.Whole()
		s.Need(',', "a visit's first slot")
		v.First = s.Whole()
		s.Need(',', "a visit's last slot")
		v.Last = s.Whole()
		s.Need(']', "the end of [cell, first slot, last slot]")
		into = append(into, v)
	})
	return into
}
