package problem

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

func (t pageTable) entry(spot Spot, window int32) *int32 {
	return &t.numbers[int(spot)*t.perSpot+int(window>>pageShift)]
}

// riders lists the transit vehicles that visit each element.
type riders struct {
	pages pageTable
	// starts is indexed by page and window, and points into vehicles. Page 0 is empty.
	starts   []int32
	vehicles []int32
	// weight is each vehicle's weight alone.
	weight []int64
}

func newRiders(v *View) *riders {
	r := &riders{pages: newPageTable(v), weight: make([]int64, len(v.Fleet))}
	pages := int32(1)
	for _, stays := range v.Fleet {
		for _, stay := range stays {
			for j := stay.First &^ (pageWindows - 1); j <= stay.Last; j += pageWindows {
				if entry := r.pages.entry(stay.Spot, j); *entry == 0 {
					*entry, pages = pages, pages+1
				}
			}
		}
	}
	r.starts = make([]int32, int(pages)*pageWindows+2)
	for i, stays := range v.Fleet {
		for _, stay := range stays {
			for j := stay.First; j <= stay.Last; j++ {
				r.starts[r.index(stay.Spot, j)+2]++
				r.weight[i] += int64(v.rows[j][stay.Spot])
			}
		}
	}
	for i := 1; i < len(r.starts); i++ {
		r.starts[i] += r.starts[i-1]
	}
	r.vehicles = make([]int32, r.starts[len(r.starts)-1])
	for i, stays := range v.Fleet {
		for _, stay := range stays {
			for j := stay.First; j <= stay.Last; j++ {
				next := &r.starts[r.index(stay.Spot, j)+1]
				r.vehicles[*next] = int32(i)
				*next++
			}
		}
	}
	return r
}

func (r *riders) index(spot Spot, window int32) int {
	return int(*r.pages.entry(spot, window))<<pageShift | int(window&(pageWindows-1))
}

func (r *riders) at(spot Spot, window int32) []int32 {
	i := r.index(spot, window)
	return r.vehicles[r.starts[i]:r.starts[i+1]]
}

// FleetWeights returns what each transit vehicle covers alone. The caller must not change it.
func (v *View) FleetWeights() []int64 { return v.riders().weight }

// Riders returns the transit vehicles that visit an element. The caller must not change them.
func (v *View) Riders(spot Spot, window int32) []int32 { return v.riders().at(spot, window) }
