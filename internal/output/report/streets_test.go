package report

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/output/scene"
	"rsuplan/internal/streets"
	"rsuplan/internal/testkit/block"
	"rsuplan/model"
)

func TestReportOnStreets(t *testing.T) {
	files := rendered(t)(Render(Input{City: block.City(), Plan: block.Plan()}))
	wantWords(t, files[ReportFile],
		"street model radio range 150 m", "of all traffic; in the street model, no plan can pass 90.0%", "covered every minute",
		"1 static covers 37.5% for 10", "S1 High Street / Back Lane 0.00000, 10.00000", "2.2 km, 07:00–07:04 Route sheet",
		"Served streets", "8 street points and 1 building", "!at every moment", "!cell", "!To keep this page small")
	for _, want := range []string{
		`"point":0,"street":"High Street / Back Lane"},"geometry":{"type":"Point","coordinates":[10,0]}`,
		`"coordinates":[[[10.001797,0],[10.002695,0]]]}`,
		`"kilometers":2.2},"geometry":{"type":"MultiLineString","coordinates":[[[10,0],[10.000898,0],[10.001797,0],[10.001797,0.000904],`,
	} {
		if !strings.Contains(files[GeoJSONFile], want) {
			t.Errorf("no %s in:\n%s", want, files[GeoJSONFile])
		}
	}

	bare := &city.City{Network: block.City().Network}
	bare.Network.LonLat, bare.Network.Buildings = nil, nil
	wantWords(t, rendered(t)(Render(Input{City: bare, Plan: block.Plan()}))[ReportFile], "x, y in metres", "S1 Point 0 0, 0", "no buildings are known", "!Buildings")
}

func TestABoundNamesItsModelOnEveryPage(t *testing.T) {
	var released Outcome
	if err := json.Unmarshal([]byte(`{"nstc":0.5,"nstc_bound":0.6,"static":1,"window_slots":1,"slots":4,"slot_seconds":60}`), &released); err != nil {
		t.Fatal(err)
	}
	onStreets := OutcomeOf(block.City(), block.Plan())
	region := func(outcomes ...*Outcome) string {
		var rows []Row
		for _, o := range outcomes {
			rows = append(rows, Row{City: o.Model, Outcome: o})
		}
		return rendered(t)(RenderRegion("", rows))[IndexFile]
	}
	wantWords(t, region(&released), "no plan can pass in the cell model")
	wantWords(t, region(&released, &onStreets), "no plan can pass in its own model", "limit 60.0% in cells", "limit 90.0% on streets")
	wantWords(t, rendered(t)(RenderSweep(Sweep{Flag: "budget", Points: []Point{{Value: "50", Number: 50, Outcome: onStreets}}}))[ReportFile],
		"no plan can pass in the street model")
}

func TestABareInstancesLinksAreEachDrawnOnce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		in := &streets.Instance{Points: make([][2]float64, 9), Weights: streets.Weights{Scale: make([]float64, 9)}}
		undrawn := map[[2]int32]bool{}
		for range random.IntN(14) {
			if a, b := random.Int32N(9), random.Int32N(9); a != b {
				in.Links, undrawn[[2]int32{min(a, b), max(a, b)}] = append(in.Links, streets.Link{From: a, To: b}), true
			}
		}
		for _, way := range chainLinks(in) {
			for i, b := range way.Points[1:] {
				ends := [2]int32{min(way.Points[i], b), max(way.Points[i], b)}
				if !undrawn[ends] {
					t.Fatalf("%v: %v is no link, or is drawn twice", in.Links, ends)
				}
				delete(undrawn, ends)
			}
		}
		if len(undrawn) > 0 {
			t.Fatalf("%v: %v are not drawn", in.Links, undrawn)
		}
	}
}

func TestRunsOfBits(t *testing.T) {
	set := streets.Set{Words: []int32{1, 2, 3, 5}, Bits: []uint64{1<<63 | 0b110, ^uint64(0), 1, 1 << 63}}
	if got, want := appendRuns(nil, set, 70), []int{-5, 2, 60, 66, 190, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAPageThatWouldBeTooLargeKeepsWhatIsNearThePoles(t *testing.T) {
	c := block.City()
	c.Network.Buildings = append([][][2]float64{{{5000, 0}, {5010, 0}, {5000, 10}}}, c.Network.Buildings...)
	plan := block.Plan()
	s, err := scene.New(c, plan)
	if err != nil {
		t.Fatal(err)
	}
	poleAlone, err := scene.New(c, &model.Plan{Model: model.Streets, Static: plan.Static})
	if err != nil {
		t.Fatal(err)
	}
	var cut, pole streetMap
	if cut.packReach(s, numberingOf(s), 1) || !pole.packReach(poleAlone, numberingOf(s), 100) || !slices.Equal(cut.Reach, pole.Reach) {
		t.Errorf("the reach kept is %v, and the pole's %v", cut.Reach, pole.Reach)
	}
	var near packed
	near.add(4, 40, 40, 320, 0, 0, 120, -320, 0)
	if cut.packBuildings(s, 1) || !slices.Equal(cut.Buildings, near) {
		t.Errorf("the buildings kept are %v", cut.Buildings)
	}
}
