package sumo

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// movement takes transit and traffic each from the best source that has any.
type movement struct {
	*scenario
	fleet *fleetBuilder
	// traffic is called once the span's end is known; it is nil until a source has traffic.
	traffic func() []source.Traffic
	// last is the latest time of which a source tells.
	last float64
}

func (sc *scenario) readMovement(data *source.Data) error {
	m := &movement{scenario: sc, fleet: newFleetBuilder(sc)}
	for _, read := range []func() error{m.fromFCD, m.fromEdgeData, m.fromRoutes} {
		if err := read(); err != nil {
			return err
		}
	}
	if math.IsInf(sc.span.End, 1) && m.last > sc.span.Begin {
		if m.last-sc.span.Begin > longestSpan {
			return fault.New(names(sc.files), "the traffic goes on for more than a year", "set <begin> and <end> in a .sumocfg")
		}
		sc.span.End = sc.span.Begin + math.Ceil((m.last-sc.span.Begin)/60)*60
		sc.assume("the scenario sets no end, so it runs from %s until its last vehicle has arrived, at %s", clock(sc.span.Begin), clock(sc.span.End))
	}
	if !math.IsInf(sc.span.End, 1) {
		data.Horizon = &source.Span{Begin: sc.span.Begin, End: sc.span.End}
	}
	if m.traffic != nil {
		data.Traffic = m.traffic()
	}
	if sc.vehicles > 0 || len(sc.byKind[fcdFile]) > 0 {
		fleet := m.fleet.Fleet
		data.Fleet = &fleet
	}
	return nil
}

func (sc *scenario) assume(format string, values ...any) {
	sc.notes.Assumed = append(sc.notes.Assumed, fmt.Sprintf(format, values...))
}

// endAt closes a span that is still open at the end of a simulation's output, and warns when the
// output covers only part of the span.
func (m *movement) endAt(file string, covered source.Span) error {
	const slack = 0.1
	if math.IsInf(m.span.End, 1) {
		if covered.End-m.span.Begin > longestSpan || covered.End <= m.span.Begin {
			return fault.New(file, "it covers no time, or more than a year", "check its times")
		}
		m.span.End = covered.End
	}
	if length := m.span.End - m.span.Begin; min(covered.End, m.span.End)-max(covered.Begin, m.span.Begin) < (1-slack)*length {
		m.notes.Warn(file, 0, fmt.Sprintf("it covers only %s to %s of the scenario's %s to %s",
			clock(covered.Begin), clock(covered.End), clock(m.span.Begin), clock(m.span.End)))
	}
	return nil
}

func (m *movement) fromFCD() error {
	files := m.byKind[fcdFile]
	if len(files) == 0 {
		return nil
	}
	probes := make([]fcdProbe, len(files))
	covered := source.Span{Begin: math.Inf(1)}
	for i, f := range files {
		var err error
		if probes[i], err = m.probeFCD(f); err != nil {
			return err
		}
		covered.Begin = min(covered.Begin, probes[i].begin)
	}
	if !m.configured {
		m.span.Begin, m.configured = covered.Begin, true
	}
	var withCars []*fcd
	for i, f := range files {
		r := m.newFCD(f, probes[i])
		m.sample.beginFile(i)
		if err := r.stream(f, r.readVehicle); err != nil {
			return err
		}
		r.addTransit(m.fleet)
		covered.End = max(covered.End, r.last+r.step)
		if len(r.bins) > 0 {
			withCars = append(withCars, r)
		}
		m.noteRead(f.Name, textio.Count(r.samples, "position")+" in "+probes[i].unit()+", with "+textio.Count(len(r.order), "transit vehicle"))
	}
	m.fleet.Name = names(files)
	if len(withCars) > 0 {
		m.traffic = func() (traffic []source.Traffic) {
			for _, r := range withCars {
				traffic = slices.Concat(traffic, r.traffic())
			}
			return traffic
		}
	}
	return m.endAt(names(files), covered)
}

func (m *movement) fromEdgeData() error {
	files := m.byKind[edgeDataFile]
	switch {
	case len(files) == 0:
		return nil
	case m.traffic != nil:
		m.notes.Warn(names(files), 0, "not used, since the traffic is taken from FCD output")
		return nil
	case m.net == nil:
		return fault.New(names(files), "no SUMO net is given, and without one edges have no place", "give the .net.xml as --sumo too")
	}
	d, err := m.readEdgeData(files)
	if err != nil {
		return err
	}
	m.traffic = func() []source.Traffic {
		traffic := d.traffic(names(files))
		m.noteRead(names(files), "traffic on "+textio.Count(len(traffic), "edge"))
		return traffic
	}
	return m.endAt(names(files), d.covered)
}

func (m *movement) fromRoutes() error {
	r := &demandReader{scenario: m.scenario, routers: map[classSet]*router{}}
	if len(m.fleet.ModesPresent) == 0 {
		r.fleet = m.fleet
	}
	if m.traffic == nil {
		r.cars = &carLoad{passes: newTally(m.span)}
		m.notes.Merge(m.unfollowed)
	}
	if m.vehicles == 0 || m.net == nil || r.fleet == nil && r.cars == nil {
		return nil
	}
	if err := r.read(m.byKind[demandFile]); err != nil {
		return err
	}
	if r.fleet != nil {
		if err := m.fleet.drive(); err != nil {
			return err
		}
		m.last = m.fleet.last
		m.noteTransit(r.outside)
	}
	if r.cars != nil && r.cars.count == 0 && r.carsOutside > 0 {
		m.notes.Warn(names(m.byKind[demandFile]), 0, "every car departs outside the scenario's time span, so the traffic is estimated; check its <begin> and <end>")
	}
	if r.cars != nil && r.cars.count > 0 {
		files := strings.Join(r.cars.files, ", ")
		m.last = max(m.last, r.cars.last)
		m.traffic = func() []source.Traffic { return m.edgeTraffic(files, r.cars.passes, m.scale) }
		read := "traffic from the routes of " + textio.Count(int(min(math.Round(r.cars.count), largest)), "motor vehicle")
		if r.carsOutside > 0 {
			read += fmt.Sprintf("; %.0f more depart outside the scenario's time span", r.carsOutside)
		}
		m.noteRead(files, read)
		if r.cars.lost >= 0.5 {
			m.notes.Warn(files, 0, fmt.Sprintf("the traffic lacks the %.0f of %.0f motor vehicles that were skipped", r.cars.lost, r.cars.lost+r.cars.count))
		}
		m.assume("cars drive their routes at the speed limits, and trips take the fastest way; FCD or edgeData output would show queues too")
	}
	return nil
}

func (m *movement) noteTransit(outside float64) {
	if m.fleet.Name = strings.Join(m.fleet.sources, ", "); m.fleet.Name == "" {
		m.fleet.Name = names(m.byKind[demandFile])
	}
	if m.fleet.Departures == 0 && outside == 0 {
		return
	}
	read := textio.Count(m.fleet.Departures, "transit vehicle")
	if outside > 0 {
		read += fmt.Sprintf("; %.0f more depart outside the scenario's time span", outside)
	}
	m.noteRead(m.fleet.Name, read)
	m.assume("each transit vehicle of the SUMO scenario is a vehicle of its own, and meets no cars on its way")
}
