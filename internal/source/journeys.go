package source

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/codec"
)

// Level says whether a vehicle is in a tunnel.
type Level uint8

// The levels. Only a lane of a SUMO net tells one.
const (
	LevelUnknown Level = iota
	Surface
	Tunnel
	levels
)

// Position is where a simulated vehicle is at one time, in seconds after midnight.
type Position struct {
	// Vehicle is its id, which is valid only until the next position.
	Vehicle []byte
	Time    float64
	At      orb.Point
	Level   Level
}

// Journeys are whole journeys of a simulation's cars: all of them, or a sample.
type Journeys struct {
	// Share is the chance that each vehicle had of being kept.
	Share float64
	// Planar is as in [Data].
	Planar bool
	Tracks []Track
}

// Track is one vehicle's positions, as a [Packer] packs them.
type Track struct{ Vehicle, Packed string }

// packedFix is milliseconds, and x and y to about a centimetre.
type packedFix [3]int64

func unitsOf(planar bool) float64 {
	if planar {
		return 100
	}
	return 1e7
}

// Packer packs a vehicle's positions, each as its step from the one before, in about five bytes.
type Packer struct {
	Packed []byte
	last   packedFix
}

// Add packs a position that is later than all before it.
func (p *Packer) Add(at Position, planar bool) {
	units := unitsOf(planar)
	next := packedFix{int64(math.Round(at.Time * 1000)), int64(math.Round(at.At[0] * units)), int64(math.Round(at.At[1] * units))}
	p.Packed = binary.AppendVarint(p.Packed, (next[0]-p.last[0])*int64(levels)+int64(at.Level))
	p.Packed = binary.AppendVarint(binary.AppendVarint(p.Packed, next[1]-p.last[1]), next[2]-p.last[2])
	p.last = next
}

// unpacker stands at one position of a track.
type unpacker struct {
	vehicle, rest []byte
	fix           packedFix
	level         Level
}

func (u *unpacker) next() bool {
	for i := range u.fix {
		step, size := binary.Varint(u.rest)
		if size <= 0 || i == 0 && step < 0 {
			return false
		}
		if u.rest = u.rest[size:]; i == 0 {
			step, u.level = step/int64(levels), Level(step%int64(levels))
		}
		u.fix[i] += step
	}
	return true
}

// Positions yields those of all tracks, in order of time.
func (j *Journeys) Positions(yield func(Position) bool) {
	var waiting, driving []*unpacker
	for _, track := range j.Tracks {
		if u := (&unpacker{vehicle: []byte(track.Vehicle), rest: []byte(track.Packed)}); u.next() {
			waiting = append(waiting, u)
		}
	}
	byTime := func(a, b *unpacker) int { return cmp.Compare(a.fix[0], b.fix[0]) }
	slices.SortStableFunc(waiting, byTime)
	units := unitsOf(j.Planar)
	for len(waiting)+len(driving) > 0 {
		now := int64(math.MaxInt64)
		if len(driving) > 0 {
			now = slices.MinFunc(driving, byTime).fix[0]
		}
		for ; len(waiting) > 0 && waiting[0].fix[0] <= now; waiting = waiting[1:] {
			now, driving = waiting[0].fix[0], append(driving, waiting[0])
		}
		still := driving[:0]
		for _, u := range driving {
			due := u.fix[0] == now
			if due && !yield(Position{u.vehicle, float64(now) / 1000, orb.Point{float64(u.fix[1]) / units, float64(u.fix[2]) / units}, u.level}) {
				return
			}
			if !due || u.next() {
				still = append(still, u)
			}
		}
		driving = still
	}
}

// Bytes estimates the memory that j holds, which may be nil.
func (j *Journeys) Bytes() (bytes int) {
	if j != nil {
		for _, track := range j.Tracks {
			bytes += 2*pointBytes + len(track.Vehicle) + len(track.Packed)
		}
	}
	return bytes
}

// CodeJourneys writes or reads journeys, for the formats that hold them.
func CodeJourneys(c *codec.Coder, j *Journeys) {
	c.Float(&j.Share)
	c.Bool(&j.Planar)
	codec.List(c, &j.Tracks, func(c *codec.Coder, t *Track) {
		c.String(&t.Vehicle)
		c.String(&t.Packed)
	})
}
