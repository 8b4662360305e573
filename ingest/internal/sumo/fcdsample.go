package sumo

import (
	"hash/crc64"
	"math"
	"slices"
	"strconv"

	"rsuplan/internal/source"
)

const (
	// mostSampleBytes bounds the journeys kept with a city: about 700,000 positions.
	mostSampleBytes = 4 << 20
	// shortestSampleStep thins the output of simulations that step in tenths of a second.
	shortestSampleStep = 0.999
)

// sample keeps whole journeys within a bound on their bytes. Each vehicle draws a lot from its id, and
// those below a share are kept; the share falls whenever the bound is passed.
type sample struct {
	share       float64
	bytes, most int
	planar      bool
	kept        []*sampled
	// byID holds the vehicles of the file being read.
	byID map[string]*sampled
	// suffix keeps them apart from those of the same id in earlier files.
	suffix string
}

// beginFile is called before each file, numbered from 0. s may be nil.
func (s *sample) beginFile(number int) {
	if s == nil {
		return
	}
	if s.byID = map[string]*sampled{}; number > 0 {
		s.suffix = " in file " + strconv.Itoa(number+1)
	}
}

type sampled struct {
	source.Packer
	id, suffix string
	lot, last  float64
}

func (v *sampled) bytes() int {
	const record = 32
	return record + len(v.id) + len(v.Packed)
}

// lotOf returns a number from 0 to 1. The checksum is stirred, since ids differ in a digit or two.
func lotOf(id []byte) float64 {
	const golden = 0x9e3779b97f4a7c15
	h := crc64.Checksum(id, crc64.MakeTable(crc64.ECMA))
	for range 2 {
		h = (h ^ h>>32) * golden
	}
	return float64(h>>11) / (1 << 53)
}

func (s *sample) add(at source.Position) {
	v := s.byID[string(at.Vehicle)]
	if v == nil {
		lot := lotOf(at.Vehicle)
		if lot >= s.share {
			return
		}
		v = &sampled{id: string(at.Vehicle), suffix: s.suffix, lot: lot, last: math.Inf(-1)}
		s.byID[v.id], s.kept, s.bytes = v, append(s.kept, v), s.bytes+v.bytes()
	}
	if at.Time-v.last < shortestSampleStep {
		return
	}
	before := v.bytes()
	v.Add(at, s.planar)
	for v.last, s.bytes = at.Time, s.bytes+v.bytes()-before; s.bytes > s.most; {
		s.thin()
	}
}

func (s *sample) thin() {
	s.share *= 0.9
	s.kept = slices.DeleteFunc(s.kept, func(v *sampled) bool {
		if v.lot < s.share {
			return false
		}
		delete(s.byID, v.id)
		s.bytes -= v.bytes()
		return true
	})
}

// journeys returns nil if none was asked for, or none is kept.
func (s *sample) journeys() *source.Journeys {
	if s == nil || len(s.kept) == 0 {
		return nil
	}
	j := &source.Journeys{Share: s.share, Planar: s.planar}
	for _, v := range s.kept {
		j.Tracks = append(j.Tracks, source.Track{Vehicle: v.id + v.suffix, Packed: string(v.Packed)})
	}
	return j
}
