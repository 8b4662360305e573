package sumo

import (
	"context"
	"fmt"
	"strings"

	"rsuplan/ingest/internal/xmlscan"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

type fileKind uint8

const (
	configFile fileKind = iota
	netFile
	// demandFile is a route file or an additional file; SUMO lets either hold vehicles and types.
	demandFile
	fcdFile
	edgeDataFile
	fileKinds
)

const cureKinds = "give a .sumocfg, or net, route, additional, FCD and edgeData files"

// opener opens files as XML.
type opener struct {
	ctx    context.Context
	limits config.Limits
}

// scan calls read with a scanner that stands at the root element. A fault of the XML itself comes
// before read's own, which it may have caused.
func (o opener) scan(f source.File, read func(*xmlscan.Scanner) error) error {
	file, err := textio.OpenXML(f, o.limits)
	if err != nil {
		return err
	}
	defer file.Close()
	s := xmlscan.New(o.ctx, file, f.Name, o.limits)
	if s.Next() {
		err = read(s)
	}
	if s.Err() != nil {
		return s.Err()
	}
	return err
}

// kindOf tells a file's kind from its first elements.
func (o opener) kindOf(f source.File) (kind fileKind, err error) {
	err = o.scan(f, func(s *xmlscan.Scanner) error {
		root := s.Name()
		if isFCDRoot(root) {
			kind = fcdFile
			return nil
		}
		switch root {
		case "configuration", "sumoConfiguration", "sumo-configuration":
			kind = configFile
		case "net":
			kind = netFile
		case "meandata", "data":
			kind = edgeDataFile
		case "osm":
			return fault.New(f.Name, "it is an OpenStreetMap file, not one of SUMO's", "give it as --osm")
		case "launch":
			return fault.New(f.Name, "it is a launch file of Veins, not a scenario", "give the .sumo.cfg that it copies")
		case "turns", "edgeRelations":
			return fault.New(f.Name, "it holds turn ratios, which are not read", "give the routes that jtrrouter makes from it")
		case "demand", "city":
			return fault.New(f.Name, "it is an input of od2trips or activitygen, which is not read", "give the trips that are made from it")
		case "nodes", "edges", "connections":
			return fault.New(f.Name, "it is an input of netconvert, not a net", "give the .net.xml that netconvert builds from it")
		default:
			kind = demandFile
			// SUMO takes any root for these files, so what they hold has to tell.
			if !isDemandRoot(root) && !isDemandElement(root) && !holdsDemand(s) {
				return fault.New(f.Name, fmt.Sprintf("its root element is %.40q, and it holds nothing to plan with", root), cureKinds)
			}
		}
		return nil
	})
	return kind, err
}

func isFCDRoot(name string) bool { return name == "fcd-export" || name == "emission-export" }

func isDemandRoot(name string) bool {
	switch name {
	case "routes", "route-alternatives", "trips", "flows", "shapes", "polygons", "pois", "tazs", "tlLogics", "detectors", "vTypes":
		return true
	}
	return strings.HasPrefix(name, "add")
}

func isDemandElement(name string) bool {
	switch name {
	case "vehicle", "trip", "flow", "route", "routeDistribution", "vType", "vTypeDistribution", "person", "personFlow",
		"tlLogic", "taz", "include", "poly", "poi", "edgeData", "laneData", "rerouter", "calibrator",
		"inductionLoop", "e1Detector", "laneAreaDetector", "e2Detector", "variableSpeedSign", "WAUT":
		return true
	}
	return isStoppingPlace(name)
}

func holdsDemand(s *xmlscan.Scanner) bool {
	const looked = 100
	for i := 0; i < looked && s.Child(1); i++ {
		if isDemandElement(s.Name()) {
			return true
		}
	}
	return false
}
