package worker

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/tasks"
)

const (
	// A server may answer a poll before it has seen the task that was announced. So a lane with news is
	// polled up to pollsOnNews times, with pauses that grow fourfold from firstPause.
	pollsOnNews = 6
	firstPause  = 2 * time.Millisecond
	// laneKept is how long an empty lane is kept after its last news.
	laneKept = 15 * time.Second
)

// lane is what a worker knows of one of the queue's lanes.
type lane struct {
	address  queue.Address
	consumer *queue.Consumer
	// cityBytes is the memory that its city takes, or 0 if that is not known.
	cityBytes int64
	// polls is how many more times it may be found empty before it is left alone, and pause is the wait
	// after the next of those.
	polls int
	pause time.Duration
	// since is when its tasks began to wait, due when it may next be polled, and heard its last news.
	since, due, heard time.Time
	// queued and drained are the sequences of the last task to be queued, and of the last to empty it.
	queued, drained uint64
	// suspected says that it is to be polled only because the stream has tasks of it, which may be running.
	suspected bool
}

// peer is another worker, as its last beacon had it.
type peer struct {
	tasks.Beacon
	heard time.Time
}

// board is a worker's picture of the cluster: where tasks wait, and who holds which city. It may be out
// of date, which costs a wasted poll or a needless read and never a task.
type board struct {
	newConsumer func(queue.Address) *queue.Consumer

	mu      sync.Mutex
	lanes   map[queue.Address]*lane
	peers   map[string]*peer
	holders map[tasks.CityOfRun][]*peer
	// changed is closed, and replaced, when there may be something new to take.
	changed chan struct{}
}

func newBoard(newConsumer func(queue.Address) *queue.Consumer) *board {
	return &board{
		newConsumer: newConsumer, changed: make(chan struct{}),
		lanes: map[queue.Address]*lane{}, peers: map[string]*peer{}, holders: map[tasks.CityOfRun][]*peer{},
	}
}

// edit runs change under the lock, and then wakes those who wait for work.
func (b *board) edit(change func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change()
	close(b.changed)
	b.changed = make(chan struct{})
}

func (b *board) lane(address queue.Address, now time.Time) *lane {
	l := b.lanes[address]
	if l == nil {
		l = &lane{address: address, consumer: b.newConsumer(address)}
		b.lanes[address] = l
	}
	l.heard = now
	return l
}

func (b *board) hear(news tasks.LaneNews, now time.Time) {
	b.edit(func() {
		l := b.lane(news.Lane, now)
		l.cityBytes = cmp.Or(news.CityBytes, l.cityBytes)
		switch {
		case news.Drained:
			if l.drained = max(l.drained, news.Sequence); l.drained >= l.queued {
				l.polls = 0
			}
		case news.Sequence == 0 || news.Sequence > l.drained:
			if l.polls == 0 || l.suspected {
				l.since = now
			}
			l.queued = max(l.queued, news.Sequence)
			l.polls, l.pause, l.due, l.suspected = pollsOnNews, firstPause, now, false
		}
	})
}

// missed notes that a poll brought nothing.
func (b *board) missed(l *lane, now time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	l.polls, l.due, l.pause = max(l.polls-1, 0), now.Add(l.pause), 4*l.pause
}

// review takes the lanes that have tasks in the stream, and returns those that it forgets.
func (b *board) review(occupied map[queue.Address]bool, now time.Time) (gone []*lane) {
	b.edit(func() {
		for address := range occupied {
			if l := b.lane(address, now); l.polls == 0 {
				// Twice, since the first poll may only find that the consumer has to be made again.
				l.polls, l.pause, l.since, l.due, l.suspected = 2, firstPause, now, now, true
			}
		}
		for address, l := range b.lanes {
			if now.Sub(l.heard) > laneKept {
				gone = append(gone, l)
				delete(b.lanes, address)
			}
		}
	})
	return gone
}

// restart forgets the sequences, which a server that has lost its storage gives out anew.
func (b *board) restart() {
	b.edit(func() {
		for _, l := range b.lanes {
			l.queued, l.drained = 0, 0
		}
	})
}

// meet reports whether the beacon is a newcomer's.
func (b *board) meet(beacon tasks.Beacon, now time.Time) (newcomer bool) {
	b.edit(func() {
		newcomer = b.peers[beacon.Worker] == nil
		b.part(beacon.Worker)
		p := &peer{beacon, now}
		b.peers[p.Worker] = p
		for _, city := range p.Holds {
			b.holders[city] = append(b.holders[city], p)
		}
	})
	return newcomer
}

func (b *board) part(worker string) {
	p := b.peers[worker]
	if p == nil {
		return
	}
	delete(b.peers, worker)
	for _, city := range p.Holds {
		if b.holders[city] = slices.DeleteFunc(b.holders[city], func(other *peer) bool { return other == p }); len(b.holders[city]) == 0 {
			delete(b.holders, city)
		}
	}
}

// dropSilent forgets the peers last heard before the given time.
func (b *board) dropSilent(before time.Time) {
	b.edit(func() {
		for worker, p := range b.peers {
			if p.heard.Before(before) {
				b.part(worker)
			}
		}
	})
}

// running counts the peers' tasks of a role.
func (b *board) running(role string) (n int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, p := range b.peers {
		n += p.Running[role]
	}
	return n
}
