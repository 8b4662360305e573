package report

import (
	"bytes"
	"html"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/fault"
	"rsuplan/internal/output/scene"
	"rsuplan/model"
)

var markup = regexp.MustCompile(`(?s)<script.*?</script>|<style.*?</style>|<[^>]*>`)

// wording is a page's text, with one space wherever there was markup.
func wording(page string) string {
	return strings.Join(strings.Fields(html.UnescapeString(markup.ReplaceAllString(page, " "))), " ")
}

func wantWords(t *testing.T, page string, phrases ...string) {
	t.Helper()
	text := wording(page)
	for _, phrase := range phrases {
		if unwanted, ok := strings.CutPrefix(phrase, "!"); ok == strings.Contains(text, unwanted) {
			t.Errorf("want %q in: %s", phrase, text)
		}
	}
	for _, broken := range []string{"NaN", "Inf%", "ZgotmplZ", "%!"} {
		if strings.Contains(page[strings.Index(page, "<body>"):strings.Index(page, "</footer>")], broken) {
			t.Errorf("the page holds %q", broken)
		}
	}
}

func TestReportOfEveryKindOfCity(t *testing.T) {
	for name, test := range map[string]struct {
		change func(*city.City, *model.Plan)
		// want are phrases of the page; one that begins with ! must be absent.
		want []string
	}{
		"a bare instance": {func(*city.City, *model.Plan) {}, []string{
			"Buy 1 static unit, 1 transit unit and 1 controllable unit, for 50 of a budget of 60.",
			"covers 80.0% of all traffic; in the cell model, no plan can pass 90.0%", "at least 88.8% of the best",
			"1 static covers 30.0% for 10", "1 transit covers 7.50% for 10", "1 controllable covers 42.5% for 30",
			"a greedy plan of static units alone covers 64.0%", "--max-transit 0 --max-controllable 0", "Static only, greedy 2 static 64.0%", "Algorithm 1 3 static 70.0%",
			"From 70.0% to 100%; 80.0% over all.", "At least once in 40 minutes 100%",
			"S1 Mill Lane 50.00000, 10.00000 10 17.5%", "T1 Bus 7 Vehicle bus-7 · 1 trip, 00:00–00:20",
			"C1 From Cell 1 to Quay Road 0.4 km in 1 move", "!OpenStreetMap", "Covered Traffic: light",
		}},
		"a map with counts": {func(c *city.City, _ *model.Plan) {
			c.FromOSM, c.MeasuredShare, c.Chained, c.Frame = true, 0.25, true, &city.Frame{}
			c.Roads = []city.Road{{Line: orb.LineString{{0, 0.5}, {3, 0.5}}}}
			c.Notes = fault.Notes{Read: []string{"3 roads"}, Warnings: []fault.Warning{{File: "stops.txt", Cause: "a stop has no place", Count: 2}}}
		}, []string{"© OpenStreetMap contributors", "25.0% of the traffic is measured", "inferred by chaining", "Covered Roads", "Read 3 roads", "stops.txt: a stop has no place (2 times)"}},
		"a net with no projection": {func(c *city.City, _ *model.Plan) {
			c.Instance.Centers, c.Frame, c.StartSeconds = nil, &city.Frame{Origin: orb.Point{100, 0}}, 7*3600
		}, []string{"x, y in the SUMO net", "Mill Lane 300, 200", "07:00 to 07:40", "estimated from the roads, not measured"}},
		"cells alone": {func(c *city.City, plan *model.Plan) {
			c.Instance.Centers, c.Instance.CellMeters, c.Streets, c.Duties = nil, 0, nil, nil
			plan.Static[0].Street, plan.Transit = "", []model.TransitUnit{{ID: "bus-7"}}
		}, []string{"column, row", "S1 Cell 0 0, 0", "Vehicle bus-7 on the map for 50.0% of the time", "!radio range"}},
		"an empty plan": {func(_ *city.City, plan *model.Plan) {
			*plan = model.Plan{Params: plan.Params, Alternatives: []model.Alternative{{Name: "static"}}}
			plan.Params.Budget = 4
		}, []string{"Buy nothing", "The budget of 4 is below every price; the cheapest unit costs 10", "!Shopping list"}},
		"existing units and depots": {func(_ *city.City, plan *model.Plan) {
			plan.Params.ExistingCells, plan.Params.DepotCells = []int{2}, []int{1}
		}, []string{"Keep 1 unit already installed", "1 existing covers 40.0%", "E1 Quay Road", "Depot"}},
		"one kind": {func(_ *city.City, plan *model.Plan) { plan.Transit, plan.Controllable, plan.Cost = nil, nil, 60 },
			[]string{"for the whole budget of 60", "no mix was found that does better than static units alone", "Static only 1 static 80.0%"}},
		"one kind allowed": {func(_ *city.City, plan *model.Plan) {
			plan.Transit, plan.Controllable, plan.Params.MaxTransit, plan.Params.MaxControllable = nil, nil, new(0), new(0)
		}, []string{"!no mix was found"}},
		"a target out of reach": {func(_ *city.City, plan *model.Plan) { plan.Params.TargetCoverage = 0.95 },
			[]string{"The target of 95.0% was not reached", "!of a budget of"}},
		"a window longer than the day": {func(_ *city.City, plan *model.Plan) { plan.Params.WindowSlots = 99 },
			[]string{"at least once in 40 minutes, however briefly", "Covered at every moment", "Window 40 minutes"}},
	} {
		t.Run(name, func(t *testing.T) {
			c := street()
			plan := blend(c)
			test.change(c, plan)
			files := rendered(t)(Render(Input{Title: "Quayside", City: c, Plan: plan}))
			wantWords(t, files[ReportFile], test.want...)
			if read, err := model.ReadPlan(strings.NewReader(files[PlanFile])); err != nil || read.NSTC != plan.NSTC {
				t.Errorf("plan.json reads back as %v, %v", read, err)
			}
		})
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `</script><b id="x">=1+1`
	c := street()
	c.Streets[0], c.Duties[0].Trips[0].Line, c.Duties[0].Trips[0].ID = name, name, name
	plan := blend(c)
	o := OutcomeOf(c, plan)
	for _, page := range []string{
		rendered(t)(Render(Input{Title: name, Scenario: name, City: c, Plan: plan, Notes: fault.Notes{Read: []string{name}}}))[ReportFile],
		rendered(t)(RenderRegion(name, []Row{{City: name, Scenario: name, Dir: name, Outcome: &o}, {City: name, Cause: name}}))[IndexFile],
		rendered(t)(RenderSweep(Sweep{Title: name, Flag: "window", Points: []Point{{Value: name, Dir: name, Outcome: o}}}))[ReportFile],
	} {
		if strings.Contains(page, `<b id=`) {
			t.Errorf("a name became markup in %s", page)
		}
		wantWords(t, page, name)
	}
}

func TestANoteIsShownOnce(t *testing.T) {
	c := street()
	c.Notes.Assumed = []string{"a flat profile"}
	page := rendered(t)(Render(Input{City: c, Plan: blend(c), Notes: c.Notes}))[ReportFile]
	if n := strings.Count(page, "a flat profile"); n != 1 {
		t.Errorf("the note is shown %d times", n)
	}
}

func TestCoverageByKindAddsUpToTheScore(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		slots := 1 + random.IntN(30)
		c, plan := generated(random, 1+random.IntN(4), slots, 1+random.IntN(slots), random.IntN(8))
		window := 1 + random.IntN(slots)
		s, err := scene.New(c, plan)
		if err != nil {
			t.Fatal(err)
		}
		shares := scene.Merged(s.Windows(window)).Shares()
		// Each kind gets what it adds to the kinds before it.
		var soFar []model.Visits
		credited := 0.0
		for k := range scene.Kinds {
			for i, visits := range plan.Units(c.Instance) {
				if s.Units[i].Kind == k {
					soFar = append(soFar, visits)
				}
			}
			credited += shares[k]
			if want := model.Score(c.Instance, window, soFar...); math.Abs(credited-want) > 1e-12 {
				t.Fatalf("up to %v units, window %d of %d slots: %v, want %v", k, window, slots, credited, want)
			}
		}
	}
}

func TestRenderRepeatsItself(t *testing.T) {
	c, plan := generated(rand.New(rand.NewPCG(3, 4)), 6, 90, 7, 10)
	in := Input{City: c, Plan: plan}
	if !maps.Equal(rendered(t)(Render(in)), rendered(t)(Render(in))) {
		t.Error("two renders of one plan differ")
	}
}

func TestWeightsBySlotDoNotSwellThePage(t *testing.T) {
	size := func(periodSlots int) int {
		c, plan := generated(rand.New(rand.NewPCG(5, 6)), 20, 1440, periodSlots, 0)
		return len(rendered(t)(Render(Input{City: c, Plan: plan}))[ReportFile])
	}
	if hourly, bySlot := size(60), size(1); bySlot > hourly*3/2 {
		t.Errorf("the page takes %d bytes with weights by the slot, and %d by the hour", bySlot, hourly)
	}
}

// BenchmarkRender sets all three files beside plan.json alone, and ten times the city and its units
// beside the city.
func BenchmarkRender(b *testing.B) {
	random := rand.New(rand.NewPCG(7, 8))
	c, plan := generated(random, 115, 1440, 60, 100)
	largeCity, largePlan := generated(random, 362, 1440, 60, 1000)
	var alone, whole, large time.Duration
	timed := func(sum *time.Duration, work func() error) {
		start := time.Now()
		if err := work(); err != nil {
			b.Fatal(err)
		}
		*sum += time.Since(start)
	}
	for b.Loop() {
		timed(&alone, func() error { return plan.WriteJSON(new(bytes.Buffer)) })
		timed(&whole, func() error { _, err := Render(Input{City: c, Plan: plan}); return err })
		timed(&large, func() error { _, err := Render(Input{City: largeCity, Plan: largePlan}); return err })
	}
	b.ReportMetric(whole.Seconds()*1000/float64(b.N), "ms/city")
	b.ReportMetric(float64(whole)/float64(alone), "x-plan.json")
	b.ReportMetric(float64(large)/float64(whole), "x-for-10x-city")
}
