package job

import (
	"bytes"
	"os"
	"reflect"
	"strings"
	"testing"

	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

var (
	params = model.Params{
		Budget: 330, CostStatic: 4999.5, CostTransit: 3, CostControllable: 30, WindowSlots: 15, TargetCoverage: 0.5, ClosedTours: true,
		MaxStatic: new(0), MaxControllable: new(2), DepotCells: []int{4, 1}, ExistingCells: []int{9}, Sites: []model.Site{{Cell: 2, Cost: 0.1}},
	}
	routes = []problem.Route{{16, 16, 17, 33}, {40, 40, 40, 40}}
	bought = problem.Selection{Static: []problem.Spot{20, 18}, Transit: []int32{3}, Routes: routes, Value: 1 << 40, Cost: 77}
)

func checkGolden[T interface{ Encode() []byte }](t *testing.T, name string, want T, decode func([]byte) (T, error)) {
	t.Helper()
	if strings.HasSuffix(name, "-2.bin") && os.Getenv("RSUPLAN_TEST_UPDATE") != "" {
		_ = os.WriteFile("testdata/"+name, want.Encode(), 0o644)
	}
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	current := data[0] == want.Encode()[0]
	if got, err := decode(data); err != nil || !reflect.DeepEqual(got, want) || current && !bytes.Equal(want.Encode(), data) {
		t.Errorf("%s: %v; read %+v", name, err, got)
	}
	for size := range data {
		if _, err := decode(data[:size]); err == nil {
			t.Errorf("%s: its first %d bytes were taken for the whole", name, size)
		}
	}
	data[0] = want.Encode()[0] + 2
	if _, err := decode(data); err == nil || !strings.Contains(err.Error(), "version") {
		t.Errorf("%s: a newer version gave %v", name, err)
	}
}

func TestGoldenJobsOpenWhole(t *testing.T) {
	onStreets := params
	onStreets.Shift, onStreets.AddedPoints = &[2]float64{60, 90.5}, []model.AddedPoint{{Point: 9, X: -1.5, Y: 2}}
	onStreets.MinDistrictCoverage, onStreets.Districts = 0.25, []model.District{{Cells: [][2]int{{0, 3}, {7, 7}}}, {Cells: [][2]int{{2, 5}}}}
	for version, params := range map[string]model.Params{"1": params, "2": onStreets} {
		path := PathOrder{Params: params, Taken: routes, Shard: 1, Shards: 2}
		cover := CoverOrder{Step: Improve, Params: params, Plan: bought, Seed: 5, Work: 6, Ceiling: 7}
		if version != "1" {
			path.More, path.Bought = 7, bought
			cover.Bought, cover.Emphasis, cover.Pool = bought, problem.Emphasis{0, 2.5}, routes
		}
		checkGolden(t, "path-"+version+".bin", path, DecodePath)
		checkGolden(t, "cover-"+version+".bin", cover, DecodeCover)
		checkGolden(t, "answer-"+version+".bin", Answer{bought, 99}, DecodeAnswer)
	}
}
