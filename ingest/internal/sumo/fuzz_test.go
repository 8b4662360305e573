package sumo

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

const demandSeed = `<busStop id="s" lane="ab_0" startPos="480" endPos="500"/><taz id="z" edges="ab bd"/>
<tlLogic id="t" type="actuated" offset="3"><phase duration="30" minDur="5" state="G" next="1"/><phase duration="9" state="r"/></tlLogic>
<vTypeDistribution id="m" vTypes="ideal car" probabilities="1 2"><vType id="car" length="4" maxSpeed="30" speedFactor="norm(1,0.1)"/></vTypeDistribution>
<route id="r" edges="ab bc ce ea" repeat="2" cycleTime="700"><stop busStop="s" until="100" duration="5"/></route>
<routeDistribution id="d" routes="r"><route edges="bd dc" probability="2"/></routeDistribution>
<vehicle id="v" type="ideal" depart="0:00:10" route="r" departPos="stop" departSpeed="max" departEdge="0" arrivalPos="-5"/>
<interval begin="0" end="900"><flow id="f" type="m" route="d" period="exp(0.01)"/></interval>
<flow id="g" line="1" number="3" end="600" fromTaz="z" via="dc" toJunction="e"><stop edge="dc" endPos="9" speed="3"/></flow>`

// fuzzOne fuzzes one file of a scenario whose other files are sound.
func fuzzOne(f *testing.F, others folder, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	files, err := Files(others.write(f))
	must(f, err)
	fuzzed := source.File{Name: "fuzzed", Path: filepath.Join(f.TempDir(), "fuzzed")}
	req := request(append(files, fuzzed))
	req.Limits.Departures, req.Streets, req.Buildings = 200, true, true
	f.Fuzz(func(t *testing.T, text string) {
		must(t, os.WriteFile(fuzzed.Path, []byte(text), 0o600))
		data, err := Read(t.Context(), req)
		if err == nil {
			checkPromises(t, data)
		} else if !fault.IsInput(err) {
			t.Fatalf("not an input fault: %v", err)
		}
	})
}

// checkPromises checks what the gridder relies on.
func checkPromises(t *testing.T, data *source.Data) {
	sound := func(what string, v float64) {
		if !(v >= 0) || math.IsInf(v, 0) {
			t.Fatalf("%s is %g", what, v)
		}
	}
	// The stored form checks that nodes run beside lines, and that bans name ways.
	_, err := source.Encode(data)
	must(t, err)
	if data.Horizon != nil {
		sound("the horizon's length", data.Horizon.End-data.Horizon.Begin)
	}
	for _, traffic := range data.Traffic {
		for _, in := range traffic.Intervals {
			sound("an interval's length", in.End-in.Begin)
			sound("traffic", in.Value)
		}
	}
	if data.Fleet == nil {
		return
	}
	for _, v := range data.Fleet.Vehicles {
		for _, trip := range v.Trips {
			var before source.Mark
			for _, mark := range data.Fleet.Timings[trip.Timing] {
				sound("a step in time", mark.Seconds-before.Seconds)
				sound("a step along the path", mark.Meters-before.Meters)
				before = mark
			}
			sound("the path beyond the last mark", slices.Max(data.Fleet.Paths[trip.Path].Meters)-before.Meters+1e-3)
		}
	}
}

func litTown(location string) string {
	return strings.Replace(town(location), `<connection from="ab" to="bc"`, `<junction id="b" x="1000" y="0"/>
		<edge id=":b" function="internal"><lane id=":b_0" speed="5" length="9" shape="1000,0 1000,1"/></edge>
		<tlLogic id="t"><phase duration="40" state="r"/><phase duration="40" state="g"/></tlLogic>
		<connection from=":b" to="bc" fromLane="0" toLane="0"/><connection via=":b_0" tl="t" linkIndex="0" state="m" from="ab" to="bc"`, 1)
}

func FuzzConfig(f *testing.F) {
	fuzzOne(f, folder{"net": town(nowhere), "routes": routes(demandSeed)},
		`<configuration><net-file value="net"/><routes>routes; net</routes><begin v="0:0:5"/><end value="1:0:0:0"/><scale value="2"/></configuration>`)
}

func FuzzNet(f *testing.F) {
	fuzzOne(f, folder{"routes": routes(demandSeed)}, litTown(nowhere), litTown(inUTM))
}

func FuzzRoutes(f *testing.F) {
	fuzzOne(f, folder{"net": litTown(nowhere)}, routes(demandSeed))
}

func FuzzPolygons(f *testing.F) {
	fuzzOne(f, folder{"net": town(inUTM)}, shapes(house, houseInDegrees), shapes("<location "+inUTM+"/>", house))
}

func fcdSeed(position func(float64) string) string {
	return strings.Join(strings.SplitAfter(fcdOf(position), "\n")[:3], "") + "</fcd-export>"
}

func FuzzFCD(f *testing.F) {
	fuzzOne(f, folder{"net": town(inUTM)}, fcdSeed(inMetres), fcdSeed(inDegrees))
}

var edgeDataSeed = meandata(`<edge id="ab" sampledSeconds="30" speed="9" left="3"/>`,
	`<edge id="bc"><lane id="bc_0" entered="2" departed="1"/></edge><edge id="ce" count="4"/>`)

func FuzzEdgeData(f *testing.F) {
	fuzzOne(f, folder{"net": town(nowhere)}, edgeDataSeed)
}
