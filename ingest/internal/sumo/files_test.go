package sumo

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"rsuplan/internal/source"
)

func gzipped(t *testing.T, text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write([]byte(text))
	must(t, errors.Join(err, w.Close()))
	return out.String()
}

func configured(t *testing.T) folder {
	return folder{
		"run/a.sumocfg": `<sumoConfiguration><input><net-file value="../nets/town.net.xml.gz"/>
			<route-files value="bus.rou.xml , more%20buses.xml"/><additional>sub\types.xml</additional></input>
			<output><fcd-output value="absent.xml"/></output><time><begin value="23:50:00"/><end v="1:00:10:00"/></time></sumoConfiguration>`,
		"nets/town.net.xml.gz": gzipped(t, town(nowhere)),
		"run/sub/types.xml":    `<add><include href="bus.rou.xml"/></add>`,
		"run/sub/bus.rou.xml":  ideal,
		"run/bus.rou.xml": `<routes><trip id="early" type="ideal" depart="23:49:59" from="ab" to="ce"/>
			<trip id="late" type="ideal" depart="87000" from="ab" to="ce"/></routes>`,
		"run/more buses.xml": `<routes><trip id="night" type="ideal" depart="1:00:01:00" from="ab" to="ce"/></routes>`,
	}
}

func TestConfigSetsTheFilesAndTheHorizon(t *testing.T) {
	data := configured(t).read(t)
	if *data.Horizon != (source.Span{Begin: 85800, End: 87000}) || departures(data) != "night@86460" || data.Fleet.Departures != 1 {
		t.Errorf("horizon %v, departures %s", data.Horizon, departures(data))
	}
}

func TestAWorkerNeedsOnlyNamesAndContents(t *testing.T) {
	given := configured(t).write(t)
	files, err := Files([]string{filepath.Dir(given[0]), given[0]})
	must(t, err)
	if got, want := names(files), "a.sumocfg, ../nets/town.net.xml.gz, sub/types.xml, sub/bus.rou.xml, bus.rou.xml, more buses.xml"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	want, err := Read(t.Context(), request(files))
	must(t, err)
	for i := range files {
		moved := filepath.Join(t.TempDir(), strconv.Itoa(i))
		must(t, os.Rename(files[i].Path, moved))
		files[i].Path = moved
	}
	if got, err := Read(t.Context(), request(files)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the copies read differently: %v", err)
	}
	_, err = Read(t.Context(), request(files[:len(files)-1]))
	wantFault(t, err, "more%20buses.xml")
}

func TestFilesOfOneNameAreKeptApart(t *testing.T) {
	files, err := Files(folder{"a/x.xml": "<routes/>", "b/x.xml": `<routes><include href="x.xml"/></routes>`}.write(t))
	if err != nil || names(files) != "x.xml, 2/x.xml" {
		t.Errorf("got %s, %v", names(files), err)
	}
}

func TestWithNoEndTheScenarioRunsUntilTheLastArrival(t *testing.T) {
	data := withRoutes(t, `<trip id="b" type="ideal" depart="1000" departPos="0" from="ab" to="ce"/>`)
	if *data.Horizon != (source.Span{End: 1320}) {
		t.Errorf("got %v, want 0 to 1320", data.Horizon)
	}
	if data := (folder{"net": town(inUTM)}).read(t); data.Horizon != nil || data.Fleet != nil || data.Traffic != nil {
		t.Error("a net alone should leave time, transit and traffic to other files")
	}
}

func TestFaultsThatWouldMakeThePlanWrong(t *testing.T) {
	net := town(nowhere)
	for want, files := range map[string]folder{
		`a.sumocfg: it names "gone.xml"`:  {"a.sumocfg": `<configuration><net-file value="gone.xml"/></configuration>`},
		`names "part.xml"`:                {"net": net, "r": `<routes><include href="part.xml"/></routes>`},
		`begin cannot be "7:30"`:          {"a.sumocfg": `<configuration><begin value="7:30"/></configuration>`},
		"not after it begins":             {"a.sumocfg": `<configuration><begin value="60"/><end value="60"/></configuration>`},
		"no SUMO net is given":            {"r": routes("")},
		"several nets: a, b":              {"a": net, "b": net},
		"give it as --osm":                {"map": "<osm/>"},
		"input of netconvert":             {"e": "<edges/>"},
		`root element is "tripinfos"`:     {"net": net, "t": `<tripinfos><tripinfo id="1"/></tripinfos>`},
		"cut off":                         {"net": net[:len(net)/2]},
		"r, line 2: the file is cut off":  {"net": net, "r": "<routes>\n<trip id='1' depart='0' from='ab' to='ce'/>"},
		"HTML page":                       {"net": "<!DOCTYPE html><html>"},
		"no edges":                        {"net": "<net/>"},
		`speed of <lane> cannot be "1,5"`: {"net": strings.Replace(net, `speed="10"`, `speed="1,5"`, 1)},
		`no vClass "Bus"`:                 {"net": net, "r": routes(`<vType id="t" vClass="Bus"/>`)},
		"routes were made for net":        {"net": net, "r": routes(`<vehicle id="1" depart="0"><route edges="x y"/></vehicle>`)},
		`busStop "s" is not defined`:      {"net": net, "r": routes(`<trip id="1" type="ideal" depart="0" from="ab" to="ce"><stop busStop="s"/></trip>`)},
		"--limit-departures":              {"net": net, "r": routes(`<flow id="f" type="ideal" period="0.001" from="ab" to="ce"/>`)},
		"more than a year":                {"net": net, "r": routes(`<trip id="1" depart="1e9" from="ab" to="ce"/>`)},
	} {
		_, err := files.try(t)
		wantFault(t, err, want)
	}
	_, err := Files([]string{filepath.Join(t.TempDir(), "absent")})
	wantFault(t, err, "no such file")
	_, err = Files([]string{t.TempDir()})
	wantFault(t, err, "no .sumocfg")
}

func TestFaultsOfSingleVehiclesAreGroupedWarnings(t *testing.T) {
	data := withRoutes(t, `<trip id="ok" type="ideal" depart="0" from="ab" to="ce"/>
		<trip id="1" type="ideal" depart="0" from="ab" to="gone"/>
		<trip id="2" type="ideal" depart="0" from="gone" to="ce"/>
		<trip id="3" type="ideal" depart="soon" from="ab" to="ce"/>
		<trip id="4" type="ideal" depart="0" from="ab" to="df"/>
		<vehicle id="5" type="ideal" depart="0" route="gone"/>
		<trip id="ok" type="ideal" depart="9" from="ab" to="ce"/>
		<trip id="6" depart="triggered" line="mine" from="ab" to="ce"/>
		<flow id="7" type="ideal" from="ab" to="ce"/>`)
	if departures(data) != "ok@0" {
		t.Errorf("got %s", departures(data))
	}
	for _, want := range []string{
		"not in the net (2 times, lines 3, 4)", "depart is missing or cannot be read (line 5)", "no way over the lanes",
		"route is not defined", "used before", "no time of departure", "period, number",
	} {
		wantWarning(t, data, want)
	}
}

func TestReadStopsWhenCancelled(t *testing.T) {
	files, err := Files(folder{"net": town(nowhere)}.write(t))
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, request(files)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
