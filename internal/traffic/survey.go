// Package traffic estimates the vehicles a day on every road from the road network, and corrects the
// estimate by counts. docs/traffic.md gives the method and its errors.
package traffic

import (
	"context"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// The features of a stretch. The logarithm of its traffic in each direction is linear in them.
const (
	featureLevel = iota
	featureClass
	featureFlow
	featureMinorFlow
	featureLanes
	featureBuiltUp
	featureSideStreets
	featureFeeder
	featureCount
)

// Features holds a value for each feature of a stretch, or a coefficient for each.
type Features [featureCount]float64

// FeatureNames says what each coefficient multiplies.
var FeatureNames = [featureCount]string{
	"1: the level",
	"steps of class below a motorway",
	"log of the routed trips in each direction",
	"the same, for each step of class: trips tell more on minor roads",
	"log of the lanes in each direction",
	"log of how built-up the surroundings are, against a town; not on a motorway",
	"log of the side streets that the road collects",
	"steps of class up to the biggest road that it feeds",
}

// Survey is all that the map alone says about its roads.
type Survey struct {
	*network
	features []Features
	// stroke and name number each stretch's road, by its shape and by what it is called; name 0 is none.
	stroke, name []int32
	index        index
}

// NewSurvey studies a map's public roads. project gives a point in metres, and whether it has a place in the plane.
func NewSurvey(ctx context.Context, streets *source.Streets, project func(orb.Point) (orb.Point, bool)) (*Survey, error) {
	n := newNetwork(streets, project)
	homes := n.homes()
	flows, err := n.flows(ctx, homes)
	if err != nil {
		return nil, err
	}
	s := &Survey{network: n, features: make([]Features, len(n.stretches)), stroke: n.strokes(), name: make([]int32, len(n.stretches))}
	builtUp, names := n.builtUp(homes), map[string]int32{"": 0}
	sideStreets, biggest := n.joining(s.stroke)
	for i := range n.stretches {
		stretch := &n.stretches[i]
		// A service road is too seldom counted to be fitted, and is taken for a quiet residential one.
		class := float64(min(stretch.class(), source.Residential))
		flow := math.Log(0.4+flows[i]/stretch.directions()) - usualFlow
		s.features[i] = Features{
			featureLevel: 1, featureClass: class, featureFlow: flow, featureMinorFlow: flow * class,
			featureLanes:       math.Log(stretch.lanes()),
			featureSideStreets: math.Log(1 + min(sideStreets[s.stroke[i]], mostSideStreets)),
			featureFeeder:      max(class-float64(biggest[s.stroke[i]]), 0),
		}
		// A motorway's traffic does not come from the land beside it.
		if stretch.class() != source.Motorway {
			s.features[i][featureBuiltUp] = math.Log((emptyLand + min(builtUp[squareAt(stretch.middle, builtUpSquare)], townLand)) / (emptyLand + townLand))
		}
		if _, known := names[stretch.way.Name]; !known {
			names[stretch.way.Name] = int32(len(names))
		}
		s.name[i] = names[stretch.way.Name]
	}
	return s, nil
}

const (
	// usualFlow is that feature's value on an ordinary main road in a town.
	usualFlow = 4
	// townLand is the homes on a square kilometre at which a place is a town; denser ones share their
	// trips among more streets, and fill none further. emptyLand is what open country counts as.
	townLand, emptyLand = 1, 0.3
	// mostSideStreets is where a road stops collecting: as many leave it as join.
	mostSideStreets = 30
	// builtUpSquare and builtUpRadius are in metres.
	builtUpSquare, builtUpRadius = 1000, 5000
)

// class is the way's, but a slip road carries about what a secondary road does.
func (s *Stretch) class() source.Class {
	if s.way.Ramp {
		return max(s.way.Class, source.Secondary)
	}
	return s.way.Class
}

// lanes is how many run in each direction.
func (s *Stretch) lanes() float64 {
	switch {
	case s.way.Lanes > 0:
		return min(float64(s.way.Lanes)/s.directions(), 6)
	case s.class() == source.Motorway, s.class() <= source.Primary && s.way.OneWay:
		return 2
	}
	return 1
}

// homes returns the kilometres of built-up street at each node, which stand for where trips begin and
// end. Only the first metres from a junction count, so that a long country road makes few trips.
func (n *network) homes() []float64 {
	const residentialMeters, otherMeters = 250, 80
	homes := make([]float64, len(n.nodes))
	for i := range n.stretches {
		s, meters := &n.stretches[i], 0.0
		switch class := s.way.Class; {
		case class == source.Residential:
			meters = min(s.Meters, residentialMeters)
		case source.Primary <= class && class <= source.Unclassified && !s.way.Ramp:
			meters = min(s.Meters, otherMeters) * s.directions() / 2
		}
		homes[s.from] += meters / 2000
		homes[s.to] += meters / 2000
	}
	return homes
}

type square [2]int32

func squareAt(p orb.Point, side float64) square {
	return square{int32(math.Floor(p[0] / side)), int32(math.Floor(p[1] / side))}
}

// builtUp returns the homes on a square kilometre around each square. What lies beyond the map's
// edge is unknown, and not empty, so it is left out.
func (n *network) builtUp(homes []float64) map[square]float64 {
	var squares []square
	sums := map[square]float64{}
	for node, amount := range homes {
		if at := squareAt(n.nodes[node], builtUpSquare); amount > 0 {
			if sums[at] == 0 {
				squares = append(squares, at)
			}
			sums[at] += amount
		}
	}
	const steps = builtUpRadius / builtUpSquare
	smooth := map[square]float64{}
	for x := int32(-2 * steps); x <= 2*steps; x++ {
		for y := int32(-2 * steps); y <= 2*steps; y++ {
			share := math.Exp(-float64(x*x+y*y)/(steps*steps)) / (math.Pi * builtUpRadius * builtUpRadius / 1e6)
			for _, at := range squares {
				smooth[square{at[0] + x, at[1] + y}] += share * sums[at]
			}
		}
	}
	box := orb.MultiPoint(n.nodes).Bound().Pad(builtUpSquare / 2)
	for at := range smooth {
		for axis, step := range at {
			middle := (float64(step) + 0.5) * builtUpSquare
			smooth[at] /= (math.Erf((box.Max[axis]-middle)/builtUpRadius) - math.Erf((box.Min[axis]-middle)/builtUpRadius)) / 2
		}
	}
	return smooth
}

// joining returns how many streets join each stroke, and the class of the biggest.
func (n *network) joining(stroke []int32) (count []float64, biggest []source.Class) {
	count, biggest = make([]float64, len(stroke)), slices.Repeat([]source.Class{source.Service}, len(stroke))
	for _, meeting := range n.meeting {
		streets, top := 0, source.Service
		for _, i := range meeting {
			top = min(top, n.stretches[i].class())
			if n.stretches[i].way.Class < source.Service {
				streets++
			}
		}
		for _, i := range meeting {
			count[stroke[i]] += float64(max(streets-2, 0)) / 2
			biggest[stroke[i]] = min(biggest[stroke[i]], top)
		}
	}
	return count, biggest
}
