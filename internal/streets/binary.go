package streets

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"rsuplan/internal/codec/wire"
	"rsuplan/model"
)

const binaryVersion = 1

// The steps that numbers are usually whole multiples of.
const (
	hundredths = 1e2
	mapUnits   = 1e7
)

// MarshalBinary returns the instance in a compact form that is quick to read. It holds the reach if that
// has been computed: even without buildings, reading it is quicker than computing it.
func (in *Instance) MarshalBinary() ([]byte, error) {
	size := 20*len(in.Points) + 6*len(in.Links) + 32*len(in.Buildings)
	for _, v := range in.Transit {
		size += 6*len(v.Passes) + len(v.ID)
	}
	w := make(wire.Writer, 0, size)
	for _, v := range []int{binaryVersion, in.Slots, in.SlotSeconds, in.Added} {
		w.Int(v)
	}
	w.Float(in.Range)
	putPlaces(&w, in.Points, &[2]series{{unit: hundredths}, {unit: hundredths}})
	putPlaces(&w, in.LonLat, &[2]series{{unit: mapUnits}, {unit: mapUnits}})
	var from int32
	seconds := series{unit: hundredths}
	putList(&w, in.Links, func(l Link) {
		w.Int(int(l.From - from))
		w.Int(int(l.To - l.From))
		seconds.put(&w, l.Seconds)
		from = l.From
	})
	putList(&w, in.BannedTurns, func(turn [3]int32) {
		for _, point := range turn {
			w.Int(int(point))
		}
	})
	for _, list := range [][]int32{in.Sites, in.NoWaiting, in.Underground, in.Weights.Profile} {
		wire.PutInts(&w, list)
	}
	corners := &[2]series{{unit: hundredths}, {unit: hundredths}}
	putList(&w, in.Buildings, func(ring [][2]float64) { putPlaces(&w, ring, corners) })
	w.Int(in.Weights.PeriodSlots)
	putList(&w, in.Weights.Scale, w.Float)
	putList(&w, in.Weights.Profiles, func(profile []float64) { putList(&w, profile, w.Float) })
	putList(&w, in.Transit, func(v Vehicle) {
		w.Bytes([]byte(v.ID))
		point, clock := 0, series{unit: hundredths}
		putList(&w, v.Passes, func(pass model.Pass) {
			w.Int(pass.Point - point)
			clock.put(&w, pass.Arrive)
			clock.put(&w, pass.Leave)
			point = pass.Point
		})
	})
	r := in.knownReach()
	if w.Bool(r != nil); r != nil {
		r.put(&w)
	}
	return w, nil
}

// UnmarshalBinary reads and validates what [Instance.MarshalBinary] returned.
func (in *Instance) UnmarshalBinary(data []byte) error {
	r := wire.NewReader(data)
	if version := r.Int(); version > binaryVersion {
		return fmt.Errorf("the stored street instance has version %d, and this rsuplan reads up to %d; use a newer rsuplan", version, binaryVersion)
	} else if version < 1 {
		return fmt.Errorf("stored street instance: %w", wire.ErrMalformed)
	}
	*in = Instance{Slots: r.Int(), SlotSeconds: r.Int(), Added: r.Int(), Range: r.Float()}
	in.Points = takePlaces(r, &[2]series{{unit: hundredths}, {unit: hundredths}})
	in.LonLat = takePlaces(r, &[2]series{{unit: mapUnits}, {unit: mapUnits}})
	var from int32
	seconds := series{unit: hundredths}
	in.Links = takeList(r, func() Link {
		from += int32(r.Int())
		return Link{from, from + int32(r.Int()), seconds.take(r)}
	})
	in.BannedTurns = takeList(r, func() [3]int32 { return [3]int32{int32(r.Int()), int32(r.Int()), int32(r.Int())} })
	for _, list := range []*[]int32{&in.Sites, &in.NoWaiting, &in.Underground, &in.Weights.Profile} {
		*list = wire.Ints[int32](r)
	}
	corners := &[2]series{{unit: hundredths}, {unit: hundredths}}
	in.Buildings = takeList(r, func() [][2]float64 { return takePlaces(r, corners) })
	in.Weights.PeriodSlots = r.Int()
	in.Weights.Scale = takeList(r, r.Float)
	in.Weights.Profiles = takeList(r, func() []float64 { return takeList(r, r.Float) })
	in.Transit = takeList(r, func() Vehicle {
		point, clock := 0, series{unit: hundredths}
		return Vehicle{string(r.Bytes()), takeList(r, func() model.Pass {
			point += r.Int()
			return model.Pass{Point: point, Arrive: clock.take(r), Leave: clock.take(r)}
		})}
	})
	invalid := in.Validate()
	if r.Bool() && invalid == nil {
		in.radio = &radio{reach: takeReach(r, in)}
	}
	if err := r.Done(); err != nil {
		return fmt.Errorf("stored street instance: %w", err)
	}
	if invalid != nil {
		// Only the text is kept: a damaged object is no fault of the user's files.
		return errors.New("stored street instance: " + invalid.Error())
	}
	return nil
}

func putList[T any](w *wire.Writer, list []T, item func(T)) {
	w.Int(len(list))
	for _, v := range list {
		item(v)
	}
}

// takeList reads an empty list as nil.
func takeList[T any](r *wire.Reader, item func() T) (list []T) {
	if n := r.Len(); n > 0 {
		list = make([]T, n)
	}
	for i := range list {
		list[i] = item()
	}
	return list
}

func putPlaces(w *wire.Writer, places [][2]float64, axes *[2]series) {
	putList(w, places, func(at [2]float64) {
		axes[0].put(w, at[0])
		axes[1].put(w, at[1])
	})
}

func takePlaces(r *wire.Reader, axes *[2]series) [][2]float64 {
	return takeList(r, func() [2]float64 { return [2]float64{axes[0].take(r), axes[1].take(r)} })
}

// series codes numbers exactly. One that is a whole number of 1/unit is written as twice its step from
// the last such; any other as 1, and then in full.
type series struct {
	unit float64
	last int
}

func (s *series) put(w *wire.Writer, v float64) {
	if steps := math.RoundToEven(v * s.unit); steps/s.unit == v && math.Abs(steps) < 1<<50 {
		w.Int(2 * (int(steps) - s.last))
		s.last = int(steps)
		return
	}
	w.Int(1)
	w.Float(v)
}

func (s *series) take(r *wire.Reader) float64 {
	step := r.Int()
	if step == 1 {
		return r.Float()
	}
	s.last += step / 2
	return float64(s.last) / s.unit
}

// put writes the order, and then each set. A word is its step from the word before and its bits.
func (r *Reach) put(w *wire.Writer) {
	wire.PutInts(w, r.Order)
	putBlock := func(b *block) {
		var first int32
		for i := range len(b.starts) - 1 {
			set, last := b.set(i), first
			w.Int(len(set.Words))
			for j, word := range set.Words {
				w.Int(int(word - last))
				w.Word(set.Bits[j])
				if last = word; j == 0 {
					first = word
				}
			}
		}
	}
	for i := range r.blocks {
		putBlock(&r.blocks[i])
	}
	putBlock(&r.added)
}

// takeReach reads the reach of a valid instance. It fails r unless every bit stands for a point.
func takeReach(r *wire.Reader, in *Instance) *Reach {
	order, own := wire.Ints[int32](r), in.own()
	if _, unknown := firstUnknown(in.roadPlaces(), order...); unknown || len(order) != own {
		r.Fail()
		return nil
	}
	reach := newReach(order)
	for bit, point := range order {
		if int(reach.Rank[point]) != bit {
			r.Fail()
		}
	}
	var b block
	takeBlock := func(sets int) block {
		b.reset()
		first := 0
		for range sets {
			word := first
			for j := range r.Len() {
				step, mask := r.Int(), r.Word()
				if word += step; j == 0 {
					first = word
				}
				if j > 0 && step < 1 || word < 0 || word >= reach.Words() || mask == 0 || 64*word+bits.Len64(mask) > own {
					r.Fail()
					break
				}
				b.Words, b.Bits = append(b.Words, int32(word)), append(b.Bits, mask)
			}
			b.endSet()
		}
		return b.clone()
	}
	for i := range reach.blocks {
		reach.blocks[i] = takeBlock(min(blockPoints, own-i*blockPoints))
	}
	reach.added = takeBlock(in.Added)
	return reach
}
