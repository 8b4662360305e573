package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// unaffordable is a price above the budget, which forbids a kind to rsuplan and the baseline alike.
const unaffordable = 999

func withoutRoutes(s scenario) scenario {
	s.Controllable = unaffordable
	return s
}

func (l *lab) data(name string) string { return filepath.Join(l.shared, "data", name) }

// roughPorto returns the path of Porto's streets as the reference tool makes them.
func (l *lab) roughPorto() string {
	path := l.path("porto-streets.json")
	if _, err := os.Stat(path); err != nil {
		l.run("sh", "-c", `"$0" "$1" "$2" "$3" "$4" > "$5"`, scipyPython, l.tool("make_streets.py"), l.data(portoMap), l.data(portoFeed), portoDate, path)
	}
	return path
}

// versusGreedy plans a street instance beside the reference greedy, and has the reference check the plan.
func (l *lab) versusGreedy(name string, s scenario, runs int) measure {
	theirs := median(runs, func() measure { return l.run(l.path("streets"), append([]string{"baseline"}, s.words()...)...) })
	var greedy struct {
		NSTC float64 `json:"nstc"`
	}
	l.fail(json.Unmarshal(theirs.output, &greedy))
	ours, plan := l.plan(s, runs)
	l.run(l.path("streets"), "check", s.Instance, filepath.Join(l.path("out"), "plan.json"))
	l.print(fmt.Sprintf("%s, %v\n  %.2fx the greedy's time (%.2f s against %.2f s), %.0f MB; %.3fx its score of %.6f\n  %s",
		name, s, ours.seconds/theirs.seconds, ours.seconds, theirs.seconds, ours.megabytes, plan.NSTC/greedy.NSTC, greedy.NSTC, quality(plan)))
	return ours
}

func portoStreets(l *lab) {
	routes := quarterHour(l.roughPorto())
	minute := withoutRoutes(routes)
	minute.Window = 1
	l.versusGreedy("Porto", routes, 3)
	l.versusGreedy("Porto", minute, 3)
	one := l.versusGreedy("Porto", withoutRoutes(routes), 3)

	large := withoutRoutes(quarterHour(l.path("ten-portos.json")))
	// In a process of its own, so that this one stays small: a child's peak memory starts at its parent's.
	l.run(os.Args[0], "-tile", routes.Instance, large.Instance)
	ten, plan := l.plan(large, 1)
	l.print(fmt.Sprintf("  ten times the city: %.1fx the time (%.1f s), %.1fx the memory (%.0f MB)\n    %s",
		ten.seconds/one.seconds, ten.seconds, ten.megabytes/one.megabytes, ten.megabytes, quality(plan)))
}

// streetCities returns the flags of each real city, after its name.
func (l *lab) streetCities() (cities [][]string) {
	var listed []struct {
		Name, OSM, SUMO, Date string
		GTFS                  []string
	}
	text, err := os.ReadFile(l.data("cities.json"))
	l.fail(err)
	l.fail(json.Unmarshal(text, &listed))
	for _, c := range listed {
		flags := []string{c.Name, "--sumo", l.data(c.SUMO)}
		if c.OSM != "" {
			flags = []string{c.Name, "--osm", l.data(c.OSM), "--date", c.Date}
		}
		for _, feed := range c.GTFS {
			flags = append(flags, "--gtfs", l.data(feed))
		}
		cities = append(cities, flags)
	}
	return append(cities,
		[]string{"sumo-erlangen", "--sumo", l.data("sumo-erlangen/erlangen.sumo.cfg")},
		[]string{"baltimore", "--osm", l.data("counted/baltimore/roads.osm.pbf")},
		[]string{"geneva", "--osm", l.data("counted/geneva/roads.osm.pbf")})
}

func cities(l *lab) {
	for _, city := range l.streetCities() {
		s := quarterHour(l.path(city[0] + ".json"))
		l.cold(append([]string{"grid", "--model", "streets", "--out", s.Instance}, city[1:]...)...)
		l.versusGreedy(city[0], withoutRoutes(s), 1)
		l.versusGreedy(city[0], s, 1)
	}
}

// poles compares plans of static units alone with their proven optima.
func poles(l *lab) {
	for _, osm := range []string{"helsinki/Helsinki.osm.pbf", "counted/geneva/roads.osm.pbf"} {
		instance, counts := l.path("poles.json"), []int{5, 10, 20}
		l.cold("grid", "--model", "streets", "--osm", l.data(osm), "--out", instance)
		exact := l.run("sh", "-c", `"$0" reach "$1" | "$2" "$3" `+strings.Trim(fmt.Sprint(counts), "[]"), l.path("streets"), instance, scipyPython, l.tool("exact_poles.py"))
		optima := make([]float64, len(counts))
		l.fail(json.Unmarshal(exact.output, &optima))
		for i, count := range counts {
			_, plan := l.plan(scenario{Instance: instance, Budget: count, Static: 1, Transit: unaffordable, Controllable: unaffordable, Window: 1}, 1)
			l.print(fmt.Sprintf("%s, %d poles: the plan is %.5f of the optimum, and the bound %.5f", osm, count, plan.NSTC/optima[i], plan.NSTCBound/optima[i]))
		}
	}
}
