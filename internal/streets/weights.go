package streets

import "math/bits"

// Windows cuts the day into windows. The last may be short.
type Windows struct {
	Count int
	// Seconds is the length of a window.
	Seconds               float64
	windowSlots, daySlots int
}

// Windows returns the day's windows of so many slots.
func (in *Instance) Windows(windowSlots int) Windows {
	windowSlots = max(1, windowSlots)
	return Windows{(in.Slots-1)/windowSlots + 1, float64(windowSlots) * float64(in.SlotSeconds), min(windowSlots, in.Slots), in.Slots}
}

// Of returns the window that a second lies in, or Count if it is after the last.
func (w Windows) Of(second float64) int { return int(min(second/w.Seconds, float64(w.Count))) }

// Slots returns a window's first slot, and the slot after its last.
func (w Windows) Slots(window int) (first, end int) {
	return window * w.windowSlots, min(w.daySlots, (window+1)*w.windowSlots)
}

// Between sums a profile from slot first up to, and not including, slot end.
func (w *Weights) Between(profile, first, end int) (sum float64) {
	for p := first / w.PeriodSlots; first < end; p++ {
		stop := min(end, (p+1)*w.PeriodSlots)
		sum += float64(w.Profiles[profile][p] * float64(stop-first))
		first = stop
	}
	return sum
}

// TotalWeight sums the weight of every point in every slot.
func (in *Instance) TotalWeight() (total float64) {
	for _, g := range in.scaleByProfile() {
		total += float64(g.scale * in.Weights.Between(int(g.profile), 0, in.Slots))
	}
	return total
}

func (in *Instance) scaleByProfile() []profileScale {
	groups := make([]profileScale, len(in.Weights.Profiles))
	for point, scale := range in.Weights.Scale {
		profile := in.Weights.ProfileOf(point)
		groups[profile] = profileScale{profile, groups[profile].scale + scale}
	}
	return groups
}

// weigher sums the weight of points, given as bits, in one window at a time.
type weigher struct {
	weights *Weights
	total   float64
	// scale and profile are by bit.
	scale   []float64
	profile []int32
	// whole[word] is all of a word's points, if they have one profile; otherwise its profile is -1.
	whole []profileScale
	all   []profileScale
	// share[profile] is the share of all weight that a scale of 1 has in the window.
	share []float64
}

// profileScale is the summed scale of some points with one profile.
type profileScale struct {
	profile int32
	scale   float64
}

func newWeigher(in *Instance, r *Reach) *weigher {
	w := &weigher{
		weights: &in.Weights, total: in.TotalWeight(), all: in.scaleByProfile(), share: make([]float64, len(in.Weights.Profiles)),
		scale: make([]float64, 64*r.Words()), profile: make([]int32, 64*r.Words()), whole: make([]profileScale, r.Words()),
	}
	for bit, point := range r.Order {
		w.scale[bit], w.profile[bit] = in.Weights.Scale[point], in.Weights.ProfileOf(int(point))
		whole := &w.whole[bit/64]
		if whole.scale += w.scale[bit]; bit%64 == 0 {
			whole.profile = w.profile[bit]
		} else if whole.profile != w.profile[bit] {
			whole.profile = -1
		}
	}
	return w
}

// enter makes the window that of the slots from first up to, and not including, end.
func (w *weigher) enter(first, end int) {
	for profile := range w.share {
		w.share[profile] = w.weights.Between(profile, first, end) / w.total
	}
}

func (w *weigher) weigh(word int32, mask uint64) (sum float64) {
	if mask == 0 {
		return 0
	}
	scale, whole := (*[64]float64)(w.scale[64*word:]), w.whole[word]
	switch {
	case whole.profile < 0:
		profile := (*[64]int32)(w.profile[64*word:])
		for ; mask != 0; mask &= mask - 1 {
			bit := bits.TrailingZeros64(mask) % 64
			sum += float64(scale[bit] * w.share[profile[bit]])
		}
		return sum
	case mask == 1<<64-1:
		sum = whole.scale
	default:
		for ; mask != 0; mask &= mask - 1 {
			sum += scale[bits.TrailingZeros64(mask)%64]
		}
	}
	return float64(sum * w.share[whole.profile])
}

// group appends points to groups, joining each to the last group if it has the same profile.
func (w *weigher) group(groups []profileScale, word int32, mask uint64) []profileScale {
	for ; mask != 0; mask &= mask - 1 {
		bit := 64*int(word) + bits.TrailingZeros64(mask)
		if len(groups) == 0 || groups[len(groups)-1].profile != w.profile[bit] {
			groups = append(groups, profileScale{profile: w.profile[bit]})
		}
		groups[len(groups)-1].scale += w.scale[bit]
	}
	return groups
}

func (w *weigher) weighGroups(groups []profileScale) (sum float64) {
	for _, g := range groups {
		sum += float64(g.scale * w.share[g.profile])
	}
	return sum
}
