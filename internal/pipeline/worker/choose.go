package worker

import (
	"cmp"
	"slices"
	"time"

	"rsuplan/internal/pipeline/tasks"
)

// An idle worker leaves a city's tasks to those who hold it for gracePerHolder each, and for as long as
// loading it would take at loadRate bytes a second.
const (
	gracePerHolder = 100 * time.Millisecond
	loadRate       = 100 << 20
)

// standing is what one pool of a worker has in hand, as far as that bears on what it takes next.
type standing struct {
	roles []string
	// running counts the pool's tasks by run, and served is when it last took one of each run.
	running map[string]int
	served  map[string]time.Time
	// idle is when the pool last came to have a free slot.
	idle time.Time
	// holds are the cities in the worker's memory. InUse has the bytes of those that its tasks need now.
	holds map[tasks.CityOfRun]bool
	inUse map[tasks.CityOfRun]int64
	// occupied says that one of the pool's own tasks needs a city.
	occupied bool
	memory   int64
	// informed says that the worker has been up for long enough to have heard of the others.
	informed bool
}

// The kinds of work, the most wanted first. Finishing cities before reading more keeps few in memory.
const (
	ownCity = iota
	unheldCity
	gridding
	reading
	othersCity
)

type candidate struct {
	*lane
	kind, city int
}

// choose returns the lane to poll now. With none, it returns when to look again, unless the board
// changes first.
func (b *board) choose(s standing, now time.Time) (chosen *lane, again time.Time, changed <-chan struct{}) {
	b.mu.Lock()
	defer b.mu.Unlock()
	var best candidate
	again = now.Add(time.Second)
	for _, l := range b.lanes {
		if l.polls == 0 || !slices.Contains(s.roles, l.address.Role) || !b.fits(s, l) {
			continue
		}
		if c, due := b.appraise(s, l); due.After(now) {
			again = slices.MinFunc([]time.Time{again, due}, time.Time.Compare)
		} else if best.lane == nil || s.compare(c, best) < 0 {
			best = c
		}
	}
	return best.lane, again, b.changed
}

// appraise also returns the time from which the lane may be polled.
func (b *board) appraise(s standing, l *lane) (candidate, time.Time) {
	city, needed := tasks.CityOf(l.address)
	switch {
	case !needed && l.address.Role == tasks.Gridder:
		return candidate{l, gridding, 0}, l.due
	case !needed:
		return candidate{l, reading, 0}, l.due
	case s.holds[city]:
		return candidate{l, ownCity, city.City}, l.due
	}
	var grace time.Duration
	for _, p := range b.holders[city] {
		if slices.Contains(p.Roles, l.address.Role) {
			grace += gracePerHolder
		}
	}
	if grace == 0 {
		return candidate{l, unheldCity, city.City}, l.due
	}
	grace += time.Duration(float64(l.cityBytes) / loadRate * float64(time.Second))
	return candidate{l, othersCity, city.City}, slices.MaxFunc([]time.Time{l.due, l.since.Add(grace), s.idle.Add(grace)}, time.Time.Compare)
}

// compare puts first the run with the fewest tasks here, and then the one that has waited longest.
// Another worker's city comes last of all, whatever its run, since that worker takes turns too.
func (s standing) compare(a, b candidate) int {
	x, y := a.address, b.address
	return cmp.Or(
		cmp.Compare(a.kind/othersCity, b.kind/othersCity),
		cmp.Compare(s.running[x.Run], s.running[y.Run]), s.served[x.Run].Compare(s.served[y.Run]), cmp.Compare(x.Run, y.Run),
		cmp.Compare(a.kind, b.kind), cmp.Compare(a.city, b.city),
		// Each round of path jobs waits for the last, so they go before cover jobs.
		cmp.Compare(y.Role, x.Role))
}

// fits reports whether the lane's city has room beside those in use. A pool with no city in hand always
// takes one, or two workers could each wait for the other's jobs. A city too large for a worker is
// left to one with more memory, if there is any.
func (b *board) fits(s standing, l *lane) bool {
	city, needed := tasks.CityOf(l.address)
	if _, inUse := s.inUse[city]; !needed || inUse {
		return true
	}
	if l.cityBytes > s.memory {
		for _, p := range b.peers {
			if p.Memory > s.memory && slices.Contains(p.Roles, l.address.Role) {
				return false
			}
		}
		return s.informed && !s.occupied
	}
	total := l.cityBytes
	for _, bytes := range s.inUse {
		total += bytes
	}
	return total <= s.memory || !s.occupied
}

// admits learns the size of a lane's city from one of its tasks, and reports whether it fits after all.
func (b *board) admits(s standing, l *lane, cityBytes int64) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	l.cityBytes = cityBytes
	return b.fits(s, l)
}
