// Package sumo reads a SUMO scenario, with no need of SUMO itself: roads and their place on Earth from
// the net, transit from FCD output or else the routes, and traffic from FCD output, else edgeData,
// else the cars' routes.
package sumo

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// longestSpan bounds a scenario, whose end is often just a number meant as "never".
const longestSpan = 366 * day

// scenario is what all files of a request share.
type scenario struct {
	opener
	definitions
	files  []source.File
	byKind [fileKinds][]source.File
	modes  []string
	notes  *fault.Notes
	// unfollowed names what makes or moves cars in SUMO, and not here. It is told unless output gives the traffic.
	unfollowed fault.Notes

	// configured says that a .sumocfg set the span, whose End is infinite until something sets it.
	configured bool
	span       source.Span
	scale      float64
	net        *network
	// edgeLines holds each edge's line on the ground, or nil where it is no road.
	edgeLines []orb.LineString
	// expanded counts the departures taken one by one.
	expanded float64
	// sample keeps the cars' journeys, for a city on streets.
	sample *sample
	// inPlane says that the city is in a net's metres, even if that net is not given.
	inPlane bool
}

// Read reads the files that [Files] listed, telling them apart by content.
func Read(ctx context.Context, req source.Request) (*source.Data, error) {
	data := &source.Data{Kind: source.KindSUMO}
	sc := &scenario{opener: opener{ctx, req.Limits}, files: req.Files, modes: req.Modes, notes: &data.Notes}
	if err := sc.sortFiles(); err != nil {
		return nil, err
	}
	if err := sc.configure(); err != nil {
		return nil, err
	}
	if err := sc.readRoads(data, req.Streets); err != nil {
		return nil, err
	}
	if err := sc.readDefinitions(sc.byKind[demandFile]); err != nil {
		return nil, err
	}
	if req.Buildings {
		if err := sc.readBuildings(data); err != nil {
			return nil, err
		}
	}
	if req.OnStreets {
		sc.sample = &sample{share: 1, most: mostSampleBytes, planar: data.Planar}
	}
	if err := sc.readMovement(data); err != nil {
		return nil, err
	}
	data.Journeys = sc.sample.journeys()
	return data, nil
}

func names(files []source.File) string {
	all := make([]string, len(files))
	for i, f := range files {
		all[i] = f.Name
	}
	return strings.Join(all, ", ")
}

func (sc *scenario) sortFiles() error {
	for _, f := range sc.files {
		if f.Buildings {
			continue
		}
		kind, err := sc.kindOf(f)
		if err != nil {
			return err
		}
		sc.byKind[kind] = append(sc.byKind[kind], f)
	}
	const cure = "give one for each city"
	switch configs, nets := sc.byKind[configFile], sc.byKind[netFile]; {
	case len(configs) > 1:
		return fault.New("--sumo", "there are several scenarios: "+names(configs), cure)
	case len(nets) > 1:
		return fault.New("--sumo", "there are several nets: "+names(nets), cure)
	}
	return nil
}

func (sc *scenario) configure() error {
	set := defaultSettings()
	for _, f := range sc.byKind[configFile] {
		var err error
		if set, err = sc.readSettings(f); err != nil {
			return err
		}
		for _, input := range set.inputs {
			if err := requireFile(sc.files, f.Name, input); err != nil {
				return err
			}
		}
		for _, option := range set.unread {
			sc.unfollowed.Warn(f.Name, 0, "its <"+option+"> is not followed"+cureUnfollowed)
		}
		if set.end-set.begin > longestSpan && !math.IsInf(set.end, 1) {
			sc.notes.Warn(f.Name, 0, "its <end> is over a year after its <begin>, and is taken to mean no end")
			set.end = math.Inf(1)
		}
	}
	sc.span, sc.scale = source.Span{Begin: set.begin, End: set.end}, set.scale
	sc.configured = set.begin > 0 || !math.IsInf(set.end, 1)
	return nil
}

func (sc *scenario) readRoads(data *source.Data, asStreets bool) (err error) {
	if len(sc.byKind[netFile]) == 0 {
		if len(sc.byKind[fcdFile]) > 0 {
			return nil
		}
		return fault.New(names(sc.files), "no SUMO net is given, and without one edges have no place",
			"give the .net.xml as --sumo too, or a .sumocfg that names it")
	}
	if sc.net, err = sc.readNet(sc.byKind[netFile][0]); err != nil {
		return err
	}
	sc.net.locate(sc.notes)
	if sc.edgeLines, data.Roads = sc.net.roads(sc.notes); len(data.Roads) == 0 {
		return fault.New(sc.net.name, "the net has no edge that a car, a bus or a tram may use", "give a road net")
	}
	data.Net, data.Planar = &sc.net.location, sc.net.ground.planar()
	sc.noteRead(sc.net.name, textio.Count(len(data.Roads), "road edge")+" of "+fmt.Sprint(len(sc.net.edges)))
	if asStreets {
		data.Streets, err = sc.net.streets(sc.edgeLines, data.Roads, sc.notes)
		data.Roads = nil
	}
	return err
}

func (sc *scenario) noteRead(file, what string) {
	sc.notes.Read = append(sc.notes.Read, file+": "+what)
}
