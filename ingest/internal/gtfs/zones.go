package gtfs

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // A worker's image may have no zone files.

	"rsuplan/internal/fileio/textio"
)

const (
	// sunHours is the most that any town's clock differs from the sun's, western China's included.
	sunHours = 3.5
	// zonesKept bounds the names that are tallied; the world has some 400.
	zonesKept = 600
)

// zoneOffset returns a zone's seconds east of Greenwich at noon on the date.
func zoneOffset(zone string, date day) (seconds int, known bool) {
	place, err := time.LoadLocation(zone)
	if err != nil || zone == "" || zone == "Local" {
		return 0, false
	}
	year, month, dayOfMonth := date.time().Date()
	_, seconds = time.Date(year, month, dayOfMonth, 12, 0, 0, 0, place).Zone()
	return seconds, true
}

func isUniversal(zone string) bool {
	return slices.Contains([]string{"UTC", "GMT", "UCT", "Universal", "Zulu"}, strings.TrimPrefix(zone, "Etc/"))
}

// homeZone is the zone of most of the feed's stops. Those that name none are in the agency's.
func (f *feed) homeZone() string {
	return slices.MaxFunc(slices.Sorted(maps.Keys(f.stopZones)), func(a, b string) int {
		return cmp.Compare(f.stopZones[a], f.stopZones[b])
	})
}

// setClocks puts all feeds on the clock of the city. A feed's times are in its agency's zone, wherever
// its stops lie, and coach operators often choose UTC.
func setClocks(feeds []*feed, date day) {
	rank := func(f *feed) []int {
		points := 0
		if zone := f.homeZone(); zone != "" && !isUniversal(zone) {
			points = 1
			if len(f.stopZones) == 1 {
				points = 2
			}
		}
		return []int{points, f.departures(date, ofAllModes)}
	}
	local := slices.MaxFunc(feeds, func(a, b *feed) int { return slices.Compare(rank(a), rank(b)) })
	zone := local.homeZone()
	offset, known := zoneOffset(zone, date)
	for _, f := range feeds {
		own, ownKnown := zoneOffset(f.timeZone, date)
		switch {
		case f.timeZone == zone || zone == "":
		case f.timeZone == "":
			f.notes.Assumed = append(f.notes.Assumed, f.name+" has no agency_timezone; its times are taken to be in "+textio.Show(zone))
		case !known || !ownKnown:
			f.notes.Warn(f.name, 0, fmt.Sprintf("its time zone is %s and the city's is %s, but one of them is no known zone; times are taken as written",
				textio.Show(f.timeZone), textio.Show(zone)))
		case own != offset:
			f.clockShift = offset - own
			f.notes.Warn(f.name, 0, fmt.Sprintf("its times are in the time zone %s; they are moved by %+g h to %s, the zone of the stops of %s",
				f.timeZone, float64(f.clockShift)/3600, zone, local.name))
		}
	}
	if known {
		local.doubtZone(zone, offset, date)
	}
}

// doubtZone says so if the zone that was taken for the city's may not be.
func (f *feed) doubtZone(zone string, offset int, date day) {
	fromSun := math.Abs(math.Remainder(float64(offset)/3600-f.middle()[0]/15, 24))
	if fromSun > sunHours || isUniversal(zone) && fromSun > 0.5 {
		f.notes.Assumed = append(f.notes.Assumed, fmt.Sprintf(
			"the times of %s are local ones, though its time zone is %s; if they are not, give its stops a stop_timezone", f.name, zone))
	}
	for other := range f.stopZones {
		if seconds, known := zoneOffset(other, date); known && seconds != offset {
			f.notes.Warn(f.name, 0, "its stops lie in several time zones; the city is taken to be in that of most, "+zone)
			return
		}
	}
}
