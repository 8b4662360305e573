package sumo

import (
	"math"
	"slices"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

// edgeData sums the vehicles that pass along each edge in edgeData or laneData files: SUMO's output,
// or real counts in the same form. Several files, as for cars and for lorries, add up.
type edgeData struct {
	*scenario
	// listed marks the periods for which an edge has a value, if only 0.
	passes, listed *tally
	// left marks the edges from which vehicles drove on.
	left      []bool
	simulated bool
	// covered is from the first interval's begin to the last one's end.
	covered source.Span
}

func (sc *scenario) readEdgeData(files []source.File) (*edgeData, error) {
	d := &edgeData{scenario: sc, left: make([]bool, len(sc.net.edges)), covered: source.Span{Begin: math.Inf(1)}}
	if !sc.configured {
		// The tally counts from the beginning, which here is that of the earliest file.
		sc.span.Begin = math.Inf(1)
		for _, f := range files {
			if err := sc.scan(f, d.findBegin); err != nil {
				return nil, err
			}
		}
		if math.IsInf(sc.span.Begin, 1) {
			sc.span.Begin = 0
		}
	}
	d.passes, d.listed = newTally(sc.span), newTally(sc.span)
	for _, f := range files {
		if err := sc.scan(f, func(s *xmlscan.Scanner) error { return d.read(f.Name, s) }); err != nil {
			return nil, err
		}
	}
	if len(d.listed.rows) == 0 {
		return nil, fault.New(names(files), "its intervals, from "+clock(d.covered.Begin)+" to "+clock(d.covered.End)+
			", lie outside the scenario's time span", "give the edgeData of this scenario, or change its <begin> and <end>")
	}
	return d, nil
}

func (d *edgeData) findBegin(s *xmlscan.Scanner) error {
	for s.Child(1) {
		if begin, ok := parseTime(s.Attr("begin")); ok && s.Name() == "interval" {
			d.span.Begin = min(d.span.Begin, max(begin, 0))
		}
	}
	return nil
}

func (d *edgeData) read(file string, s *xmlscan.Scanner) error {
	a := &attributes{Scanner: s}
	known, unknown := 0, 0
	for s.Child(1) {
		if s.Name() != "interval" {
			continue
		}
		a.unreadable = ""
		a.require("begin", "end")
		span := source.Span{Begin: a.time("begin", 0), End: a.time("end", 0)}
		if span.End < span.Begin {
			a.reject("end")
		}
		if err := a.err(); err != nil {
			return err
		}
		d.covered = source.Span{Begin: min(d.covered.Begin, span.Begin), End: max(d.covered.End, span.End)}
		for s.Child(2) {
			switch e := d.net.edgeByID[string(s.Attr("id"))]; {
			case s.Name() != "edge" || e != nil && e.index < 0:
			case e == nil:
				unknown++
				d.notes.Warn(file, s.Line(), "skipped an edge that is not in the net")
			case d.readEdge(a, e, span):
				known++
			default:
				d.notes.Warn(file, s.Line(), "skipped an edge with no readable number of vehicles")
			}
		}
	}
	if err := s.Finish(); err != nil || known > 0 {
		return err
	}
	if unknown > 0 {
		return fault.New(file, "none of its edges is in "+d.net.name, "give the net that it was made for")
	}
	return fault.New(file, "it has no <edge> with a number of vehicles",
		"give edgeData with sampledSeconds, entered, left or count; turn counts and zone relations are not read")
}

// readEdge takes the edge's own values, or else the sum of its lanes'.
func (d *edgeData) readEdge(a *attributes, e *edge, span source.Span) bool {
	passes, ok := d.readPasses(a, e)
	if !ok {
		for a.Child(3) {
			if onLane, readable := d.readPasses(a, e); readable {
				passes, ok = passes+onLane, true
			}
		}
	}
	if ok {
		d.passes.add(e.index, span.Begin, span.End-span.Begin, passes)
		d.listed.add(e.index, span.Begin, span.End-span.Begin, 1)
	}
	return ok
}

// readPasses returns how many times the edge's length was driven.
func (d *edgeData) readPasses(a *attributes, e *edge) (passes float64, ok bool) {
	a.unreadable = ""
	main := e.mainLane()
	d.left[e.index] = d.left[e.index] || a.amount("left", 0) > 0
	sampled := a.has("sampledSeconds")
	d.simulated = d.simulated || sampled
	switch {
	case sampled && (a.has("speed") || !a.has("entered")):
		// SUMO samples a vehicle until its back has left, so on a short edge time overstates the distance.
		passes = a.amount("sampledSeconds", 0) * max(a.amount("speed", main.speed), creep) / (main.length + carLength)
	case a.has("entered"):
		passes = a.amount("entered", 0) + a.amount("departed", 0)
	case a.has("left"):
		passes = a.amount("left", 0) + a.amount("arrived", 0)
	case a.has("count"):
		passes = a.amount("count", 0)
	default:
		return 0, false
	}
	return passes, a.unreadable == ""
}

const carLength = 5

// complete reports whether an edge that is not listed had no traffic. That is so for a simulation's
// output unless it was limited to some edges, which shows in vehicles that leave for unlisted ones.
func (d *edgeData) complete() bool {
	isListed := func(l link) bool {
		return l.to.edge.index < len(d.listed.rows) && d.listed.rows[l.to.edge.index] != nil
	}
	left, vanished := 0, 0
	for i, e := range d.net.edges {
		if d.left[i] {
			if left++; !slices.ContainsFunc(e.links, isListed) {
				vanished++
			}
		}
	}
	return d.simulated && vanished*10 <= left
}

func (d *edgeData) traffic(file string) []source.Traffic {
	if d.complete() {
		return d.edgeTraffic(file, d.passes, 1)
	}
	var traffic []source.Traffic
	for i, line := range d.edgeLines {
		if intervals := d.passes.intervals(i, d.listed, 1, min(d.span.End, d.covered.End)); line != nil && intervals != nil {
			traffic = append(traffic, source.Traffic{File: file, Measure: source.Passing, Line: line, Intervals: intervals})
		}
	}
	return traffic
}
