package sumo

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

func (f folder) readStreets(t *testing.T) *source.Data {
	t.Helper()
	data, err := Read(t.Context(), f.streetRequest(t))
	must(t, err)
	return data
}

func TestEachEdgeIsAOneWayStreet(t *testing.T) {
	net := strings.NewReplacer(
		`<connection from="ab" to="bc"`, `<junction id="b" type="traffic_light_right_on_red" x="1000" y="0"/><junction id="d" type="priority" x="1000" y="1000"/>
			<roundabout nodes="b d" edges="bd"/><connection from="ab" to="bc"`,
		`<lane id="dc_0"`, `<param key="tunnel" value="yes"/><lane id="taxis" allow="taxi" speed="20" shape="0,0 1,1"/><lane id="dc_0"`,
	).Replace(town(nowhere))
	data := folder{"net": net}.readStreets(t)
	var got []string
	for _, w := range data.Streets.Ways {
		got = append(got, fmt.Sprintln(w.ID, w.Nodes, "cars", w.Cars, "buses", w.Buses, "public", w.Public, w.SpeedLimit, w.Ramp, w.NoWaiting, w.Underground))
	}
	want := `ab [1 2] cars 1 buses 1 public true 10 true false false
bc [2 3] cars 0 buses 1 public false 10 false false false
ce [3 4] cars 1 buses 1 public true 10 false false false
bd [2 5] cars 1 buses 1 public true 10 false true false
dc [5 0 3] cars 1 buses 1 public true 10 false true true
ea [4 1] cars 1 buses 1 public true 10 false false false
`
	if strings.Join(got, "") != want || !reflect.DeepEqual(data.Streets.Signals, []int64{2}) || data.Roads != nil {
		t.Errorf("got signals %v and\n%s", data.Streets.Signals, strings.Join(got, ""))
	}
	if busLane := data.Streets.Ways[1]; busLane.Class != source.Service || busLane.Trams != source.Forward {
		t.Errorf("the bus lane is %+v", busLane)
	}
}

func TestATurnThatNoConnectionGivesToCarsIsBanned(t *testing.T) {
	const turn = `<connection from="ab" to="bd"`
	for replacement, want := range map[string]string{
		turn:                            "[]",
		turn + ` allow="bus"`:           "[{[0 3] [2] false}]",
		turn + ` disallow="passenger"`:  "[{[0 3] [2] false}]",
		`<connection from="ab" to="bc"`: "[{[0 3] [2] false}]",
		`<edge id=":b" function="internal"><lane id=":b_0" allow="bus" shape="0,0 1,1"/></edge>` + turn + ` via=":b_0"`: "[{[0 3] [2] false}]",
	} {
		data := folder{"net": strings.Replace(town(nowhere), turn, replacement, 1)}.readStreets(t)
		if got := fmt.Sprint(data.Streets.Bans); got != want {
			t.Errorf("%s: got %s, want %s", replacement, got, want)
		}
	}
	wantWarning(t, folder{"net": strings.ReplaceAll(town(nowhere), "<connection", "<other")}.readStreets(t), "no <connection>")
}

const (
	house          = `<poly id="h" type="building" fill="1" shape="0,0 20,0 20,10 0,0"/>`
	houseInDegrees = `<poly id="g" type="building.house" geo="true" shape="9,48 9.001,48 9,48.001 9,48"/>`
)

func shapes(parts ...string) string { return "<shapes>" + strings.Join(parts, "\n") + "</shapes>" }

func TestWhichPolygonsAreBuildings(t *testing.T) {
	for poly, want := range map[string]int{
		house:         1,
		house + house: 1,
		`<poly type="Building.yes" fill="1" shape="0,0 20,0 20,10"/>`:                                     1,
		`<poly type="shop" shape="0,0 20,0 20,10 0,0"><param key="building" value="retail"/></poly>`:      1,
		`<poly type="building" shape="0,0 20,0 20,10 0,0"><param key="building" value="roof"/></poly>`:    0,
		`<poly type="building" fill="0" shape="0,0 20,0 20,10"/>`:                                         0,
		`<poly type="building" fill="1" shape="0,0 20,0"/><poly type="building" fill="1" shape="a,b c"/>`: 0,
		strings.Replace(house, "building", "building.roof", 1):                                            0,
		strings.Replace(house, "building", "leisure.park", 1):                                             0,
	} {
		got := folder{"net": town(nowhere), "shapes": shapes(poly)}.readStreets(t).Buildings
		if len(got) != want || want == 1 && !got[0].Equal(orb.Ring{{0, 0}, {20, 0}, {20, 10}}) {
			t.Errorf("%s: got %v", poly, got)
		}
	}
	drawn := `<poly type="building" fill="0" shape="0,0 20,0 20,10 0,10 0.3,0.6"/>`
	if got := (folder{"net": town(nowhere), "shapes": shapes(drawn)}).readStreets(t).Buildings; len(got) != 1 || len(got[0]) != 5 {
		t.Errorf("an outline that all but closes: got %v", got)
	}
	if cells := (folder{"net": town(nowhere), "shapes": shapes(house)}).read(t); cells.Buildings != nil {
		t.Errorf("cells get %v", cells.Buildings)
	}
}

func TestPolygonsArePlacedOnEarth(t *testing.T) {
	shifted := `<location ` + strings.Replace(inUTM, "-500000", "-499900", 1) + `/><poly type="building" fill="1" shape="100,0 120,0 120,10"/>`
	for _, text := range []string{house, houseInDegrees, shifted} {
		corner := folder{"net": town(inUTM), "shapes": shapes(text)}.readStreets(t).Buildings[0][0]
		wantNear(t, "longitude", corner[0], 9, 1e-6)
		wantNear(t, "latitude", corner[1], 48, 1e-6)
	}
	alone, err := ReadBuildings(t.Context(), folder{"shapes": shapes(shifted)}.streetRequest(t))
	must(t, err)
	wantNear(t, "longitude with no net", alone.Buildings[0][0][0], 9, 1e-6)

	_, err = ReadBuildings(t.Context(), folder{"shapes": shapes(house)}.streetRequest(t))
	wantFault(t, err, "no <location>")
	_, err = Read(t.Context(), folder{"net": town(nowhere), "shapes": shapes(houseInDegrees)}.streetRequest(t))
	wantFault(t, err, "no known place on Earth")
	req := folder{"net": town(inUTM), "shapes": shapes(house, houseInDegrees)}.streetRequest(t)
	req.Limits.Buildings = 1
	_, err = Read(t.Context(), req)
	wantFault(t, err, "--limit-buildings")
}
