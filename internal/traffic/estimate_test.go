package traffic

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

func TestThroughStreetsCarryMoreThanDeadEnds(t *testing.T) {
	town := newTown(10)
	town.add("Close", source.Residential, bothWays, corner(0, 4), corner(-1, 4))
	e := estimate(t, town.survey(t))
	main, through, deadEnd := volumeAt(t, e, onRow(4, 2)), volumeAt(t, e, onRow(4, 4)), volumeAt(t, e, onRow(-1, 4))
	if !(main.Daily > 2*through.Daily && through.Daily > 2*deadEnd.Daily && deadEnd.Daily > 0) {
		t.Errorf("a main road has %g, a through street %g and a dead end %g", main.Daily, through.Daily, deadEnd.Daily)
	}
}

func TestTrafficEntersWhereTheMapCutsAMainRoad(t *testing.T) {
	daily := func(beyond source.Class) float64 {
		town := newTown(10)
		town.add("Way out", beyond, bothWays, corner(0, 4), corner(-1, 4))
		return volumeAt(t, estimate(t, town.survey(t)), onRow(0, 4)).Daily
	}
	if cut, deadEnd := daily(source.Primary), daily(source.Residential); cut < 2*deadEnd {
		t.Errorf("the street has %g after a main road that the map cuts, and %g after a dead end", cut, deadEnd)
	}
}

func TestABarrierIsNotTheEdgeOfTheMap(t *testing.T) {
	daily := func(barred bool) float64 {
		town := newTown(10)
		town.add("Way out", source.Primary, bothWays, corner(0, 4), corner(-1, 4))
		if barred {
			town.Barriers = []int64{town.nodes[corner(-1, 4)]}
		}
		return volumeAt(t, estimate(t, town.survey(t)), onRow(-1, 4)).Daily
	}
	if cut, closed := daily(false), daily(true); cut < 2*closed {
		t.Errorf("the road has %g where the map cuts it, and %g where a barrier closes it", cut, closed)
	}
}

func TestASmallMapOfATownIsNotTakenForAVillage(t *testing.T) {
	builtUp := func(town *town) float64 { return town.survey(t).features[0][featureBuiltUp] }
	village := newTown(6)
	for _, end := range []orb.Point{{-20_000, -20_000}, {20_000, 20_000}} {
		village.add("Country road", source.Tertiary, bothWays, corner(0, 0), end)
	}
	if town, village := builtUp(newTown(6)), builtUp(village); town != 0 || village > -0.5 {
		t.Errorf("the same streets count %.2f where they fill the map, and %.2f in open country", town, village)
	}
}

func TestACountIsKeptAndCorrectsItsRoadItsClassAndTheMap(t *testing.T) {
	s := newTown(15).survey(t)
	before := estimate(t, s)
	daily := 4*volumeAt(t, before, onRow(7, 7)).Daily + 1
	after := estimate(t, s, countAt(onRow(7, 7), daily))
	if v := volumeAt(t, after, onRow(7, 7)); v.Daily != daily || !slices.Equal(v.Counts, []int{0}) || v.Spread != 0 {
		t.Errorf("the counted stretch has %g from counts %v, with a spread of %g", v.Daily, v.Counts, v.Spread)
	}
	rise := func(at orb.Point) float64 { return volumeAt(t, after, at).Daily / volumeAt(t, before, at).Daily }
	rises := []float64{1.05, rise(onRow(7, 13)), rise(onRow(7, 12)), rise(onRow(12, 7)), rise(onRow(8, 7)), 4}
	if !slices.IsSorted(rises) {
		t.Errorf("another class, its class, its road far off and its road nearby rise by %.2f", rises[1:5])
	}
	if was, is := volumeAt(t, before, onRow(8, 7)).Spread, volumeAt(t, after, onRow(8, 7)).Spread; !(0 < is && is < 0.8*was) {
		t.Errorf("the spread beside the count went from %g to %g", was, is)
	}
}

func TestWhereACountGoes(t *testing.T) {
	town := &town{nodes: map[orb.Point]int64{}}
	town.add("Avenue", source.Primary, source.Forward, orb.Point{0, 0}, orb.Point{200, 0})
	town.add("Avenue", source.Primary, source.Forward, orb.Point{200, 20}, orb.Point{0, 20})
	town.add("Lane", source.Residential, bothWays, orb.Point{0, 500}, orb.Point{200, 500})
	town.add("Lane", source.Residential, bothWays, orb.Point{200, 500}, orb.Point{400, 500})
	town.add("Mews", source.Residential, bothWays, orb.Point{0, 520}, orb.Point{200, 520})
	town.add("Cross", source.Residential, bothWays, orb.Point{100, 400}, orb.Point{100, 600})
	s := town.survey(t)
	for name, c := range map[string]struct {
		counts []Count
		want   []float64 // for each way; -1 is not counted
	}{
		"both halves share it":   {[]Count{countAt(orb.Point{50, 2}, 9000)}, []float64{4500, 4500, -1, -1, -1, -1}},
		"on to the next street":  {[]Count{countAt(orb.Point{50, 505}, 700)}, []float64{-1, -1, 700, 700, -1, -1}},
		"by name":                {[]Count{{orb.LineString{{50, 505}}, "MEWS", 700}}, []float64{-1, -1, -1, -1, 700, -1}},
		"a line, not across it":  {[]Count{{orb.LineString{{0, 523}, {200, 523}}, "", 700}}, []float64{-1, -1, -1, -1, 700, -1}},
		"the mean of two":        {[]Count{countAt(orb.Point{20, 520}, 100), countAt(orb.Point{40, 520}, 300)}, []float64{-1, -1, -1, -1, 200, -1}},
		"a closed road":          {[]Count{countAt(orb.Point{20, 520}, 0)}, []float64{-1, -1, -1, -1, 0, -1}},
		"nowhere from far above": {[]Count{countAt(orb.Point{50, 900}, 700)}, []float64{-1, -1, -1, -1, -1, -1}},
	} {
		e := estimate(t, s, c.counts...)
		var got []float64
		for _, v := range e.Volumes {
			if got = append(got, v.Daily); len(v.Counts) == 0 && v.Daily > 0 {
				got[v.Way] = -1
			}
		}
		if !slices.Equal(got, c.want) || e.Matched[0] != (slices.Max(c.want) >= 0) {
			t.Errorf("%s: got %v (matched: %v), want %v", name, got, e.Matched, c.want)
		}
	}
}

func TestACheckIsTheEstimateWithoutItsCount(t *testing.T) {
	s := newTown(10).survey(t)
	counts := []Count{countAt(onRow(1, 2), 30000), countAt(onRow(6, 2), 21000), countAt(onRow(3, 4), 900), countAt(onRow(3, 7), 8000)}
	for i, check := range estimate(t, s, counts...).Checks {
		want := volumeAt(t, estimate(t, s, slices.Delete(slices.Clone(counts), i, i+1)...), counts[i].Line[0]).Daily
		if check.Counted != counts[i].Daily || math.Abs(check.Estimated/want-1) > 0.011 {
			t.Errorf("count %d: %+v, but without it the estimate is %g", i, check, want)
		}
	}
}

// everyBlock counts every block of the rows, at a multiple of an estimate.
func everyBlock(e *Estimate, factor float64) (counts []Count) {
	for _, v := range e.Volumes {
		if v.Way%2 == 0 {
			counts = append(counts, countAt(v.middle, factor*v.Daily))
		}
	}
	return counts
}

func TestManyCountsCorrectEveryPartOnAnyNumberOfCores(t *testing.T) {
	town := newTown(22)
	before := estimate(t, town.survey(t))
	counts := everyBlock(before, 2)
	after := estimate(t, town.survey(t), counts...)
	if len(counts) <= mostReadings || len(after.Checks) < len(counts)-4 {
		t.Fatalf("%d counts gave %d checks", len(counts), len(after.Checks))
	}
	for i, v := range after.Volumes {
		if rise := v.Daily / before.Volumes[i].Daily; math.Abs(rise-2) > 0.2 {
			t.Fatalf("the stretch at %v rose by %.2f, and all counts by 2", v.middle, rise)
		}
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if alone := estimate(t, town.survey(t), counts...); !reflect.DeepEqual(alone.Volumes, after.Volumes) || !slices.Equal(alone.Checks, after.Checks) {
		t.Error("one core gives another estimate")
	}
}

func TestSuggestionsAvoidWhatIsKnown(t *testing.T) {
	s := newTown(15).survey(t)
	suggested := func(planned func(int) bool, counts ...Count) (roads []string, first orb.Point) {
		e := estimate(t, s, counts...)
		all := s.Suggest(&Fitted, e, planned)
		for _, one := range all {
			roads = append(roads, one.Name)
		}
		return roads, all[0].At
	}
	anywhere := func(int) bool { return true }
	roads, first := suggested(anywhere)
	if len(slices.Compact(slices.Sorted(slices.Values(roads)))) != suggestions {
		t.Errorf("the suggestions are not on %d different roads: %v", suggestions, roads)
	}
	if next, _ := suggested(anywhere, countAt(first, 9000)); next[0] == roads[0] {
		t.Errorf("%s is counted, and is still the first suggestion", roads[0])
	}
	if only, _ := suggested(func(i int) bool { return s.stretches[i].Way < 2 }); slices.ContainsFunc(only, func(road string) bool { return road != "Row 0" && road != "Column 0" }) {
		t.Errorf("suggestions lie outside the area: %v", only)
	}
}

func TestOddMaps(t *testing.T) {
	town := &town{nodes: map[orb.Point]int64{}}
	if e := estimate(t, town.survey(t), countAt(orb.Point{}, 5)); len(e.Volumes) != 0 || e.Matched[0] {
		t.Errorf("an empty map gave %+v", e)
	}
	town.add("Dot", source.Motorway, source.Forward, orb.Point{5, 5}, orb.Point{5, 5})
	town.add("Loop", source.Service, 0, orb.Point{0, 0}, orb.Point{50, 0}, orb.Point{0, 50}, orb.Point{0, 0})
	town.add("Stray", source.Primary, source.Backward, orb.Point{0, 0}, orb.Point{-90, 0}, orb.Point{1e9, 0}, orb.Point{-99, 0}, orb.Point{5e6, 0})
	for _, v := range estimate(t, town.survey(t), countAt(orb.Point{5, 5}, 1e12)).Volumes {
		if !(v.Daily > 0) || math.IsInf(v.Daily, 0) || !(v.Spread >= 0) || v.Meters > 200 {
			t.Errorf("%s: %g m with %g a day and a spread of %g", v.way.Name, v.Meters, v.Daily, v.Spread)
		}
	}
}

func TestASurveyCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := NewSurvey(ctx, &newTown(5).Streets, func(at orb.Point) (orb.Point, bool) { return at, true }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDrawsAreSharedAlongARoadAndNearby(t *testing.T) {
	const draws = 4000
	var own, alongRoad, nearby, unrelated float64
	for seed := range uint64(draws) {
		d := Fitted.Errors.Draw(seed)
		here := d.At(orb.Point{}, source.Primary, 1) / draws
		own += here * d.At(orb.Point{}, source.Primary, 1)
		alongRoad += here * d.At(orb.Point{500, 0}, source.Primary, 1)
		nearby += here * d.At(orb.Point{500, 0}, source.Primary, 2)
		unrelated += here * d.At(orb.Point{50000, 0}, source.Residential, 3)
	}
	if math.Abs(own-1) > 0.07 || alongRoad < 0.8 || nearby < 0.2 || nearby > 0.7 || math.Abs(unrelated) > 0.05 {
		t.Errorf("variance %.2f; covariance along a road %.2f, nearby %.2f, far off %.2f", own, alongRoad, nearby, unrelated)
	}
}

// The second town has ten times the junctions of the first.
func BenchmarkEstimate(b *testing.B) {
	for _, streets := range []int{200, 632} {
		town := newTown(streets)
		b.Run(fmt.Sprint(streets*streets, " junctions"), func(b *testing.B) {
			for b.Loop() {
				s := town.survey(b)
				s.Suggest(&Fitted, estimate(b, s), func(int) bool { return true })
			}
		})
	}
}
