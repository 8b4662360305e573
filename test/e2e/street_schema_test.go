package e2e

import "testing"

func TestStreetOutputMatchesTheSchemas(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("village.osm", page(t, "testdata/village.osm"))
	u.write("sites.csv", page(t, "testdata/sites.csv"))
	u.write("places.csv", "lon,lat\n10.5,50.2501\n")
	const city = " --model streets --osm village.osm --range 100 --sites sites.csv --existing places.csv"
	u.run("grid --out instance.json" + city)
	u.run("plan --out out --budget 9 --cost-controllable 1 --window 15m --shift 07:00-08:00 --depots places.csv --max-controllable 1 --effort fast" + city)
	u.conforms("streets", "instance.json")
	u.conforms("street-plan", "out/plan.json")
	contains(t, u.read("instance.json"), `"added":`)
	contains(t, u.read("out/plan.json"), `"added_points":`, `"depot_points":`, `"point":`, `"visits":`)
}
