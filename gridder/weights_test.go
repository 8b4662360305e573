package gridder

import (
	"testing"
	"time"

	"github.com/paulmach/orb"

	"rsuplan/internal/config"
	"rsuplan/internal/source"
)

const (
	cellKm = cellSide / 1000
	// estimated is High Street's vehicle-kilometres a day in a cell that it crosses.
	estimated = 12000 * cellKm
)

func TestEstimatesFollowClassLengthLanesAndTheProfile(t *testing.T) {
	town := mapOf(highStreet(),
		source.Road{Class: source.Primary, Lanes: 6, Line: through(0, 1, 4, 1)},
		source.Road{Class: source.Residential, OneWay: true, Line: through(0, 2, 4, 2)})
	for _, slot := range []time.Duration{time.Second, 7 * time.Minute, 5 * time.Hour, time.Minute} {
		settings := config.DefaultCity()
		settings.Slot = slot
		c := build(t, settings, town)
		for cell, want := range map[int]float64{0: estimated / 2, 1: estimated, 6: 3 * estimated, 11: 250 * cellKm} {
			wantNear(t, "a day in slots of "+slot.String(), drivenAllDay(c, cell), want)
		}
		if n := len(c.Instance.Weights.Values); n > 24 || c.MeasuredShare != 0 {
			t.Errorf("%d periods, %g measured", n, c.MeasuredShare)
		}
	}
	c := build(t, config.DefaultCity(), town)
	wantNear(t, "the morning peak", driven(c, 1, 480, 540), 0.075*estimated)
	wantNear(t, "the evening peak", driven(c, 1, 1020, 1080), 0.08*estimated)
	wantNear(t, "the night", driven(c, 1, 180, 240), 0.004*estimated)
	wantLine(t, c.Notes.Assumed, "traffic is not measured: it is estimated")
}

func TestCountsReplaceTheEstimateOfTheirStreet(t *testing.T) {
	lane := source.Road{Name: "Back Lane", Class: source.Residential, Line: through(2, -0.4, 2, 0.4)}
	const laneEstimate = 500 * 0.8 * cellKm
	north := source.Road{Class: source.Primary, OneWay: true, Line: through(4, 0.03, 0, 0.03)}
	south := source.Road{Class: source.Primary, OneWay: true, Line: through(0, -0.03, 4, -0.03)}
	for name, c := range map[string]struct {
		roads   []source.Road
		traffic []source.Traffic
		want    [3]float64
	}{
		"a point beside the road": {
			[]source.Road{highStreet()}, []source.Traffic{{Line: through(2, 0.1), Daily: 30000}},
			[3]float64{estimated, 30000 * cellKm, estimated},
		},
		"two points are averaged": {
			[]source.Road{highStreet()}, []source.Traffic{{Line: through(1.8, 0), Daily: 1000}, {Line: through(2.2, 0), Daily: 3000}},
			[3]float64{estimated, 2000 * cellKm, estimated},
		},
		"a count of zero": {
			[]source.Road{highStreet()}, []source.Traffic{{Line: through(2, 0)}}, [3]float64{estimated, 0, estimated},
		},
		"a large count at a junction is the main road's": {
			[]source.Road{highStreet(), lane}, []source.Traffic{{Line: through(2, 0.03), Daily: 20000}},
			[3]float64{estimated, 20000*cellKm + laneEstimate, estimated},
		},
		"a line, not the lane that it crosses": {
			[]source.Road{highStreet(), lane}, []source.Traffic{{Line: through(0.6, 0.02, 2.4, 0.02), Daily: 400}},
			[3]float64{400 * cellKm, 400*cellKm + laneEstimate, estimated},
		},
		"both halves of a divided road share a count": {
			[]source.Road{north, south}, []source.Traffic{{Line: through(2, 0.03), Daily: 30000}},
			[3]float64{2 * estimated, 30000 * cellKm, 2 * estimated},
		},
		"densities share out what was estimated": {
			[]source.Road{highStreet()}, []source.Traffic{
				{Measure: source.Density, Area: orb.MultiPolygon{box(0.5, -1, 1.5, 1)}, Daily: 0.1},
				{Measure: source.Density, Area: orb.MultiPolygon{box(2.2, -0.05, 2.3, 0.05)}, Daily: 0.3},
			},
			[3]float64{estimated / 2, 1.5 * estimated, estimated},
		},
		"a count beats a density": {
			[]source.Road{highStreet()}, []source.Traffic{
				{Measure: source.Density, Area: orb.MultiPolygon{box(0.5, -1, 2.5, 1)}, Daily: 9}, {Line: through(2, 0), Daily: 100},
			},
			[3]float64{estimated, 100 * cellKm, estimated},
		},
	} {
		t.Run(name, func(t *testing.T) {
			got := build(t, config.DefaultCity(), mapOf(c.roads...), trafficOf(source.KindCounts, c.traffic...))
			for i, want := range c.want {
				wantNear(t, "a cell's day", drivenAllDay(got, i+1), want)
			}
		})
	}
}

func TestTheMeasuredShareIsSaid(t *testing.T) {
	c := build(t, config.DefaultCity(), mapOf(highStreet()), trafficOf(source.KindCounts,
		source.Traffic{Line: through(2, 0.4), Daily: 36000}, source.Traffic{Line: through(50, 50), Daily: 1}, source.Traffic{Line: through(1, -0.3, 1, 0.3), Daily: 1}))
	wantNear(t, "the measured share", c.MeasuredShare, 0.5)
	wantLine(t, c.Notes.Assumed, "50.0% of the traffic is measured")
	wantLine(t, c.Notes.Read, "1 of 3 measurements")
	wantLine(t, c.Notes.WarningLines(), "lies off the map")
	wantLine(t, c.Notes.WarningLines(), "runs along no road")
	wantLine(t, c.Notes.WarningLines(), "the likeliest one in its cell")
}

func TestHourlyCountsShapeTheDay(t *testing.T) {
	var night []source.Interval
	for h := range 24 {
		night = append(night, during(float64(h*hour), float64((h+1)*hour), 10))
	}
	night[3].Value = 770
	c := build(t, config.DefaultCity(), mapOf(highStreet()), trafficOf(source.KindCounts, source.Traffic{Line: through(2, 0), Intervals: night}))
	wantNear(t, "the counted hour", driven(c, 2, 180, 240), 770*cellKm)
	wantNear(t, "that hour where nothing is counted", driven(c, 1, 180, 240), 0.77*estimated)

	peak := []source.Interval{during(8*hour, 8.25*hour, 300), during(8.25*hour, 8.5*hour, 75)}
	c = build(t, config.DefaultCity(), mapOf(highStreet()), trafficOf(source.KindCounts, source.Traffic{Line: through(2, 0), Intervals: peak}))
	wantNear(t, "a quarter of an hour", driven(c, 2, 495, 510), 75*cellKm)
	wantNear(t, "the day scaled from half an hour", drivenAllDay(c, 2), 10000*cellKm)
	wantNear(t, "the measured share", c.MeasuredShare, 375.0/46000)
}

func TestASimulationIsAllTheTrafficThereIs(t *testing.T) {
	run := trafficOf(source.KindSUMO,
		source.Traffic{Measure: source.Driven, Complete: true, Line: through(0, 0, 1.5, 0), Intervals: []source.Interval{during(600, 900, 30), during(1200, 1500, 60)}},
		source.Traffic{Measure: source.Driven, Complete: true, Line: through(3, 0), Intervals: []source.Interval{during(900, 1200, 7)}})
	run.Horizon = &source.Span{Begin: 600, End: 1350}
	c := build(t, config.DefaultCity(), mapOf(highStreet()), run)
	if in := c.Instance; in.Slots != 13 || in.Weights.PeriodSlots != 5 || c.MeasuredShare != 1 {
		t.Fatalf("%d slots in periods of %d, %g measured", in.Slots, in.Weights.PeriodSlots, c.MeasuredShare)
	}
	wantNear(t, "the first interval", driven(c, 1, 0, 5), 20)
	wantNear(t, "half of the last", driven(c, 0, 5, 13), 10)
	wantNear(t, "a point", driven(c, 3, 5, 10), 7)
	wantNear(t, "a cell that saw no car", drivenAllDay(c, 4), 0)

	run.Horizon = &source.Span{Begin: 8 * hour, End: 9 * hour}
	c = build(t, config.DefaultCity(), mapOf(highStreet()), run)
	wantLine(t, c.Notes.WarningLines(), "no traffic at all")
	wantNear(t, "the estimate in its place", drivenAllDay(c, 1), 0.075*estimated)
}

func TestAnEdgesCountIsOfOneDirection(t *testing.T) {
	east := source.Road{Class: source.Primary, OneWay: true, Lanes: 1, Line: through(0, 0, 4, 0)}
	west := source.Road{Class: source.Primary, OneWay: true, Lanes: 1, Line: through(4, 0, 0, 0)}
	net := trafficOf(source.KindSUMO, source.Traffic{Line: west.Line, Intervals: []source.Interval{during(0, fullDay, 100)}})
	net.Roads = []source.Road{east, west}
	wantNear(t, "a cell's day", drivenAllDay(build(t, config.DefaultCity(), net), 2), 6100*cellKm)
}

func TestACountStaysOnARoadThatIsLeftOut(t *testing.T) {
	settings := config.DefaultCity()
	settings.Roads = "primary"
	c := build(t, settings, mapOf(highStreet(), source.Road{Class: source.Residential, Line: through(0, 0.2, 4, 0.2)}),
		trafficOf(source.KindCounts, source.Traffic{Line: through(2, 0.2), Daily: 300}))
	wantNear(t, "the main road", drivenAllDay(c, 2), estimated)
	wantLine(t, c.Notes.WarningLines(), "a road that --roads leaves out")
}

func TestCountsThatMissTheMapNameTheCause(t *testing.T) {
	for phrase, point := range map[string]orb.Point{
		"latitude and longitude are swapped":                                  swapped(at(2, 0)),
		"projected, not longitude and latitude":                               {571666, 5539109},
		"off the map: they span 2.0000,48.0000,2.0000,48.0000 and the map sp": {2, 48},
	} {
		counts := trafficOf(source.KindCounts, source.Traffic{Line: orb.LineString{point}, Daily: 1})
		wantRefusal(t, config.DefaultCity(), []*source.Data{mapOf(highStreet()), counts}, "traffic.csv", phrase)
	}
	across := trafficOf(source.KindCounts, source.Traffic{Line: through(2, -1, 2, 1), Daily: 1})
	wantRefusal(t, config.DefaultCity(), []*source.Data{mapOf(highStreet()), across}, "none of its lines runs along a road")
}

func TestCountsInANetsOwnMetres(t *testing.T) {
	counts := trafficOf(source.KindCounts,
		source.Traffic{Line: orb.LineString{{100 + 3*cellSide, 0}}, Daily: 500},
		source.Traffic{Measure: source.Density, Area: orb.MultiPolygon{{{{400, -50}, {700, -50}, {700, 50}, {400, 50}, {400, -50}}}}, Daily: 1},
		source.Traffic{Measure: source.Density, Area: orb.MultiPolygon{{{{700, -50}, {1100, -50}, {1100, 50}, {700, 50}, {700, -50}}}}, Daily: 3})
	counts.Planar = true
	onEarth := &source.Data{Kind: source.KindSUMO, Roads: []source.Road{highStreet()}, Net: &source.Net{Projection: home.String(), Offset: [2]float64{100, 0}}}
	nowhere := &source.Data{Kind: source.KindSUMO, Planar: true, Roads: []source.Road{{Class: source.Primary, Line: orb.LineString{{0, 0}, {4 * cellSide, 0}}}}}
	for _, net := range []*source.Data{onEarth, nowhere} {
		c := build(t, config.DefaultCity(), net, counts)
		for i, want := range []float64{estimated / 2, 1.5 * estimated, 500 * cellKm} {
			wantNear(t, "a cell's day", drivenAllDay(c, i+1), want)
		}
	}
	wantRefusal(t, config.DefaultCity(), []*source.Data{mapOf(highStreet()), counts}, "--counts-crs", "no SUMO net")
}
