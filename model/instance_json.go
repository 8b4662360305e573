package model

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"rsuplan/internal/fault"
)

const defaultSlotSeconds = 60

// ReadInstance reads and validates an instance in JSON.
func ReadInstance(r io.Reader) (*Instance, error) {
	text, err := readText(r)
	if err != nil {
		return nil, err
	}
	s := &scanner{text: text}
	in := &Instance{SlotSeconds: defaultSlotSeconds}
	var format string
	keys := []string{"format", "slots", "slot_seconds", "cells", "edges", "cell_meters", "centers", "weights", "transit"}
	s.object(keys, func(key string) bool {
		if key != "format" {
			return in.readMember(s, key)
		}
		if format = s.string(); s.err == nil {
			if s.err = checkFormat(format, instanceFormat); s.err != nil {
				s.at = len(s.text)
			}
		}
		return true
	})
	if s.field = ""; s.peek() != 0 {
		s.expected("the end of the file")
	}
	if s.err != nil {
		return nil, s.err
	}
	if err := checkFormat(format, instanceFormat); err != nil {
		return nil, err
	}
	if err := in.Validate(); err != nil {
		return nil, err
	}
	return in, nil
}

func (in *Instance) readMember(s *scanner, key string) bool {
	switch key {
	case "slots":
		in.Slots = s.whole()
	case "slot_seconds":
		in.SlotSeconds = s.whole()
	case "cells":
		s.list(func() { in.Cells = append(in.Cells, pair(s, s.whole)) })
	case "edges":
		in.Edges = [][2]int{}
		s.list(func() { in.Edges = append(in.Edges, pair(s, s.whole)) })
	case "cell_meters":
		in.CellMeters = s.number()
	case "centers":
		s.list(func() { in.Centers = append(in.Centers, pair(s, s.number)) })
	case "weights":
		in.Weights = readWeights(s)
	case "transit":
		in.Transit = readTransit(s)
	default:
		return false
	}
	return true
}

func readWeights(s *scanner) (w Weights) {
	s.object([]string{"period_slots", "values"}, func(key string) bool {
		switch key {
		case "period_slots":
			w.PeriodSlots = s.whole()
		case "values":
			width := 0
			s.list(func() {
				row := make([]float64, 0, width)
				s.list(func() { row = append(row, s.number()) })
				w.Values, width = append(w.Values, row), len(row)
			})
		default:
			return false
		}
		return true
	})
	return w
}

func readTransit(s *scanner) (fleet []Vehicle) {
	var scratch Visits
	s.list(func() {
		var v Vehicle
		s.object([]string{"id", "visits"}, func(key string) bool {
			switch key {
			case "id":
				v.ID = s.name()
			case "visits":
				if scratch = s.visits(scratch[:0]); len(scratch) > 0 {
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

// readText reads all of r, less a byte-order mark. A buffer is read in place.
func readText(r io.Reader) ([]byte, error) {
	buffer, whole := r.(*bytes.Buffer)
	if !whole {
		buffer = &bytes.Buffer{}
		if _, err := buffer.ReadFrom(r); err != nil {
			return nil, err
		}
	}
	text := buffer.Next(buffer.Len())
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, fault.New("", "the file is empty", "write or copy it again")
	}
	return text, nil
}

func checkFormat(got, want string) error {
	family, _, _ := strings.Cut(want, "/")
	switch {
	case got == want:
		return nil
	case got == "":
		return fault.New("", `the "format" key is missing`, fmt.Sprintf(`add "format": %q`, want))
	case strings.HasPrefix(got, family+"/"):
		return fault.New("", fmt.Sprintf("the format is %q, and this rsuplan reads only %q", got, want), "use a newer rsuplan")
	default:
		return fault.New("", fmt.Sprintf("the format is %q, not %q", got, want), "check that this is the right file")
	}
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
	}{instanceFormat, in.Slots, in.SlotSeconds, in.Cells, in.Edges, in.CellMeters, in.Centers, in.Weights, fleet})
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
	s := &scanner{text: text, field: "visits"}
	if !s.null() {
		*v = s.visits(nil)
	}
	return withoutLine(s.err)
}
