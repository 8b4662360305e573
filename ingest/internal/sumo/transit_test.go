package sumo

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func TestBusesAreKnownByClassDistributionOrLine(t *testing.T) {
	data := withRoutes(t, `<route id="r" edges="ab bd"/>
		<vehicle id="class" type="ideal" depart="0" route="r"/>
		<vehicle id="old" type="legacy" depart="10" route="r"/>
		<vehicle id="inside" type="nested" depart="20" route="r"/>
		<vehicle id="listed" type="byName" depart="30" route="r"/>
		<vehicle id="line" line="7" depart="40" route="r"/>
		<vehicle id="tram" type="t" depart="50" route="r"/>
		<vehicle id="wired" type="trolley" depart="60" route="r"/>
		<vehicle id="train" type="s" depart="0" route="r"/>
		<vehicle id="cab" type="taxi" line="taxi" depart="0" route="r"/>
		<vehicle id="decoy" type="bus" depart="0" route="r"/>
		<flow id="mixed" type="quarter" begin="100" period="10" number="8" route="r"/>
		<vTypeDistribution id="byName" vTypes="ideal legacy"/>
		<vTypeDistribution id="quarter" vTypes="bus ideal" probabilities="3 1"/>
		<vTypeDistribution id="nested"><vType id="n" vClass="bus"/><vType id="never" probability="0"/></vTypeDistribution>
		<vType id="legacy" vClass="public_transport"/><vType id="t" vClass="tram"/><vType id="s" vClass="rail_urban"/>
		<vType id="trolley" vClass="bus" guiShape="bus/trolley"/><vType id="taxi" vClass="taxi"/><vType id="bus" vClass="passenger"/>
		<calibrator id="c"><flow id="notDemand" type="ideal" number="5" route="r"/></calibrator>`)
	if got, want := departures(data), "class@0 old@10 inside@20 listed@30 line@40 tram@50 wired@60 mixed.2@120 mixed.6@160"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	fleet := data.Fleet
	if fleet.Vehicles[4].Trips[0].Line != "7" || fleet.Vehicles[5].Mode != "tram" || !slices.Equal(fleet.ModesPresent, []string{"bus", "rail", "tram", "trolleybus"}) {
		t.Errorf("vehicles %v, modes %v", fleet.Vehicles, fleet.ModesPresent)
	}
	wantNear(t, "the kilometres of the taxi, the decoy and six of the mix", trafficFrom(data, everywhere, 0, day), 8*2, 1e-9)
}

func TestFlowsAreExpandedWithinTheSpan(t *testing.T) {
	for flow, want := range map[string]string{
		`begin="1000" end="1900" period="300"`:          "f.0@1000 f.1@1300 f.2@1600",
		`begin="0:20:00" end="1901" period="0:05:00"`:   "f.0@1200 f.1@1500 f.2@1800",
		`begin="1000" end="2000" number="4"`:            "f.0@1000 f.1@1250 f.2@1500 f.3@1750",
		`begin="1000" end="1000" number="2"`:            "f.0@1000 f.1@1000",
		`begin="1000" period="60" number="2"`:           "f.0@1000 f.1@1060",
		`number="2"`:                                    "f.0@1000 f.1@2800",
		`vehsPerHour="3"`:                               "f.0@1000 f.1@2200 f.2@3400",
		`begin="1000" end="1300" probability="0.01"`:    "f.0@1000 f.1@1100 f.2@1200",
		`begin="1000" end="1300" period="exp(0.005)"`:   "f.0@1000 f.1@1200",
		`begin="0" end="99999" period="1500"`:           "f.0@1500 f.1@3000 f.2@4500",
		`begin="1000" end="2000" vehsPerHour="0"`:       "",
		`begin="4600" end="1000000000" period="0.0001"`: "",
	} {
		data := folder{
			"a.sumocfg": `<configuration><n v="net"/><r v="routes"/><b v="1000"/><e v="4600"/></configuration>`,
			"net":       town(nowhere), "routes": routes(`<flow id="f" type="ideal" from="ab" to="ce" ` + flow + `/>`),
		}.read(t)
		if departures(data) != want || data.Fleet.Departures != len(strings.Fields(want)) {
			t.Errorf("%s: got %s, want %s", flow, departures(data), want)
		}
	}
	data := withRoutes(t, `<interval begin="60" end="3660"><flow id="f" type="ideal" vehsPerHour="7" from="ab" to="ce"/></interval>
		<flow id="allDay" type="ideal" period="3600" from="bd" to="dc"/>`)
	if data.Fleet.Departures != 7+24 {
		t.Errorf("got %s", departures(data))
	}
}

func TestTripsTakeTheFastestWayThatTheirClassMayUse(t *testing.T) {
	const bus = `type="ideal" departPos="0" `
	data := withRoutes(t, `<busStop id="north" lane="dc_0" endPos="500"/><busStop id="west" lane="ab_0" endPos="300"/>
		<taz id="z1" edges="ab"/><taz id="z2"><tazSink id="ce"/><tazSink id="ea"/></taz>
		<trip id="direct" `+bus+`depart="0" from="ab" to="ce"/>
		<trip id="via" `+bus+`depart="1000" from="ab" via="bd" to="ce"/>
		<trip id="stop" `+bus+`depart="2000" from="ab" to="ce"><stop busStop="north" duration="0"/></trip>
		<trip id="stopsOnly" type="ideal" departPos="stop" depart="3000"><stop busStop="west"/><stop busStop="north"/></trip>
		<trip id="round" `+bus+`depart="4000" from="ab" to="ab"><stop lane="ab_0" endPos="900"/><stop busStop="west"/></trip>
		<trip id="zones" `+bus+`depart="5000" fromTaz="z1" toTaz="z2"/>
		<trip id="junctions" `+bus+`depart="6000" fromJunction="b" toJunction="c"/>
		<trip id="viaJunction" `+bus+`depart="7000" from="ab" viaJunctions="d" to="ce" departEdge="2"/>
		<trip id="car" depart="0" from="ab" to="ce"/>`)
	wantAt(t, data, "direct", 150, 1500, 0)
	wantAt(t, data, "via", 1150, 1000, 500)
	wantAt(t, data, "stop", 2150, 1000, 500)
	wantAt(t, data, "stopsOnly", 3100, 1000, 300)
	wantAt(t, data, "round", 4620, 200, 0)
	wantAt(t, data, "zones", 5290, 2900, 0)
	wantAt(t, data, "junctions", 6050, 1500, 0)
	wantAt(t, data, "viaJunction", 7150, 1000, 500)
	wantNear(t, "the car's kilometres, round the bus lane", trafficFrom(data, everywhere, 0, day), 5, 1e-9)
}

func TestStopsAreTimedAsInSUMO(t *testing.T) {
	const bus = `type="ideal" departPos="0" `
	data := withRoutes(t, `<route id="named" edges="ab bc ce"><stop busStop="s" until="200"/></route>
		<route id="loop" edges="ab bc ce ea" repeat="1" cycleTime="1000"><stop busStop="s" until="100"/></route>
		<routeDistribution id="either"><route refId="named" probability="0"/><route edges="ab bd"/></routeDistribution>
		<vehicle id="duration" `+bus+`depart="0"><route edges="ab bc"/><stop busStop="s" duration="60"/></vehicle>
		<vehicle id="until" `+bus+`depart="1000"><route edges="ab bc"/><stop busStop="s" duration="5" until="0:20:00"/></vehicle>
		<vehicle id="late" `+bus+`depart="2000"><route edges="ab bc"/><stop edge="ab" endPos="-500" duration="30" until="2010"/></vehicle>
		<vehicle id="relative" `+bus+`depart="3000" route="named"/>
		<flow id="f" `+bus+`begin="4000" period="500" number="2" from="ab" to="bc"><stop trainStop="s" until="4200"/></flow>
		<vehicle id="loop" `+bus+`depart="5000" route="loop"/>
		<vehicle id="waypoint" `+bus+`depart="7000"><route edges="ab bc"/><stop lane="ab_0" speed="10" duration="99"/></vehicle>
		<vehicle id="part" `+bus+`depart="8000" route="named" departEdge="1" arrivalEdge="1" arrivalPos="500"/>
		<vehicle id="chosen" `+bus+`depart="9000" route="either"/>
		<vehicle id="once" `+bus+`depart="10000"><route edges="ab bc ce ea" repeat="1"><stop busStop="s" duration="100"/></route></vehicle>
		<busStop id="s" lane="ab_0" startPos="480" endPos="500"/>`)
	for _, c := range []struct {
		id      string
		time, x float64
	}{
		{"duration", 25, 250}, {"duration", 100, 500}, {"duration", 130, 700},
		{"until", 1190, 500}, {"until", 1220, 700}, {"late", 2100, 700}, {"relative", 3220, 700},
		{"f.0", 4220, 700}, {"f.1", 4690, 500}, {"f.1", 4720, 700},
		{"loop", 5120, 700}, {"loop", 6090, 500}, {"loop", 6120, 700}, {"waypoint", 7150, 1500}, {"part", 8040, 1400},
		{"once", 10770, 700},
	} {
		wantAt(t, data, c.id, c.time, c.x, 0)
	}
	wantAt(t, data, "chosen", 9150, 1000, 500)
	if at := whereIs(data, "part", 8052); !math.IsNaN(at[0]) {
		t.Errorf("still at %v after its arrival", at)
	}
}

func TestALanesLengthIsStretchedOverItsShape(t *testing.T) {
	net := strings.Replace(town(nowhere), `length="1000"`, `length="250"`, 1)
	data := folder{"net": net, "routes": routes(`<trip id="b" type="ideal" depart="0" departPos="0" from="ab" to="bc">
		<stop lane="ab_0" endPos="200" duration="60"/></trip>`)}.read(t)
	wantAt(t, data, "b", 10, 400, 0)
	wantAt(t, data, "b", 50, 800, 0)
	wantAt(t, data, "b", 135, 1500, 0)
}

func TestABusAcceleratesAndKeepsToItsTopSpeed(t *testing.T) {
	data := withRoutes(t, `<vType id="slow" vClass="bus" accel="0.1" maxSpeed="5" sigma="0"/>
		<trip id="b" type="slow" depart="0" departPos="0" from="ab" to="bc"/>`)
	wantAt(t, data, "b", 50, 125, 0)
	wantAt(t, data, "b", 150, 625, 0)
}

func TestABusWaitsAtARedLight(t *testing.T) {
	lit := func(program string) string {
		return strings.Replace(town(nowhere), `<connection from="ab" to="bc"`, program+`<connection from="ab" to="bc" tl="t" linkIndex="1"`, 1)
	}
	const phases = `<phase duration="90" state="rG"/><phase duration="210" minDur="60" state="Gr"/></tlLogic>`
	const fixed = `<tlLogic id="t" type="static" programID="0">` + phases
	for name, c := range map[string]struct {
		net, additional string
		green           float64
	}{
		"fixed":    {lit(fixed), "", 300},
		"actuated": {lit(`<tlLogic id="t" type="actuated">` + phases), "", 150},
		"shifted":  {lit(fixed), `<tlLogic id="t" programID="0" offset="-100"/>`, 200},
		"replaced": {lit(fixed), `<tlLogic id="t" programID="1"><phase duration="9" state="GG"/></tlLogic>`, 100},
	} {
		t.Run(name, func(t *testing.T) {
			// A real bus's brakes matter: it must begin to stop in time.
			data := folder{"net": c.net, "routes": routes(c.additional + `<vType id="t" vClass="bus" accel="100" sigma="0"/>
				<trip id="b" type="t" depart="0" departPos="0" from="ab" to="bc"/>`)}.read(t)
			wantAt(t, data, "b", c.green, 1000, 0)
			wantAt(t, data, "b", c.green+50, 1500, 0)
		})
	}
}

func TestBusesHoldOneAnotherUp(t *testing.T) {
	const trip = `type="ideal" departPos="0" from="ab" to="bc"`
	data := withRoutes(t, `<busStop id="s" lane="ab_0" startPos="488" endPos="500"/>
		<trip id="first" depart="0" `+trip+`><stop busStop="s" duration="100"/></trip>
		<trip id="second" depart="10" `+trip+`><stop busStop="s" duration="100"/></trip>
		<trip id="express" depart="20" `+trip+`/>
		<trip id="parked" depart="1000" `+trip+`><stop busStop="s" duration="100" parking="true"/></trip>
		<trip id="passing" depart="1010" `+trip+`/>
		<flow id="together" begin="2000" end="2000" number="11" `+trip+`/>`)
	wantAt(t, data, "first", 160, 600, 0)
	wantAt(t, data, "second", 150+moveUp+110, 600, 0)
	wantAt(t, data, "express", 140, 500, 0)
	wantAt(t, data, "passing", 1080, 700, 0)
	if ahead := whereIs(data, "together.0", 2090)[0] - whereIs(data, "together.10", 2090)[0]; !(ahead >= 100) {
		t.Errorf("the first of eleven buses is %g m ahead of the last", ahead)
	}
}
