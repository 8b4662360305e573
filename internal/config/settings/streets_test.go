package settings

import "testing"

func TestShiftsAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string][2]int{
		"07:00-19:00": {25200, 68400}, "7-19": {25200, 68400}, "7:30 – 9.15": {27000, 33300},
		"18:00-00:00": {64800, 86400}, "00:00:30-24:00": {30, 86400},
	} {
		if got, err := flags("shift=" + text).Resolve(); err != nil || *got.Scenario.Shift != want {
			t.Errorf("%s: got %v, %v", text, got.Scenario.Shift, err)
		}
	}
}

func TestStreetSettingsAreRefusedWithACure(t *testing.T) {
	for text, want := range map[string]string{
		"shift=22:00-06:00": "past midnight", "shift=20:00-25:00": "past midnight", "shift=8-8": "ends as it begins",
		"shift=7am": "07:00-19:00", "spacing=0": "in metres", "buildings=osm": "map, none", "poles=signal": `"signals"`, "model=street": `"streets"`,
	} {
		_, err := flags(text).Resolve()
		wantRefusal(t, err, want)
	}
}

func TestStreetSettingsNeedStreets(t *testing.T) {
	for _, text := range []string{"spacing=20", "buildings=none", "poles=signals", "shift=7-19"} {
		wantRefusal(t, flags("osm=m", text).CheckCity(), "--model streets")
		if err := flags("osm=m", "model=Streets", text).CheckCity(); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
	if err := flags("instance=i", "shift=7-19").CheckCity(); err != nil {
		t.Errorf("an instance may be of streets: %v", err)
	}
}

func TestRegionOfBothModels(t *testing.T) {
	inFolderWith(t, "m.osm")
	const shared = "defaults: {budget: 9, spacing: 20}\nscenarios: [{name: day, shift: 07:00-19:00}]\ncities:\n"
	const onStreets = "- {name: a, osm: m.osm, model: streets}\n"
	region, _, err := parseRegion("r.yaml", []byte(shared+onStreets+"- {name: b, osm: m.osm}\n"), Sources{})
	if err != nil {
		t.Fatal(err)
	}
	for i, c := range region.Cities {
		if want := i == 0; (c.City.Spacing == 20) != want || (c.Scenarios[0].Scenario.Shift != nil) != want {
			t.Errorf("got %+v", c)
		}
	}
	_, _, err = parseRegion("r.yaml", []byte(shared+"- {name: b, osm: m.osm}\n"), Sources{})
	wantRefusal(t, err, "spacing: belongs to the street model", "model: streets")
	_, _, err = parseRegion("r.yaml", []byte(shared+onStreets+"- {name: b, osm: m.osm, poles: signals}\n"), Sources{})
	wantRefusal(t, err, "line 5", "poles")
}
