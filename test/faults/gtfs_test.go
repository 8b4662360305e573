package faults

import "testing"

const gridFeed = "grid --osm map.osm --gtfs feed --date 2027-03-02"

func TestTimetables(t *testing.T) {
	try(t, []trial{
		{"chained-overrated", gridFeed, 0, func(o *outcome) {
			o.says("chained")
		}},
	})
}
