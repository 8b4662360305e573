package model

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"rsuplan/internal/codec/jsonscan"
	"rsuplan/internal/fault"
)

// ReadPlan reads a plan of either model in JSON. [Check] says whether it suits an instance.
func ReadPlan(r io.Reader) (*Plan, error) {
	text, err := jsonscan.Text(r)
	if err != nil {
		return nil, err
	}
	// The format comes first, since a newer plan may not decode as this one does.
	var head struct {
		Format string `json:"format"`
	}
	if err := json.Unmarshal(text, &head); err != nil {
		return nil, malformedPlan(text, err)
	}
	if err := jsonscan.CheckFormat(head.Format, jsonscan.CellPlan, jsonscan.StreetPlan); err != nil {
		return nil, err
	}
	plan := &Plan{Params: Params{WindowSlots: 1}}
	if head.Format == jsonscan.StreetPlan {
		err = plan.readStreets(text)
	} else {
		err = json.Unmarshal(text, plan)
	}
	if err != nil {
		return nil, malformedPlan(text, err)
	}
	if plan.Static == nil || plan.Transit == nil || plan.Controllable == nil {
		return nil, fault.New("", `a plan needs the lists "static", "transit" and "controllable"`, "add the missing one, as [] if it is empty")
	}
	return plan, nil
}

func malformedPlan(text []byte, err error) error {
	const cure = "use a plan.json as `rsuplan plan` writes it"
	var syntax *json.SyntaxError
	var mistyped *json.UnmarshalTypeError
	switch {
	case fault.IsInput(err):
		return err
	case errors.As(err, &syntax):
		line := 1 + bytes.Count(text[:min(len(text), int(syntax.Offset))], []byte("\n"))
		return fault.At("", line, "not valid JSON: "+syntax.Error(), cure)
	case errors.As(err, &mistyped) && mistyped.Field != "":
		// The path also names embedded Go types, which the file does not have.
		keys := slices.DeleteFunc(strings.Split(mistyped.Field, "."), func(key string) bool { return key != strings.ToLower(key) })
		return fault.New("", fmt.Sprintf("%q cannot be a %s", strings.Join(keys, "."), mistyped.Value), cure)
	default:
		return fault.New("", "not a plan", cure)
	}
}

// WriteJSON writes the plan with one line for each key and each unit, which [ReadPlan] reads.
func (p *Plan) WriteJSON(w io.Writer) error {
	out := &jsonLines{}
	out.WriteString("{")
	if p.Model == Streets {
		member(out, "format", jsonscan.StreetPlan)
		member(out, "params", toStreetParams(p.Params))
	} else {
		member(out, "format", jsonscan.CellPlan)
		member(out, "params", p.Params)
	}
	for _, label := range [][2]string{{"grid", p.Grid}, {"algorithm", p.Algorithm}, {"effort", p.Effort}} {
		if label[1] != "" {
			member(out, label[0], label[1])
		}
	}
	member(out, "cost", p.Cost)
	member(out, "nstc", p.NSTC)
	member(out, "nstc_bound", p.NSTCBound)
	if p.PlainNSTC != nil {
		member(out, "plain_nstc", *p.PlainNSTC)
	}
	if p.NSTCWithoutFloor != nil {
		member(out, "nstc_without_floor", *p.NSTCWithoutFloor)
	}
	if len(p.Phases) > 0 {
		listMember(out, "phases", p.Phases)
	}
	if len(p.Districts) > 0 {
		listMember(out, "districts", p.Districts)
	}
	if len(p.Alternatives) > 0 {
		listMember(out, "alternatives", p.Alternatives)
	}
	if p.Model == Streets {
		p.writeStreetUnits(out)
	} else {
		listMember(out, "static", p.Static)
		listMember(out, "transit", p.Transit)
		listMember(out, "controllable", p.Controllable)
	}
	out.WriteString("\n}\n")
	if out.err != nil {
		return out.err
	}
	_, err := w.Write(out.Bytes())
	return err
}

// jsonLines builds an object by hand, since indented JSON would give each number of a route a line.
type jsonLines struct {
	bytes.Buffer
	err error
}

func (out *jsonLines) key(name string) {
	if out.Len() > 1 {
		out.WriteString(",")
	}
	fmt.Fprintf(out, "\n  %q: ", name)
}

// planItem is what a plan's lists hold, and planValue what its other keys do.
type (
	planItem interface {
		Phase | DistrictCoverage | Alternative | StaticUnit | TransitUnit | ControllableUnit | streetPole | streetRoute
	}
	planValue interface {
		Params | streetParams | string | float64
	}
)

func value[T planItem | planValue](out *jsonLines, v T) {
	text, err := json.Marshal(v)
	out.err = errors.Join(out.err, err)
	out.Write(text)
}

func member[T planValue](out *jsonLines, name string, v T) {
	out.key(name)
	value(out, v)
}

func listMember[T planItem](out *jsonLines, name string, items []T) {
	out.key(name)
	out.WriteString("[")
	for i, item := range items {
		if i > 0 {
			out.WriteString(",")
		}
		out.WriteString("\n    ")
		value(out, item)
	}
	if len(items) > 0 {
		out.WriteString("\n  ")
	}
	out.WriteString("]")
}

// MarshalJSON writes the site as [cell, cost].
func (s Site) MarshalJSON() ([]byte, error) {
	return json.Marshal([2]float64{float64(s.Cell), s.Cost})
}

// UnmarshalJSON reads [cell, cost].
func (s *Site) UnmarshalJSON(text []byte) error {
	scan := jsonscan.Value(text, "sites")
	scan.Need('[', "[cell, cost]")
	s.Cell = scan.Whole()
	scan.Need(',', "a site's cost")
	s.Cost = scan.Number()
	scan.Need(']', "the end of [cell, cost]")
	return scan.ValueErr()
}
