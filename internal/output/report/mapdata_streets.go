package report

import (
	"math"
	"math/bits"
	"slices"

	"github.com/paulmach/orb/planar"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/streets"
)

const (
	// meterSteps is how many positions a point or a corner can take in a metre.
	meterSteps = 2
	// mostMapBytes keeps a page under 10 MB in base64. Reach and buildings share what the streets and
	// the units' days leave of it, but get leastBytes each.
	mostMapBytes, leastBytes = 6_500_000, 500_000
	mostProfileBytes         = 300_000
)

// streetMap is the ground of a map on streets; web/script/network.js reads it. Points are numbered as the
// bits of a reach are, so that neighbours have near numbers and a reach is a few runs.
type streetMap struct {
	// Points holds each point's x, y, two coordinates and profile, less the last point's.
	Points packed `json:"points"`
	// Heat holds each point's level at its peak, and Profiles each profile's level in each frame.
	Heat     []byte `json:"heat"`
	Profiles []byte `json:"profiles"`
	// Lines holds each street's class, name, number of points, and each point less the one before.
	Lines packed `json:"lines"`
	// Buildings holds each outline's number of corners, and each corner less the one before.
	Buildings packed `json:"buildings"`
	// Underground holds those points, each less the one before.
	Underground packed `json:"underground"`
	// Reach holds, for points that units visit, the point less the one before, its number of runs, and
	// each run's start less the end of the last (at first, the point), and its length.
	Reach packed `json:"reach"`
}

// numbering turns the instance's points into the page's, and back.
type numbering struct{ shown, actual []int32 }

func numberingOf(s *scene.Scene) numbering {
	n := numbering{make([]int32, s.Places()), slices.Clone(s.Network.Reach().Order)}
	for point := len(n.actual); point < s.Places(); point++ {
		n.actual = append(n.actual, int32(point))
	}
	for i, point := range n.actual {
		n.shown[point] = int32(i)
	}
	return n
}

func (n numbering) of(point int) int { return int(n.shown[point]) }

func (data *mapData) layStreets(s *scene.Scene, names *nameList) {
	in, number := s.Network, numberingOf(s)
	ways := slices.DeleteFunc(slices.Clone(s.City.Ways), func(way city.Way) bool { return way.Copy })
	if len(ways) == 0 {
		ways = chainLinks(in)
	}
	const pointBytes = 8
	m := &streetMap{Points: make(packed, 0, pointBytes*s.Places())}
	data.Streets, data.UnitMeters = m, in.Range
	var last [5]int
	for _, point := range number.actual {
		first, second := data.Addresses.whole(int(point))
		at := in.Points[point]
		m.Points.addChange(last[:], nearest(at[0]*meterSteps), nearest(at[1]*meterSteps), first, second, int(in.Weights.ProfileOf(int(point))))
	}
	var point [1]int
	for _, way := range ways {
		m.Lines.add(int(way.Class), names.index(way.Name), len(way.Points))
		for _, p := range way.Points {
			m.Lines.addChange(point[:], number.of(int(p)))
		}
	}
	point[0] = 0
	for _, p := range in.Underground {
		m.Underground.addChange(point[:], number.of(int(p)))
	}
	data.FrameSlots = m.packHeat(s, ways, number)
	for _, depot := range s.Plan.Params.DepotCells {
		data.Depots = append(data.Depots, number.of(depot))
	}
	room := mostMapBytes - len(m.Points) - len(m.Heat) - len(m.Profiles) - len(m.Lines)
	for i := range s.Units {
		data.Units[i].packStreetDay(s, &s.Units[i], number, names)
		room -= len(data.Units[i].Visits) + len(data.Units[i].Sheet)
	}
	if !m.packReach(s, number, max(leastBytes, room-leastBytes)) {
		data.omitted = append(data.omitted, "To keep this page small, the streets served by moving units are drawn from some of their positions; the figures use all.")
	}
	if !m.packBuildings(s, max(leastBytes, room-len(m.Reach))) {
		data.omitted = append(data.omitted, "To keep this page small, only the buildings nearest to the units are drawn; the figures use all.")
	}
}

// packHeat gives a point its traffic for each metre of the road around it, so that a street is as warm
// where its points are close as where they are not. It returns the slots of a frame.
func (m *streetMap) packHeat(s *scene.Scene, ways []city.Way, number numbering) int {
	in := s.Network
	frames := max(1, min(mostFrames, mostProfileBytes/len(in.Weights.Profiles)))
	periods := (s.Periods() + frames - 1) / frames
	peaks := make([]float64, len(in.Weights.Profiles))
	for i, profile := range in.Weights.Profiles {
		var means []float64
		for run := range slices.Chunk(profile, periods) {
			sum := 0.0
			for _, weight := range run {
				sum += weight
			}
			means = append(means, sum/float64(len(run)))
		}
		peaks[i] = slices.Max(means)
		for _, mean := range means {
			m.Profiles = append(m.Profiles, heatLevel(mean, peaks[i]))
		}
	}
	density := make([]float64, s.Places())
	for _, way := range ways {
		for i := 1; i < len(way.Points); i++ {
			a, b := way.Points[i-1], way.Points[i]
			length := planar.Distance(in.Points[a], in.Points[b])
			density[a], density[b] = density[a]+length, density[b]+length
		}
	}
	for point, length := range density {
		density[point] = ratio(in.Weights.Scale[point]*peaks[in.Weights.ProfileOf(point)], length)
	}
	heaviest := slices.Max(density)
	for _, point := range number.actual {
		m.Heat = append(m.Heat, heatLevel(density[point], heaviest))
	}
	return periods * s.PeriodSlots
}

// packReach reports whether the reach of every visited point fits. If not, it keeps that of each point
// where a unit stands or waits, and of as many of those between as do.
func (m *streetMap) packReach(s *scene.Scene, number numbering, room int) (whole bool) {
	const passed, kept = 1, 2
	visited := make([]uint8, s.Places())
	for _, u := range s.Units {
		for _, stay := range u.Stays {
			mark := &visited[number.of(stay.Point)]
			if *mark = max(*mark, passed); stay.Leave-stay.Arrive >= float64(s.SlotSeconds) {
				*mark = kept
			}
		}
	}
	pack := func(every int) {
		m.Reach = m.Reach[:0]
		var last [1]int
		var runs []int
		count, reach := 0, s.Network.Reach()
		for i, mark := range visited {
			if mark == passed {
				count++
			}
			if mark == kept || mark == passed && count%every == 0 {
				runs = appendRuns(runs[:0], reach.Of(int(number.actual[i])), i)
				m.Reach.addChange(last[:], i)
				m.Reach.add(len(runs) / 2)
				m.Reach.add(runs...)
			}
		}
	}
	pack(1)
	if whole = len(m.Reach) <= room; !whole {
		pack((len(m.Reach) + room - 1) / room)
	}
	return whole
}

// appendRuns appends each run of set bits as its start less the end of the last, and its length.
func appendRuns(runs []int, set streets.Set, end int) []int {
	for i, word := range set.Bits {
		for word != 0 {
			low := bits.TrailingZeros64(word)
			length, start := bits.TrailingZeros64(^(word >> low)), 64*int(set.Words[i])+low
			if start == end && len(runs) > 0 {
				runs[len(runs)-1] += length
			} else {
				runs = append(runs, start-end, length)
			}
			end = start + length
			word &= math.MaxUint64 << (low + length)
		}
	}
	return runs
}

func (shown *mapUnit) packStreetDay(s *scene.Scene, u *scene.Unit, number numbering, names *nameList) {
	point, left := 0, 0
	for _, spell := range s.Spells(u) {
		away := 1
		for _, stay := range spell {
			// Rounding down keeps a visit in its window.
			arrive, leave := int(stay.Arrive), int(stay.Leave)
			shown.Visits.add(number.of(stay.Point)-point, 2*(arrive-left)+away, leave-arrive)
			point, left, away = number.of(stay.Point), leave, 0
		}
	}
	if u.Kind == scene.Controllable {
		shown.Sheet = packSheet(s.Itinerary(u.Stays), number, names)
	}
}

// packSheet holds, for each part, its numbers of laps and legs, each departure, and then each leg: its
// last point less the one before, its street, the seconds of waiting before it and of driving, its
// metres, and 1 if it turns back.
func packSheet(parts []scene.Part, number numbering, names *nameList) packed {
	var sheet packed
	var point [1]int
	for _, part := range parts {
		sheet.add(len(part.Departures), len(part.Legs))
		for _, departure := range part.Departures {
			sheet.add(nearest(departure))
		}
		arrived, meters := 0, 0.0
		for _, leg := range part.Legs {
			back := 0
			if leg.TurnsBack {
				back = 1
			}
			sheet.addChange(point[:], number.of(leg.To))
			sheet.add(names.index(leg.Street), nearest(leg.Leave)-arrived, nearest(leg.Arrive)-nearest(leg.Leave), nearest(meters+leg.Meters)-nearest(meters), back)
			arrived, meters = nearest(leg.Arrive), meters+leg.Meters
		}
	}
	return sheet
}
