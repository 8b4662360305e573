package sumo

import (
	"bytes"
	"math"
	"slices"
	"sort"
	"strconv"
)

// signal is a traffic light's program on an empty road, where it repeats one cycle.
type signal struct {
	programID string
	offset    float64
	// ends[i] is when states[i] ends within the cycle. A light that is off has none.
	ends   []float64
	states []string
}

type phase struct {
	seconds float64
	state   string
	next    int
}

// readProgram reads a <tlLogic>. As in SUMO, the program that is loaded last runs, and one with no
// phases only shifts a program that is already there.
func (s *signal) readProgram(a *attributes) error {
	id, offset, fixed := a.text("programID"), a.time("offset", 0), a.text("type") == "static" || !a.has("type")
	if string(a.Attr("offset")) == "begin" {
		a.unreadable = ""
	}
	if err := a.err(); err != nil {
		return err
	}
	var phases []phase
	for depth := a.Depth(); a.Child(depth); {
		if a.Name() != "phase" {
			continue
		}
		p := phase{seconds: a.time("duration", 0), state: a.text("state"), next: len(phases) + 1}
		if !fixed {
			// With no traffic to prolong it, a phase of an actuated light lasts its minimum.
			p.seconds = a.time("minDur", p.seconds)
		}
		first, _, _ := bytes.Cut(a.Attr("next"), []byte{' '})
		if next, err := strconv.Atoi(string(first)); err == nil && next >= 0 {
			p.next = next
		}
		if err := a.err(); err != nil {
			return err
		}
		phases = append(phases, p)
	}
	switch {
	case len(phases) > 0 || id == "off":
		*s = signal{programID: id, offset: offset}
		s.setCycle(phases)
	case id == s.programID:
		s.offset = offset
	}
	return nil
}

func (s *signal) setCycle(phases []phase) {
	var order []int
	seen := make([]bool, len(phases))
	for i := 0; len(phases) > 0; i = phases[i].next % len(phases) {
		if seen[i] {
			order = order[slices.Index(order, i):]
			break
		}
		seen[i], order = true, append(order, i)
	}
	end := 0.0
	for _, i := range order {
		end += max(phases[i].seconds, 1)
		s.ends, s.states = append(s.ends, end), append(s.states, phases[i].state)
	}
}

// at returns the letter that a link shows at a time, and the seconds until it may be passed. A link
// that never turns green in this cycle is served on demand, and holds nobody up.
func (s *signal) at(link int, time float64) (state byte, wait float64) {
	if len(s.ends) == 0 {
		return 'O', 0
	}
	cycle := s.ends[len(s.ends)-1]
	into := math.Mod(math.Mod(time-s.offset, cycle)+cycle, cycle)
	now := sort.Search(len(s.ends)-1, func(i int) bool { return s.ends[i] > into })
	for ahead := range s.states {
		i := (now + ahead) % len(s.states)
		if link >= len(s.states[i]) {
			break
		}
		letter := s.states[i][link]
		if ahead == 0 {
			state = letter
		}
		if letter != 'r' && letter != 'y' && letter != 'Y' && letter != 'u' {
			return state, wait
		}
		if wait = s.ends[i] - into; i < now {
			wait += cycle
		}
	}
	return 'O', 0
}
