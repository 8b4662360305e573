package model

import (
	"encoding/json"
	"fmt"

	"rsuplan/internal/codec/jsonscan"
	"rsuplan/internal/fault"
)

// The types below are a street plan as JSON has it. Each embeds its counterpart, and hides the keys
// that only cells have behind keys of its own.

type streetParams struct {
	Params
	DepotPoints    []int `json:"depot_points,omitempty"`
	ExistingPoints []int `json:"existing_points,omitempty"`
}

type streetPole struct {
	Point *int `json:"point"`
	Cell  *int `json:"cell,omitempty"`
	StaticUnit
}

type streetRoute struct {
	ControllableUnit
	Visits Passes `json:"visits"`
}

func toStreetParams(p Params) streetParams {
	out := streetParams{Params: p, DepotPoints: p.DepotCells, ExistingPoints: p.ExistingCells}
	out.DepotCells, out.ExistingCells = nil, nil
	return out
}

func (p *Plan) writeStreetUnits(out *jsonLines) {
	poles := make([]streetPole, len(p.Static))
	for i, unit := range p.Static {
		poles[i] = streetPole{Point: &unit.Cell, StaticUnit: unit}
	}
	routes := make([]streetRoute, len(p.Controllable))
	for i, unit := range p.Controllable {
		routes[i] = streetRoute{unit, unit.Passes}
	}
	listMember(out, "static", poles)
	listMember(out, "transit", p.Transit)
	listMember(out, "controllable", routes)
}

func (p *Plan) readStreets(text []byte) error {
	file := struct {
		*Plan
		Params       streetParams  `json:"params"`
		Static       []streetPole  `json:"static"`
		Controllable []streetRoute `json:"controllable"`
	}{Plan: p, Params: streetParams{Params: p.Params}}
	if err := json.Unmarshal(text, &file); err != nil {
		return err
	}
	if len(file.Params.DepotCells)+len(file.Params.ExistingCells) > 0 {
		return fault.New("", "a street plan has no cells", `write "depot_points" and "existing_points"`)
	}
	p.Model, p.Params = Streets, file.Params.Params
	p.Params.DepotCells, p.Params.ExistingCells = file.Params.DepotPoints, file.Params.ExistingPoints
	// A list that is missing stays nil.
	if file.Static != nil {
		p.Static = make([]StaticUnit, len(file.Static))
	}
	for i, pole := range file.Static {
		if pole.Point == nil {
			return fault.New("", fmt.Sprintf(`static unit %d has no "point"`, i+1), `a street plan has "point" in place of "cell"`)
		}
		p.Static[i] = pole.StaticUnit
		p.Static[i].Cell = *pole.Point
	}
	if file.Controllable != nil {
		p.Controllable = make([]ControllableUnit, len(file.Controllable))
	}
	for i, route := range file.Controllable {
		p.Controllable[i] = route.ControllableUnit
		p.Controllable[i].Passes = route.Visits
	}
	return nil
}

// MarshalJSON writes the passes as [point, arrive, leave] triples.
func (p Passes) MarshalJSON() ([]byte, error) {
	return jsonscan.AppendList(make([]byte, 0, 2+24*len(p)), p, func(text []byte, pass Pass) []byte {
		return jsonscan.AppendNumbers(text, float64(pass.Point), pass.Arrive, pass.Leave)
	}), nil
}

// UnmarshalJSON reads [point, arrive, leave] triples.
func (p *Passes) UnmarshalJSON(text []byte) error {
	s := jsonscan.Value(text, "visits")
	if !s.Null() {
		*p = nil
		s.List(func() {
			point, arrive, leave := s.Triple("[point, second of arriving, second of leaving]")
			*p = append(*p, Pass{point, arrive, leave})
		})
	}
	return s.ValueErr()
}

// MarshalJSON writes the point as [point, x, y].
func (a AddedPoint) MarshalJSON() ([]byte, error) {
	return jsonscan.AppendNumbers(nil, float64(a.Point), a.X, a.Y), nil
}

// UnmarshalJSON reads [point, x, y].
func (a *AddedPoint) UnmarshalJSON(text []byte) error {
	s := jsonscan.Value(text, "added_points")
	a.Point, a.X, a.Y = s.Triple("[point, x, y]")
	return s.ValueErr()
}
