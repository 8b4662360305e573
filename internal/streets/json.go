package streets

import (
	"encoding/json"
	"io"
	"slices"

	"rsuplan/internal/codec/jsonscan"
	"rsuplan/model"
)

const defaultSlotSeconds = 60

// IsInstance reports whether JSON text says that it is a street instance, of any version.
func IsInstance(text []byte) bool {
	return jsonscan.SameFamily(jsonscan.Format(text), jsonscan.StreetInstance)
}

// Read reads and validates an instance in JSON. A [bytes.Buffer] is read in place.
func Read(r io.Reader) (*Instance, error) {
	text, err := jsonscan.Text(r)
	if err != nil {
		return nil, err
	}
	in := &Instance{SlotSeconds: defaultSlotSeconds}
	keys := []string{
		"slots", "slot_seconds", "range_meters", "points", "lonlat", "added", "links", "banned_turns",
		"sites", "no_waiting", "underground", "buildings", "weights", "transit",
	}
	if err := jsonscan.File(text, jsonscan.StreetInstance, keys, in.readMember); err != nil {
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
	case "range_meters":
		in.Range = s.Number()
	case "points":
		in.Points = readList(s, readPair)
	case "lonlat":
		in.LonLat = readList(s, readPair)
	case "added":
		in.Added = s.Whole()
	case "links":
		in.Links = readList(s, readLink)
	case "banned_turns":
		in.BannedTurns = readList(s, readTurn)
	case "sites":
		in.Sites = readList(s, readIndex)
	case "no_waiting":
		in.NoWaiting = readList(s, readIndex)
	case "underground":
		in.Underground = readList(s, readIndex)
	case "buildings":
		in.Buildings = readLists(s, readPair)
	case "weights":
		in.Weights = readWeights(s)
	case "transit":
		in.Transit = readTransit(s)
	default:
		return false
	}
	return true
}

// appendList appends a JSON list to into, which it doubles when full: append alone would copy a long
// list five times over.
func appendList[T any](s *jsonscan.Scanner, into []T, item func(*jsonscan.Scanner) T) []T {
	s.List(func() {
		if len(into) == cap(into) {
			into = slices.Grow(into, len(into)+1)
		}
		into = append(into, item(s))
	})
	return into
}

func readList[T any](s *jsonscan.Scanner, item func(*jsonscan.Scanner) T) []T {
	return slices.Clip(appendList(s, nil, item))
}

func readLists[T any](s *jsonscan.Scanner, item func(*jsonscan.Scanner) T) [][]T {
	var scratch []T
	return readList(s, func(s *jsonscan.Scanner) []T {
		scratch = appendList(s, scratch[:0], item)
		return append([]T(nil), scratch...)
	})
}

func readIndex(s *jsonscan.Scanner) int32 { return int32(s.Whole()) }

func readPair(s *jsonscan.Scanner) [2]float64 { return jsonscan.Pair(s, s.Number) }

// readEnds reads the two points that a link or a turn begins with, and the comma after them.
func readEnds(s *jsonscan.Scanner, shape string) (a, b int32) {
	s.Need('[', shape)
	a = readIndex(s)
	s.Need(',', shape)
	b = readIndex(s)
	s.Need(',', shape)
	return a, b
}

func readLink(s *jsonscan.Scanner) (l Link) {
	const shape = "[from, to, seconds]"
	l.From, l.To = readEnds(s, shape)
	l.Seconds = s.Number()
	s.Need(']', shape)
	return l
}

func readTurn(s *jsonscan.Scanner) (turn [3]int32) {
	const shape = "[from, via, to]"
	turn[0], turn[1] = readEnds(s, shape)
	turn[2] = readIndex(s)
	s.Need(']', shape)
	return turn
}

func readPass(s *jsonscan.Scanner) (p model.Pass) {
	p.Point, p.Arrive, p.Leave = s.Triple("[point, second of arriving, second of leaving]")
	return p
}

func readWeights(s *jsonscan.Scanner) (w Weights) {
	s.Object([]string{"period_slots", "scale", "profiles", "profile"}, func(key string) bool {
		switch key {
		case "period_slots":
			w.PeriodSlots = s.Whole()
		case "scale":
			w.Scale = readList(s, (*jsonscan.Scanner).Number)
		case "profiles":
			w.Profiles = readLists(s, (*jsonscan.Scanner).Number)
		case "profile":
			w.Profile = readList(s, readIndex)
		default:
			return false
		}
		return true
	})
	return w
}

func readTransit(s *jsonscan.Scanner) []Vehicle {
	var scratch []model.Pass
	return readList(s, func(s *jsonscan.Scanner) (v Vehicle) {
		s.Object([]string{"id", "visits"}, func(key string) bool {
			switch key {
			case "id":
				v.ID = s.Name()
			case "visits":
				scratch = appendList(s, scratch[:0], readPass)
				v.Passes = append(v.Passes, scratch...)
			default:
				return false
			}
			return true
		})
		return v
	})
}

// WriteJSON writes a valid instance as one line of JSON, which [Read] reads.
func (in *Instance) WriteJSON(w io.Writer) error {
	out := &jsonWriter{to: w, text: []byte(`{"format":"` + jsonscan.StreetInstance + `"`)}
	out.number(`,"slots":`, float64(in.Slots))
	out.number(`,"slot_seconds":`, float64(in.SlotSeconds))
	out.number(`,"range_meters":`, in.Range)
	writeList(out, "points", in.Points, appendPair)
	if len(in.LonLat) > 0 {
		writeList(out, "lonlat", in.LonLat, appendPair)
	}
	if in.Added > 0 {
		out.number(`,"added":`, float64(in.Added))
	}
	writeList(out, "links", in.Links, func(text []byte, l Link) []byte {
		return jsonscan.AppendNumbers(text, float64(l.From), float64(l.To), l.Seconds)
	})
	writeList(out, "banned_turns", in.BannedTurns, func(text []byte, turn [3]int32) []byte { return jsonscan.AppendNumbers(text, turn[:]...) })
	writeList(out, "sites", in.Sites, appendIndex)
	writeList(out, "no_waiting", in.NoWaiting, appendIndex)
	writeList(out, "underground", in.Underground, appendIndex)
	writeList(out, "buildings", in.Buildings, func(text []byte, ring [][2]float64) []byte { return jsonscan.AppendList(text, ring, appendPair) })
	out.number(`,"weights":{"period_slots":`, float64(in.Weights.PeriodSlots))
	writeList(out, "scale", in.Weights.Scale, jsonscan.AppendNumber)
	writeList(out, "profiles", in.Weights.Profiles, func(text []byte, row []float64) []byte { return jsonscan.AppendNumbers(text, row...) })
	if len(in.Weights.Profile) > 0 {
		writeList(out, "profile", in.Weights.Profile, appendIndex)
	}
	out.text = append(out.text, '}')
	writeList(out, "transit", in.Transit, appendVehicle)
	out.text = append(out.text, "}\n"...)
	out.flush()
	return out.err
}

// jsonWriter sends text on in pieces, since an instance's JSON is larger than the instance.
type jsonWriter struct {
	to   io.Writer
	text []byte
	err  error
}

func (out *jsonWriter) flush() {
	if out.err == nil {
		_, out.err = out.to.Write(out.text)
	}
	out.text = out.text[:0]
}

func (out *jsonWriter) number(before string, v float64) {
	out.text = jsonscan.AppendNumber(append(out.text, before...), v)
}

func writeList[T any](out *jsonWriter, key string, list []T, item func([]byte, T) []byte) {
	out.text = jsonscan.AppendList(append(out.text, `,"`+key+`":`...), list, func(text []byte, v T) []byte {
		if out.text = item(text, v); len(out.text) > 1<<16 {
			out.flush()
		}
		return out.text
	})
}

func appendIndex(text []byte, v int32) []byte { return jsonscan.AppendNumber(text, float64(v)) }

func appendPair(text []byte, at [2]float64) []byte { return jsonscan.AppendNumbers(text, at[:]...) }

func appendVehicle(text []byte, v Vehicle) []byte {
	// Neither a string nor passes can fail to marshal.
	id, _ := json.Marshal(v.ID)
	visits, _ := v.Passes.MarshalJSON()
	text = append(append(text, `{"id":`...), id...)
	return append(append(append(text, `,"visits":`...), visits...), '}')
}
