package export

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"strings"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/output/scene"
)

func gpxFiles(l *layout) ([]File, error) {
	switch {
	case !l.OnStreets():
		return nil, fault.New("--format", "GPX is for drivers, and a route from cell to cell follows no street",
			"plan with --model streets, or export as csv")
	case !l.OnEarth():
		return nil, fault.New("--format", "GPX holds longitude and latitude, and this city has no place on Earth",
			"give a SUMO net with a projection or an instance with lonlat, or export as csv")
	case len(l.Routes()) == 0:
		return nil, fault.New("--format", "GPX holds the routes of controllable units, and this plan has none",
			"export as csv for its poles and vehicles, or open plan.geojson")
	}
	var files []File
	for _, u := range l.Routes() {
		files = append(files, File{u.ID + ".gpx", l.gpx(&u)})
	}
	return files, nil
}

// gpx holds a route twice: each part of its sheet as a list of streets to follow, and the whole day as a track.
func (l *layout) gpx(u *scene.Unit) []byte {
	out := bytes.NewBufferString(xml.Header + `<gpx version="1.1" creator="rsuplan" xmlns="http://www.topografix.com/GPX/1/1">` + "\n")
	fmt.Fprintf(out, "  <metadata><name>%s</name><desc>%.1f km. Times are by the local clock.</desc>", u.ID, u.Kilometers)
	if l.City.FromOSM {
		out.WriteString(`<copyright author="OpenStreetMap contributors"><license>https://www.openstreetmap.org/copyright</license></copyright>`)
	}
	out.WriteString("</metadata>\n")
	position := func(point int) string {
		return fmt.Sprintf(`lat="%s" lon="%s"`, degrees(l.LonLat(point)[1]), degrees(l.LonLat(point)[0]))
	}
	for p, part := range l.Itinerary(u.Stays) {
		fmt.Fprintf(out, "  <rte><name>%s, part %d</name><desc>Sets off at %s.</desc>\n", u.ID, p+1, strings.Join(l.departures(part), ", "))
		for _, leg := range part.Legs {
			fmt.Fprintf(out, "    <rtept %s><name>%s</name><desc>Follow it for %.2f km.</desc></rtept>\n",
				position(leg.From), escaped(cmp.Or(leg.Street, "Unnamed road")), leg.Meters/1000)
		}
		fmt.Fprintf(out, "    <rtept %s><name>End of part %d</name></rtept>\n  </rte>\n", position(part.Legs[len(part.Legs)-1].To), p+1)
	}
	// GPX has no time without a date, so a city with no timetable gets the first of the Unix epoch.
	midnight, err := time.Parse(time.DateOnly, l.City.Date)
	if err != nil {
		midnight = time.Unix(0, 0).UTC()
	}
	trackPoint := func(point int, seconds float64) {
		at := midnight.Add(time.Duration(math.Round(l.byClock(seconds)*1000)) * time.Millisecond)
		fmt.Fprintf(out, "    <trkpt %s><time>%s</time></trkpt>\n", position(point), at.Format("2006-01-02T15:04:05.999"))
	}
	fmt.Fprintf(out, "  <trk><name>%s</name><trkseg>\n", u.ID)
	for _, stay := range u.Stays {
		if trackPoint(stay.Point, stay.Arrive); stay.Leave-stay.Arrive >= scene.ShortestWait {
			trackPoint(stay.Point, stay.Leave)
		}
	}
	out.WriteString("  </trkseg></trk>\n</gpx>\n")
	return out.Bytes()
}
