package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"rsuplan/internal/testkit"
)

var streetChecker = sync.OnceValues(func() (string, error) {
	path := filepath.Join(scratch, "bin", "streets-"+programName())
	build := exec.Command("go", "build", "-buildvcs=false", "-o", path, ".")
	build.Dir = filepath.Join(testkit.Root(), "..", "shared", "tools", "streets")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return path, nil
})

// checkOnStreets has the independent checker pass a street plan.
func (u *user) checkOnStreets(instance, plan string) {
	u.Helper()
	testkit.Path(u, "tools", "streets")
	checker, err := streetChecker()
	u.must(err)
	u.finish(0, u.other(checker, "check", instance, plan)).says("ok: nstc")
}

func TestRealStreetsPassTheChecker(t *testing.T) {
	testkit.Full(t)
	data := testkit.Path(t, "data")
	list, err := os.ReadFile(filepath.Join(data, "cities.json"))
	if err != nil {
		t.Fatal(err)
	}
	type files struct {
		Name, OSM, SUMO, Date, Counts string
		GTFS                          []string
	}
	for _, city := range append(decode[[]files](t, string(list)),
		files{Name: "erlangen", SUMO: "sumo-erlangen/erlangen.sumo.cfg"},
		files{Name: "baltimore", OSM: "counted/baltimore/roads.osm.pbf", Counts: "counted/baltimore/counts.csv"},
		files{Name: "geneva", OSM: "counted/geneva/roads.osm.pbf", Counts: "counted/geneva/counts.csv"},
	) {
		t.Run(city.Name, func(t *testing.T) {
			t.Parallel()
			u, flags := newUser(t), []string{"--model", "streets"}
			add := func(flag string, paths ...string) {
				for _, path := range paths {
					if path != "" {
						flags = append(flags, flag, filepath.Join(data, path))
					}
				}
			}
			add("--osm", city.OSM)
			add("--sumo", city.SUMO)
			add("--counts", city.Counts)
			if add("--gtfs", city.GTFS...); city.Date != "" {
				flags = append(flags, "--date", city.Date)
			}
			u.run("grid --out instance.json", flags...)
			// A route costs what a pole does, so that the plan has some to check.
			u.run("plan --budget 60 --cost-controllable 10 --max-controllable 2 --window 15m --effort fast --out out", flags...)
			u.checkOnStreets("instance.json", "out/plan.json")
		})
	}
}

func TestAPlanFromFilesChecksAgainstTheirInstance(t *testing.T) {
	testkit.Full(t)
	t.Parallel()
	u := newUser(t)
	u.run("demo --model streets --out town").says("no plan can pass", "rsuplan plan --model streets")
	u.write("existing.csv", "lon,lat\n-14.0021,47.0012\n")
	const places = " --sites town/sites.csv --existing existing.csv "
	const scenario = "--depots town/depots.csv --shift 07:00-09:00 --budget 60 --cost-transit 20 --cost-controllable 5 --max-controllable 1 --window 15m --effort fast "
	u.run("grid --model streets --out instance.json "+town+places).says("Points", "Links", "Buildings")
	for out, city := range map[string]string{"files": "--model streets " + town, "instance": "--instance instance.json "} {
		u.run("plan --out " + out + " " + city + places + scenario)
		u.checkOnStreets("instance.json", out+"/plan.json")
		u.run("evaluate --plan " + out + " " + town)
	}
	u.exits(2, "evaluate --model cells --plan files "+town).tells("made with --model streets")
	u.run("grid --out cells.json " + town)
	u.exits(2, "evaluate --instance cells.json --plan files").tells("a plan in the street model", "the city is given in the cell model")
	u.exits(2, "plan --instance cells.json --budget 9 --shift 07:00-09:00 --out out").tells("--shift", "street model")
	u.exits(2, "grid --out cells.json "+town+places).tells("--model streets")
}
