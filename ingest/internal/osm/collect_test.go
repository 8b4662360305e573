package osm

import (
	"errors"
	"reflect"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

var lane = &street{Way: source.Way{Public: true}}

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
		to.node(node{id: id, at: pointAt(lon*1e5, id/k.size*1e5)})
	}
	if !k.waysFirst {
		k.ways(to)
	}
}

func (k country) ways(to sink) {
	if to.way == nil {
		return
	}
	w := way{role: road, street: lane, refs: make([]int64, 2)}
	for id := range k.size * k.size {
		if w.id, w.refs[0], w.refs[1] = id, id, id+1; id%k.size < k.size-1 {
			to.way(&w)
		}
	}
	to.way(&way{stamp: stamp{id: -1}, role: road, street: lane, refs: []int64{k.size*k.size/2 + k.size/2, k.size * k.size}})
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
		collector, passes := newCollector(&c.box, want{}), 0
		err := collector.collect(func(to sink) error {
			passes++
			c.country.scan(to)
			return nil
		})
		n := collector.network()
		roads, gaps := n.roads, n.gaps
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
	collector := newCollector(nil, want{})
	collector.freeNodes = 10
	err := collector.collect(func(to sink) error {
		for id := range int32(1000) {
			to.node(node{id: int64(id), at: point{id * 1e5, 0}})
		}
		if to.way != nil {
			to.way(&way{role: road, street: lane, refs: []int64{5, 500, 900}})
		}
		return nil
	})
	roads := collector.network().roads
	if want := []source.Road{{Line: orb.LineString{{0.05, 0}, {5, 0}, {9, 0}}}}; err != nil || !reflect.DeepEqual(roads, want) || collector.nodes.count != 12 {
		t.Errorf("got %v from %d nodes, %v", roads, collector.nodes.count, err)
	}
}

func TestBuildingsAndRestrictionsAreKeptOnlyNearTheArea(t *testing.T) {
	const size = 400
	for _, relationsFirst := range []bool{false, true} {
		k, box := country{1000, size, false}, [4]float64{11.995, 1.995, 12.015, 2.015}
		c := newCollector(&box, want{streets: true, buildings: true})
		relations := func(to sink) {
			for id := int64(0); to.relation != nil && id < size*size; id++ {
				to.relation(&relation{stamp: stamp{id: id}, role: banned, from: []int64{id}, viaNodes: []int64{id + 1}, to: []int64{id + 1}})
			}
		}
		err := c.collect(func(to sink) error {
			if relationsFirst {
				relations(to)
			}
			k.scan(to)
			for id := int64(0); to.way != nil && id < size*(size-1)-1; id++ {
				if id%size < size-1 {
					to.way(&way{stamp: stamp{id: size*size + id}, role: building, refs: []int64{id, id + 1, id + size, id}})
				}
			}
			if !relationsFirst {
				relations(to)
			}
			return nil
		})
		var data source.Data
		if err = errors.Join(err, c.fill(&data, "map")); err != nil {
			t.Fatal(err)
		}
		// Three rows of three buildings reach the box, and two rows of two junctions lie in it.
		if len(data.Buildings) != 9 || len(data.Streets.Bans) != 4 || len(data.Notes.Warnings) > 0 {
			t.Errorf("%d buildings, %d bans, %v", len(data.Buildings), len(data.Streets.Bans), data.Notes.Warnings)
		}
		if c.keptRefs > freeRefs+600 || len(c.relations.items) > freeRelations+100 {
			t.Errorf("%d references and %d relations are kept", c.keptRefs, len(c.relations.items))
		}
	}
}
