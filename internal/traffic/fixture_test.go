package traffic

import (
	"fmt"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

const block = 150

// town builds a map in metres. Ways that share a point join there.
type town struct {
	source.Streets
	nodes map[orb.Point]int64
}

func (t *town) add(name string, class source.Class, cars source.Directions, line ...orb.Point) {
	way := source.Way{ID: name, Cars: cars, Public: true, Road: source.Road{Name: name, Class: class, OneWay: cars != bothWays, Line: line}}
	for _, at := range line {
		if t.nodes[at] == 0 {
			t.nodes[at] = int64(len(t.nodes) + 1)
		}
		way.Nodes = append(way.Nodes, t.nodes[at])
	}
	t.Ways = append(t.Ways, way)
}

const bothWays = source.Forward | source.Backward

// newTown lays a square of "Row n" and "Column n", every fifth of them secondary and the rest residential.
func newTown(streets int) *town {
	t := &town{nodes: map[orb.Point]int64{}}
	for i := range streets {
		class := source.Residential
		if i%5 == 2 {
			class = source.Secondary
		}
		var row, column []orb.Point
		for j := range streets {
			row, column = append(row, corner(j, i)), append(column, corner(i, j))
		}
		t.add(fmt.Sprint("Row ", i), class, bothWays, row...)
		t.add(fmt.Sprint("Column ", i), class, bothWays, column...)
	}
	return t
}

func corner(column, row int) orb.Point {
	return orb.Point{float64(column * block), float64(row * block)}
}

// onRow is the middle of a block along a row.
func onRow(column, row int) orb.Point {
	return orb.Point{(float64(column) + 0.5) * block, float64(row * block)}
}

func (t *town) survey(tb testing.TB) *Survey {
	tb.Helper()
	s, err := NewSurvey(tb.Context(), &t.Streets, func(at orb.Point) (orb.Point, bool) { return at, at[0] < 1e8 })
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func estimate(tb testing.TB, s *Survey, counts ...Count) *Estimate {
	tb.Helper()
	e, err := s.Estimate(tb.Context(), &Fitted, counts)
	if err != nil {
		tb.Fatal(err)
	}
	return e
}

// volumeAt returns the stretch whose middle is at a point.
func volumeAt(tb testing.TB, e *Estimate, middle orb.Point) Volume {
	tb.Helper()
	for _, v := range e.Volumes {
		if v.middle == middle {
			return v
		}
	}
	tb.Fatalf("no stretch has its middle at %v", middle)
	return Volume{}
}

func countAt(at orb.Point, daily float64) Count { return Count{Line: orb.LineString{at}, Daily: daily} }
