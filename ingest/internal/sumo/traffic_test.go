package sumo

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

// fcdOf writes 120 steps of 10 s, from 7:00. A bus drives east at 2 m/s. For the first half three cars
// pass x = 200 at 10 m/s, and for the second one stands at x = 2500. A person and a bicycle count for nothing.
func fcdOf(position func(x float64) string) string {
	var out strings.Builder
	out.WriteString("<fcd-export>\n")
	for step := range 120 {
		fmt.Fprintf(&out, `<timestep time="%s"><person id="p" %s speed="1"/><vehicle id="bike" type="DEFAULT_BIKETYPE" %[2]s speed="5"/>`,
			clock(float64(25200+10*step)), position(1500))
		fmt.Fprintf(&out, `<vehicle id="7.0" type="pt_CityBus" %s speed="2"/>`, position(float64(20*step)))
		for car := range 3 {
			if step < 60 {
				fmt.Fprintf(&out, `<vehicle id="c%d.%d" type="business" %s speed="10"/>`, step, car, position(200))
			}
		}
		if step >= 60 {
			fmt.Fprintf(&out, `<vehicle id="stuck" type="car" %s speed="0"/>`, position(2500))
		}
		out.WriteString("</timestep>\n")
	}
	return out.String() + "</fcd-export>"
}

func inMetres(x float64) string { return fmt.Sprintf(`x="%g" y="0"`, x) }

// degreesPerMetre is along the x axis of the net at inUTM.
const degreesPerMetre = 1 / 74625.35 / 0.9996

func inDegrees(x float64) string { return fmt.Sprintf(`x="%.7f" y="48"`, 9+x*degreesPerMetre) }

func TestFCDGivesTrajectoriesAndWeights(t *testing.T) {
	for name, files := range map[string]folder{
		"metres, no projection": {"net": town(nowhere), "fcd": fcdOf(inMetres)},
		"metres":                {"net": town(inUTM), "fcd": fcdOf(inMetres)},
		"degrees":               {"net": town(inUTM), "fcd": fcdOf(inDegrees)},
		"degrees, no net":       {"fcd": fcdOf(inDegrees)},
	} {
		t.Run(name, func(t *testing.T) {
			data := files.read(t)
			near := func(x float64) orb.Bound {
				if data.Planar {
					return orb.Point{x, 0}.Bound().Pad(3)
				}
				return orb.Point{9 + x*degreesPerMetre, 48}.Bound().Pad(3 * degreesPerMetre)
			}
			if *data.Horizon != (source.Span{Begin: 25200, End: 26400}) || departures(data) != "7.0@25200" {
				t.Fatalf("horizon %v, fleet %s", data.Horizon, departures(data))
			}
			if at := whereIs(data, "7.0", 25200+555); !near(1110).Contains(at) || len(data.Fleet.Timings[0]) > 4 {
				t.Errorf("the bus is at %v, with %d marks for a steady drive", at, len(data.Fleet.Timings[0]))
			}
			wantNear(t, "the early kilometres", trafficFrom(data, near(200), 25200, 25800), 18, 0.02)
			wantNear(t, "the standing car's", trafficFrom(data, near(2500), 25800, 26400), 0.6, 0.001)
			wantNear(t, "all kilometres", trafficFrom(data, everywhere, 0, day), 18.6, 0.02)
		})
	}
}

func TestFCDTakesClassesAndLinesFromTheRouteFiles(t *testing.T) {
	data := folder{"net": town(nowhere), "fcd": fcdOf(inMetres), "routes": routes(`<vType id="pt_CityBus"/><vType id="car" vClass="tram"/>
		<flow id="7" type="pt_CityBus" line="X7" begin="25200" number="5" from="ab" to="ce"/>`)}.read(t)
	if v := data.Fleet.Vehicles; departures(data) != "7.0@25200 stuck@25800" || v[0].Trips[0].Line != "X7" || v[1].Mode != "tram" {
		t.Errorf("got %v", v)
	}
}

func TestAVehicleMissingFromFCDIsNowhere(t *testing.T) {
	text := "<fcd-export>"
	for _, time := range []int{0, 10, 20, 600, 610} {
		text += fmt.Sprintf(`<timestep time="%d"><vehicle id="b" type="bus" x="%d" y="0"/></timestep>`, time, time)
	}
	data := folder{"net": town(nowhere), "fcd": text + "</fcd-export>"}.read(t)
	wantAt(t, data, "b", 605, 605, 0)
	if at := whereIs(data, "b", 300); !math.IsNaN(at[0]) || data.Fleet.Departures != 1 || data.Traffic != nil {
		t.Errorf("at %v, %d departures, traffic %v", at, data.Fleet.Departures, data.Traffic)
	}
}

func meandata(intervals ...string) string {
	text := "<meandata>"
	for i, edges := range intervals {
		text += fmt.Sprintf(`<interval begin="%d" end="%d">%s</interval>`, 3600+900*i, 4500+900*i, edges)
	}
	return text + "</meandata>"
}

func TestOutputThatDoesNotFitIsRefused(t *testing.T) {
	small := func(x float64) string { return inMetres(x / 20) }
	far := func(x float64) string { return inMetres(x + 9000) }
	early := `<configuration><n v="net"/><a v="out"/><end v="600"/></configuration>`
	for want, files := range map[string]folder{
		"no net is given":          {"fcd": fcdOf(small)},
		"no known place on Earth":  {"net": town(nowhere), "fcd": fcdOf(inDegrees)},
		"outside net":              {"net": town(inUTM), "fcd": fcdOf(far)},
		"holds no <vehicle>":       {"net": town(inUTM), "fcd": `<fcd-export><timestep time="0"/></fcd-export>`},
		"go back in time":          {"net": town(inUTM), "fcd": strings.Replace(fcdOf(inMetres), "7:10:00", "7:00:00", 1)},
		"no vehicle in the scenar": {"a.sumocfg": early, "net": town(inUTM), "out": fcdOf(inMetres)},
		"outside the scenario's":   {"a.sumocfg": early, "net": town(inUTM), "out": meandata(`<edge id="ab" entered="1"/>`)},
		"none of its edges":        {"net": town(inUTM), "out": meandata(`<edge id="x" entered="1"/>`)},
		"turn counts":              {"net": town(inUTM), "out": meandata(`<edgeRelation from="ab" to="bc" count="1"/>`)},
	} {
		_, err := files.try(t)
		wantFault(t, err, want)
	}
}

func TestEdgeDataGivesWeightsThatVaryOverTime(t *testing.T) {
	// A car of 5 m is sampled for 100.5 s on 1000 m at 10 m/s.
	data := folder{"net": town(nowhere), "routes": routes(`<trip id="car" depart="3600" from="ce" to="ce"/>`), "out": meandata(
		`<edge id="ab" sampledSeconds="3015" speed="10" left="30"/><edge id="bd" sampledSeconds="0" entered="0"/>`,
		`<edge id="ab"><lane id="ab_0" sampledSeconds="201" speed="5"/><lane id="ab_1" sampledSeconds="201" speed="10"/></edge>`,
	)}.read(t)
	wantNear(t, "the first quarter", trafficFrom(data, everywhere, 3600, 4500), 30, 1e-9)
	wantNear(t, "the second", trafficFrom(data, everywhere, 4500, 5400), 3, 1e-9)
	if *data.Horizon != (source.Span{Begin: 3600, End: 5400}) || len(data.Traffic) != 1 || !data.Traffic[0].Complete {
		t.Errorf("horizon %v, traffic %v", data.Horizon, data.Traffic)
	}
}

func TestEdgeDataOfSomeEdgesLeavesTheRestToBeEstimated(t *testing.T) {
	for _, edges := range []string{
		`<edge id="dc" entered="90"/><edge id="ea" count="0"/>`,
		`<edge id="dc" sampledSeconds="18045" speed="10" left="90"/><edge id="ea" sampledSeconds="0"/>`,
	} {
		data := folder{"net": town(nowhere), "cars": meandata(edges), "lorries": meandata(`<edge id="dc" entered="10"/>`)}.read(t)
		wantNear(t, "the vehicles that pass", trafficFrom(data, around(1000, 1000), 0, day), 100, 1e-9)
		if len(data.Traffic) != 2 || data.Traffic[0].Complete || data.Traffic[0].Measure != source.Passing {
			t.Errorf("got %v, want a count and a measured zero", data.Traffic)
		}
	}
}

func TestCarRoutesGiveWeightsThatVaryOverTime(t *testing.T) {
	data := withRoutes(t, `<vType id="bike" vClass="bicycle"/>
		<routeDistribution id="split"><route edges="dc" probability="1"/><route edges="ce" probability="3"/></routeDistribution>
		<flow id="morning" begin="7:00:00" end="8:00:00" vehsPerHour="1e9" from="ab" to="ab"/>
		<flow id="noon" begin="12:00:00" end="13:00:00" probability="0.1" route="split"/>
		<vehicle id="commuter" depart="15:00:00"><route edges="ea ab bd"/><stop lane="ab_0" until="20:00:00"/></vehicle>
		<flow id="cyclists" type="bike" number="99" from="bd" to="df"/>`)
	wantNear(t, "the morning", trafficFrom(data, around(0, 0), 7*3600, 8*3600), 1e9, 1)
	wantNear(t, "the morning's edge at noon", trafficFrom(data, around(0, 0), 9*3600, 14*3600), 0, 0)
	wantNear(t, "a quarter of noon, over 2 km", trafficFrom(data, around(1000, 1000), 12*3600, 13*3600), 180, 1e-6)
	wantNear(t, "the rest of noon", trafficFrom(data, around(2000, 0), 12*3600, 13*3600), 270, 1e-6)
	wantNear(t, "the commuter's way home", trafficFrom(data, around(1000, 0), 20*3600, day), 1, 1e-6)
	wantNear(t, "before it", trafficFrom(data, around(1000, 0), 0, 20*3600), 0, 0)
}

func TestFCDBeatsEdgeDataAndRoutesFillIn(t *testing.T) {
	carsOnly := strings.ReplaceAll(fcdOf(inMetres), "pt_CityBus", "DEFAULT_BIKETYPE")
	data := folder{
		"net": town(nowhere), "fcd": carsOnly, "out": meandata(`<edge id="ab" entered="9"/>`),
		"routes": routes(`<trip id="b" type="ideal" depart="25300" from="ab" to="ce"/><trip id="c" depart="25300" from="ab" to="ce"/>`),
	}.read(t)
	wantNear(t, "all kilometres", trafficFrom(data, everywhere, 0, day), 18.6, 0.02)
	wantWarning(t, data, "out: not used")
	if departures(data) != "b@25300" {
		t.Errorf("got %s", departures(data))
	}
}

func TestFCDWithNoTypesSaysThatBusesAreNotKnown(t *testing.T) {
	data := folder{"net": town(nowhere), "fcd": strings.ReplaceAll(fcdOf(inMetres), " type=", " kind=")}.read(t)
	wantWarning(t, data, "--fcd-output.attributes")
}
