package osm

import (
	"reflect"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// country is a lattice of nodes a hundredth of a degree apart, with a short road east from each, and
// one that leaves its middle for a node far beyond any margin.
type country struct {
	west, size int64
	waysFirst  bool
}

func (k country) scan(to sink) {
	if k.waysFirst {
		k.ways(to)
	}
	for id := int64(0); to.node != nil && id <= k.size*k.size; id++ {
		lon := (k.west+id%k.size+18000)%36000 - 18000
		to.node(node{id, pointAt(lon*1e5, id/k.size*1e5)})
	}
	if !k.waysFirst {
		k.ways(to)
	}
}

func (k country) ways(to sink) {
	if to.way == nil {
		return
	}
	w := way{refs: make([]int64, 2)}
	for id := range k.size * k.size {
		if w.id, w.refs[0], w.refs[1] = id, id, id+1; id%k.size < k.size-1 {
			to.way(&w)
		}
	}
	to.way(&way{id: -1, refs: []int64{k.size*k.size/2 + k.size/2, k.size * k.size}})
}

func TestMemoryFollowsTheAreaKept(t *testing.T) {
	const size = 400
	for name, c := range map[string]struct {
		country country
		box     [4]float64
		passes  int
	}{
		"sorted":           {country{1000, size, false}, [4]float64{11.995, 1.995, 12.015, 2.015}, 2},
		"ways first":       {country{1000, size, true}, [4]float64{11.995, 1.995, 12.015, 2.015}, 3},
		"the antimeridian": {country{17800, size, false}, [4]float64{179.995, 1.995, -179.985, 2.015}, 2},
	} {
		collector, passes := newCollector(&c.box), 0
		err := collector.collect(func(to sink) error {
			passes++
			c.country.scan(to)
			return nil
		})
		roads, gaps := collector.roads()
		// Two rows of three short roads reach the box, and so does the long one.
		if err != nil || len(roads) != 7 || gaps != 0 || passes != c.passes {
			t.Fatalf("%s: %d roads, %d gaps, %d passes, %v", name, len(roads), gaps, passes, err)
		}
		if far := roads[0].Line[1]; far != (orb.Point{float64(c.country.west) / 100, size / 100}) {
			t.Errorf("%s: the long road ends at %v", name, far)
		}
		if collector.nodes.count > freeNodes+100 || collector.keptRefs > freeRefs+200 {
			t.Errorf("%s: %d nodes and %d references are kept of %d nodes", name, collector.nodes.count, collector.keptRefs, size*size)
		}
	}
}

func TestAVeryLargeMapKeepsOnlyItsRoadsNodes(t *testing.T) {
	collector := newCollector(nil)
	collector.freeNodes = 10
	err := collector.collect(func(to sink) error {
		for id := range int32(1000) {
			to.node(node{int64(id), point{id * 1e5, 0}})
		}
		if to.way != nil {
			to.way(&way{refs: []int64{5, 500, 900}})
		}
		return nil
	})
	roads, _ := collector.roads()
	if want := []source.Road{{Line: orb.LineString{{0.05, 0}, {5, 0}, {9, 0}}}}; err != nil || !reflect.DeepEqual(roads, want) || collector.nodes.count != 12 {
		t.Errorf("got %v from %d nodes, %v", roads, collector.nodes.count, err)
	}
}
