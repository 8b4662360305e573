package gridder

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/paulmach/orb"

	"rsuplan/gridder/internal/roadnet"
	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo/flat"
	"rsuplan/internal/source"
	"rsuplan/model"
)

const (
	// samePlaceMeters is within how far two places are one; coordinates are kept to a centimetre.
	samePlaceMeters = 0.05
	// depotMeters is how far a depot may lie from the street that its vehicles take.
	depotMeters = 1000
	// A part of the streets with fewer links than this, and than a tenth of the largest part, is a scrap
	// that the map has cut off, such as a car park.
	scrapLinks = 200
)

// placeList is a file of places, with the flag that named it, what messages call them, and the way from
// one in grid units to its cell or point.
type placeList struct {
	data         *source.Data
	flag, things string
	find         func(orb.Point) (int, bool)
}

// locate returns the cells or points of the places, each with the lowest cost among its places.
func (l placeList) locate(at *placer, usualCost float64, notes *fault.Notes) (map[int]float64, error) {
	notes.Merge(l.data.Notes)
	if len(l.data.Places) == 0 {
		return nil, fault.New(l.flag, "the file lists no "+l.things, "list some, or leave out "+l.flag)
	}
	c, locator, file := at.city, at.locator(), l.data.Places[0].File
	toGrid, located := locator.FromLonLat, locator.OnEarth()
	noun, offTheMap, within := "cell", "in no cell with a road", "in"
	if c.Network != nil {
		toGrid, noun, offTheMap, within = locator.FromPlace, "point", "far from any street that it could use", "at"
	}
	if l.data.Planar {
		toGrid, located = locator.FromNet, locator.InNet()
	}
	costs := map[int]float64{}
	var missed []orb.Point
	for _, place := range l.data.Places {
		var cell int
		switch {
		case place.Cell != nil:
			if cell = *place.Cell; cell < 0 || cell >= c.Places() {
				return nil, fault.At(place.File, place.Line, fmt.Sprintf("there is no %s %d", noun, cell), fmt.Sprintf("%ss are numbered 0 to %d", noun, c.Places()-1))
			}
			if l.flag == "--depots" && c.Network != nil {
				cell = at.depotAt(cell)
			}
		case !located && l.data.Planar:
			return nil, fault.New("--places-crs", "the city has no SUMO net for the "+l.things+" to lie in", "give the net with --sumo")
		case !located:
			return nil, fault.At(place.File, place.Line, "the city has no known place on Earth, so longitude and latitude cannot be used",
				fmt.Sprintf("number the %ss in a column %q, or give a SUMO net's x and y with --places-crs net", noun, noun))
		default:
			var ok bool
			if cell, ok = l.find(toGrid(place.At)); !ok {
				notes.Warn(place.File, place.Line, "a place lies off the map, "+offTheMap+", and is left out")
				missed = append(missed, place.At)
				continue
			}
		}
		cost := usualCost
		if place.Cost != nil {
			cost = *place.Cost
		}
		if least, seen := costs[cell]; !seen || cost < least {
			costs[cell] = cost
		}
	}
	if len(costs) == 0 {
		return nil, l.whyNone(at, missed, toGrid)
	}
	notes.Read = append(notes.Read, fmt.Sprintf("%s: %s %s %s", file, textio.Count(len(l.data.Places)-len(missed), strings.TrimSuffix(l.things, "s")), within, textio.Count(len(costs), noun)))
	return costs, nil
}

func (l placeList) whyNone(at *placer, missed []orb.Point, toGrid func(orb.Point) orb.Point) error {
	file := l.data.Places[0].File
	served := func(p orb.Point) bool {
		_, ok := at.locator().Serving(toGrid(p))
		return ok
	}
	switch {
	case slices.ContainsFunc(missed, served):
		return fault.New(file, fmt.Sprintf("no street within %d m of its %s can be driven from and back to", depotMeters, l.things),
			"move them nearer to the through roads, or plan a larger area")
	case l.data.Planar:
		return fault.New(file, "all its "+l.things+" are off the map", cureNetMeters)
	case at.city.Network != nil:
		return offMapFault(file, l.things, "--places-crs", missed, extentOf(at.city.Network.LonLat), served)
	}
	return offMapFault(file, l.things, "--places-crs", missed, extentOf(at.city.Instance.Centers), served)
}

// placer finds the cells or points of one scenario's places.
type placer struct {
	city     *city.City
	locator  func() *city.Locator
	circuits func() (sizes []int32, largest int32)
	// added are the points that the scenario adds to the instance's, and numberOf finds them by place.
	added    []orb.Point
	numberOf map[orb.Point]int
}

func newPlacer(c *city.City) *placer {
	return &placer{
		city: c, locator: sync.OnceValue(c.Locator), numberOf: map[orb.Point]int{},
		circuits: sync.OnceValues(func() ([]int32, int32) {
			sizes := roadnet.Circuits(c.Network)
			return sizes, slices.Max(sizes)
		}),
	}
}

// unit places a static unit. On streets it keeps its own coordinates, in a point of its own unless the
// instance has one there, above ground.
func (p *placer) unit(at orb.Point) (int, bool) {
	in := p.city.Network
	if cell, ok := p.locator().Serving(at); !ok || in == nil {
		return cell, ok
	}
	if point, ok := p.locator().Nearest(at, samePlaceMeters, func(point int) bool { return !slices.Contains(in.Underground, int32(point)) }); ok {
		return point, true
	}
	at = flat.Rounded(at, 100)
	if _, known := p.numberOf[at]; !known {
		p.numberOf[at], p.added = len(in.Points)+len(p.added), append(p.added, at)
	}
	return p.numberOf[at], true
}

// depot places a depot. On streets it is the nearest point that can be driven from and back to, and if
// there is a choice, not on a scrap of street nor where no car may stand.
func (p *placer) depot(at orb.Point) (int, bool) {
	in := p.city.Network
	if in == nil {
		return p.locator().Serving(at)
	}
	sizes, largest := p.circuits()
	point, ok := p.locator().Nearest(at, depotMeters, func(point int) bool {
		return sizes[point] >= max(min(scrapLinks, largest/10), 1) && !slices.Contains(in.NoWaiting, int32(point))
	})
	if ok {
		return point, true
	}
	return p.locator().Nearest(at, depotMeters, func(point int) bool { return sizes[point] > 0 })
}

// depotAt moves a depot that is given as a point only if no car can return there.
func (p *placer) depotAt(point int) int {
	if sizes, _ := p.circuits(); sizes[point] == 0 {
		if other, ok := p.depot(p.locator().Center(point)); ok {
			return other
		}
	}
	return point
}

// addPoints lists the points that are not the city's own: those that its instance came with, and then the
// scenario's. So a plan can be read with the instance or with the city's files alike.
func (p *placer) addPoints(params *model.Params) {
	in := p.city.Network
	own := len(in.Points) - in.Added
	for i, at := range in.Points[own:] {
		params.AddedPoints = append(params.AddedPoints, model.AddedPoint{Point: own + i, X: at[0], Y: at[1]})
	}
	for i, at := range p.added {
		params.AddedPoints = append(params.AddedPoints, model.AddedPoint{Point: len(in.Points) + i, X: at[0], Y: at[1]})
	}
	// Sites among the instance's added points would be lost when the scenario's replace them.
	if params.Sites == nil && slices.ContainsFunc(in.Sites, func(site int32) bool { return int(site) >= own }) {
		for _, site := range slices.Compact(slices.Sorted(slices.Values(in.Sites))) {
			params.Sites = append(params.Sites, model.Site{Cell: int(site), Cost: params.CostStatic})
		}
	}
}
