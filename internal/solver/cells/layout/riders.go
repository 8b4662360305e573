package layout

import (
	"math/bits"

	"rsuplan/internal/solver/problem"
)

// Elements are grouped into pages of one spot and pageWindows windows. Only pages in use exist, so
// memory follows what units touch, not cells × slots.
const (
	pageShift   = 6
	pageWindows = 1 << pageShift
)

// pageTable numbers the pages in use from 1.
type pageTable struct {
	perSpot int
	numbers []int32
}

func newPageTable(v *View) pageTable {
	perSpot := (v.Windows + pageWindows - 1) / pageWindows
	return pageTable{perSpot, make([]int32, v.Size()*perSpot)}
}

func (t pageTable) entry(spot problem.Spot, window int32) *int32 {
	return &t.numbers[int(spot)*t.perSpot+int(window>>pageShift)]
}

// riders lists the transit vehicles that visit each element.
type riders struct {
	pages pageTable
	// visited has, for each page, a bit for each window with a vehicle; before counts such elements in
	// the pages before. Page 0 is empty.
	visited []uint64
	before  []int32
	// starts is indexed by visited element, and points into vehicles.
	starts, vehicles []int32
	// weight is each vehicle's weight alone.
	weight []int64
}

func newRiders(v *View) *riders {
	r := &riders{pages: newPageTable(v), visited: []uint64{0}, weight: make([]int64, len(v.Fleet))}
	eachRide(v, func(vehicle int32, spot problem.Spot, first, last int32) {
		entry := r.pages.entry(spot, first)
		if *entry == 0 {
			*entry, r.visited = int32(len(r.visited)), append(r.visited, 0)
		}
		for j := first; j <= last; j++ {
			r.visited[*entry] |= 1 << (j & (pageWindows - 1))
			r.weight[vehicle] += int64(v.rows[j][spot])
		}
	})
	r.before = make([]int32, len(r.visited)+1)
	for page, windows := range r.visited {
		r.before[page+1] = r.before[page] + int32(bits.OnesCount64(windows))
	}
	r.starts = make([]int32, r.before[len(r.visited)]+2)
	eachRide(v, func(_ int32, spot problem.Spot, first, last int32) {
		for i, n := r.index(spot, first), first; n <= last; i, n = i+1, n+1 {
			r.starts[i+2]++
		}
	})
	for i := 1; i < len(r.starts); i++ {
		r.starts[i] += r.starts[i-1]
	}
	r.vehicles = make([]int32, r.starts[len(r.starts)-1])
	eachRide(v, func(vehicle int32, spot problem.Spot, first, last int32) {
		for i, n := r.index(spot, first), first; n <= last; i, n = i+1, n+1 {
			r.vehicles[r.starts[i+1]] = vehicle
			r.starts[i+1]++
		}
	})
	return r
}

// eachRide calls visit with the fleet's stays, cut where pages end. It goes through the day in order,
// a page's worth of windows at a time, so that what visit touches stays in the processor's cache.
func eachRide(v *View, visit func(vehicle int32, spot problem.Spot, first, last int32)) {
	next := make([]int, len(v.Fleet))
	for first := int32(0); int(first) < v.Windows; first += pageWindows {
		last := first + pageWindows - 1
		for vehicle, stays := range v.Fleet {
			for i := next[vehicle]; i < len(stays) && stays[i].First <= last; i++ {
				stay := stays[i]
				if stay.Last >= first {
					visit(int32(vehicle), stay.Spot, max(first, stay.First), min(last, stay.Last))
				}
				if stay.Last <= last && i == next[vehicle] {
					next[vehicle]++
				}
			}
		}
	}
}

// index numbers a visited element. It returns -1 for any other.
func (r *riders) index(spot problem.Spot, window int32) int32 {
	page, bit := *r.pages.entry(spot, window), uint64(1)<<(window&(pageWindows-1))
	if r.visited[page]&bit == 0 {
		return -1
	}
	return r.before[page] + int32(bits.OnesCount64(r.visited[page]&(bit-1)))
}

func (r *riders) at(spot problem.Spot, window int32) []int32 {
	i := r.index(spot, window)
	if i < 0 {
		return nil
	}
	return r.vehicles[r.starts[i]:r.starts[i+1]]
}

// FleetWeights returns what each transit vehicle covers alone. The caller must not change it.
func (v *View) FleetWeights() []int64 { return v.riders().weight }

// Riders returns the transit vehicles that visit an element. The caller must not change them.
func (v *View) Riders(spot problem.Spot, window int32) []int32 { return v.riders().at(spot, window) }
