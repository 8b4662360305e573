package sumo

import (
	"context"
	"errors"
	"math"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

const cureTrips = "run SUMO to its end with --fcd-output, and give that file"

// Trips streams the positions of the cars in one FCD file, in order of time, and keeps none. The request
// has the city's SUMO files, if any, which tell the types and place the net. With planar, the city has no
// place on Earth and positions are in metres; otherwise they are longitude and latitude.
func Trips(ctx context.Context, req source.Request, f source.File, planar bool, visit func(source.Position)) (fault.Notes, error) {
	var notes fault.Notes
	err := streamTrips(&scenario{opener: opener{ctx, req.Limits}, files: req.Files, inPlane: planar}, f, &notes, visit)
	// A simulation that was stopped leaves a file that is cut off, which no download mends.
	if input, ok := errors.AsType[*fault.Input](err); ok && input.File == f.Name && strings.HasPrefix(input.Cure, "download") {
		input.Cure = cureTrips
	}
	return notes, err
}

func streamTrips(sc *scenario, f source.File, notes *fault.Notes, visit func(source.Position)) error {
	if err := sc.scan(f, func(s *xmlscan.Scanner) error {
		if root := s.Name(); !isFCDRoot(root) {
			return s.Fault("it is not floating car data, whose root element is <fcd-export>", cureTrips)
		}
		return nil
	}); err != nil {
		return err
	}
	if err := sc.readBackground(); err != nil {
		return err
	}
	sc.notes, sc.span = notes, source.Span{End: math.Inf(1)}
	probe, err := sc.probeFCD(f)
	if err != nil {
		return err
	}
	r, cars, onLanes, strange := sc.newFCD(f, probe), 0, 0, 0
	err = r.stream(f, func(s *xmlscan.Scanner, time float64, metres orb.Point) error {
		if t, line, _ := r.typeOf(s); t.motor && t.modeOn(line) == "" {
			at := r.position(s, time, metres)
			if cars++; sc.net != nil && !probe.degrees && s.Attr("lane") != nil {
				if onLanes++; sc.net.laneByID[string(s.Attr("lane"))] == nil {
					strange++
				}
			}
			visit(at)
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case cars == 0:
		return fault.New(f.Name, "it holds only transit and bicycles, which are not counted", "give the output of a run with cars")
	case strange*2 > onLanes:
		// The metres of any two nets overlap, so only the lanes can tell them apart.
		return fault.New(f.Name, "most of its lanes are not in "+sc.net.name, "give the output of a run on this net, or write it with --fcd-output.geo")
	}
	notes.Read = append(notes.Read, f.Name+": "+textio.Count(cars, "position")+" of cars, in "+probe.unit()+", to replay")
	return nil
}

// readBackground reads the net and the definitions. The city has told their faults already.
func (sc *scenario) readBackground() (err error) {
	sc.notes = new(fault.Notes)
	if err := sc.sortFiles(); err != nil {
		return err
	}
	for _, f := range sc.byKind[netFile] {
		if sc.net, err = sc.readNet(f); err != nil {
			return err
		}
		sc.net.locate(sc.notes)
	}
	return sc.readDefinitions(sc.byKind[demandFile])
}

// position describes the vehicle that the scanner stands at.
func (r *fcd) position(s *xmlscan.Scanner, time float64, metres orb.Point) source.Position {
	at := source.Position{Vehicle: s.Attr("id"), Time: time, At: r.place(metres)}
	if r.net == nil {
		return at
	}
	if l := r.net.laneByID[string(s.Attr("lane"))]; l != nil && l.edge.index >= 0 {
		if at.Level = source.Surface; l.edge.tunnel {
			at.Level = source.Tunnel
		}
	}
	return at
}
