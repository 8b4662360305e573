package sumo

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

const oneCar = `<trip id="car" depart="0" from="ab" to="ab"/>`

func TestDemandThatIsNotFollowedIsNamed(t *testing.T) {
	for body, want := range map[string]string{
		`<calibrator id="k" edge="ab"><flow begin="0" end="99" vehsPerHour="360"/></calibrator>`:        "inside a <calibrator>",
		`<person id="p" depart="0"><walk edges="ab"/><personTrip to="ce" modes="public car"/></person>`: "by car or taxi",
		`<personFlow id="p" number="9"><ride from="ab" to="ce" lines="taxi"/></personFlow>`:             "by car or taxi",
		`<rerouter id="r" edges="ab"><interval end="9"><closingReroute id="bd"/></interval></rerouter>`: "closures",
		`<interval begin="0" end="9"><edgeRelation from="ab" to="bd" probability="1"/></interval>`:      "turn ratios",
		`<morning><trip id="t" depart="0" from="ab" to="ce"/></morning>`:                                "does not know",
		`<flow id="f" from="ab" end="100" number="9"/>`:                                                 "jtrrouter",
		`<flow id="f" from="ab" to="gone" end="100" number="9"/>`:                                       "lacks the 9 of 10 motor vehicles",
		`<flow id="f" from="ab" to="df" end="100" number="4"/>`:                                         "lacks the 4 of 5 motor vehicles",
	} {
		data := withRoutes(t, body+oneCar)
		wantWarning(t, data, want)
		wantNear(t, "the one car's kilometres", trafficFrom(data, everywhere, 0, day), 1, 1e-9)
	}
	harmless := `<person id="p" depart="0"><ride from="ab" to="ce" lines="7"/></person><calibrator id="k" edge="ab"/><poi id="x"/>`
	if said := (folder{"net": town(inUTM), "routes": routes(harmless + oneCar)}).read(t).Notes.Warnings; len(said) > 0 {
		t.Errorf("got %v", said)
	}
	calibrator := routes(`<calibrator id="k" edge="ab"><flow vehsPerHour="360"/></calibrator>`)
	wantWarning(t, folder{"net": town(nowhere), "routes": calibrator}.read(t), "calibrator")
	if said := (folder{"net": town(inUTM), "routes": calibrator, "output": edgeDataSeed}).read(t).Notes.Warnings; len(said) > 0 {
		t.Errorf("with the simulation's output: %v", said)
	}
	_, err := folder{"net": town(nowhere), "routes": routes(`<flow id="f" from="ab" end="100" number="9"/>`)}.try(t)
	wantFault(t, err, "jtrrouter")
}

func TestWhatAConfigLeavesOutIsNamed(t *testing.T) {
	for option, want := range map[string]string{`<begin value="600"/>`: "every car departs outside", `<load-state value="s.xml"/>`: "<load-state>"} {
		config := `<configuration><net-file value="net"/><route-files value="routes"/>` + option + `</configuration>`
		wantWarning(t, folder{"net": town(nowhere), "routes": routes(oneCar), "a.sumocfg": config}.read(t), want)
	}
}

func TestATypesScaleMultipliesItsCars(t *testing.T) {
	data := withRoutes(t, `<vType id="many" scale="2.5"/><trip id="car" type="many" depart="0" from="ab" to="ab"/>`)
	wantNear(t, "kilometres", trafficFrom(data, everywhere, 0, day), 2.5, 1e-9)
}

func TestCarsInABussClassAreNotTransit(t *testing.T) {
	data := withRoutes(t, `<vType id="short" vClass="bus" length="4.5"/><vType id="sedan" vClass="bus" guiShape="passenger/sedan"/>
		<busStop id="s" lane="bc_0"/>
		<trip id="a" type="short" depart="0" from="bc" to="bc"/><trip id="b" type="sedan" depart="0" from="bc" to="bc"/>
		<trip id="lined" type="short" line="7" depart="1" from="ab" to="ce"/>
		<trip id="calling" type="short" depart="2" from="ab" to="ce"><stop busStop="s"/></trip>
		<trip id="long" type="ideal" depart="3" from="ab" to="ce"/>`)
	if got := departures(data); got != "lined@1 calling@2 long@3" {
		t.Errorf("the transit is %s", got)
	}
	wantNear(t, "the cars' kilometres in the bus lane", trafficFrom(data, around(1000, 0), 0, day), 2, 1e-9)
	wantWarning(t, data, "is taken for a car")
	wantWarning(t, data, "by its vClass alone")
}

func TestAFolderStandsForItsConfigUnderAnyOfItsNames(t *testing.T) {
	for _, name := range []string{"town.sumo.cfg", "town.SUMOCFG", "town.sumocfg.xml"} {
		given := folder{name: `<configuration><net-file value="net"/></configuration>`, "net": town(nowhere), "town.netc.cfg": ""}.write(t)
		if files, err := Files([]string{filepath.Dir(given[0])}); err != nil || len(files) != 2 || files[0].Name != name {
			t.Errorf("%s: got %v, %v", name, files, err)
		}
	}
}

func TestFCDInTheNetsProjection(t *testing.T) {
	var fcd strings.Builder
	for second := range 3 {
		fmt.Fprintf(&fcd, `<timestep time="%d"><vehicle id="c" type="car" x="%d" y="5316300.224" speed="10"/></timestep>`, second, 500000+10*second)
	}
	data := folder{"net": town(inUTM), "fcd": "<fcd-export>" + fcd.String() + "</fcd-export>"}.read(t)
	wantNear(t, "longitude", data.Traffic[0].Line[0][0], 9.0001, 1e-4)
	wantNear(t, "latitude", data.Traffic[0].Line[0][1], 48, 1e-5)
	wantNear(t, "kilometres", trafficFrom(data, everywhere, 0, day), 0.03, 1e-4)
}
