package sumo

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/source"
)

const mixedTraffic = `<fcd-export>
<timestep time="10"><vehicle id="car" type="t" x="100" y="0" lane="ab_0"/><vehicle id="7" type="ideal" x="5" y="0"/><person id="p" x="9" y="0"/></timestep>
<timestep time="11"><vehicle id="b" type="DEFAULT_BIKETYPE" x="7" y="0"/><vehicle id="car" type="t" x="1000" y="12.5" lane="bd_0"/></timestep>
</fcd-export>`

func tripsOf(t *testing.T, city folder, fcd string, planar bool) (seen []string, err error) {
	t.Helper()
	files, err := Files(city.write(t))
	must(t, err)
	path := folder{"fcd.xml": fcd}.write(t)[0]
	_, err = Trips(t.Context(), request(files), source.File{Name: filepath.Base(path), Path: path}, planar, func(p source.Position) {
		seen = append(seen, describe(p))
	})
	return seen, err
}

func describe(p source.Position) string {
	return fmt.Sprintf("%s %g %.5f %.5f %d", p.Vehicle, p.Time, p.At[0], p.At[1], p.Level)
}

func TestTripsAndKeptJourneysAreThoseOfCars(t *testing.T) {
	for location, want := range map[string][]string{
		nowhere: {"car 10 100.00000 0.00000 1", "car 11 1000.00000 12.50000 2"},
		inUTM:   {"car 10 9.00134 48.00000 1", "car 11 9.01341 48.00011 2"},
	} {
		net := strings.Replace(town(location), `<lane id="bd_0"`, `<param key="tunnel" value="yes"/><lane id="bd_0"`, 1)
		city := folder{"net.xml": net, "types.xml": routes("")}
		seen, err := tripsOf(t, city, mixedTraffic, location == nowhere)
		if must(t, err); !slices.Equal(seen, want) {
			t.Errorf("streamed %q, want %q", seen, want)
		}
		city["fcd.xml"] = mixedTraffic
		if city.read(t).Journeys != nil {
			t.Error("journeys are kept for cells")
		}
		req := city.streetRequest(t)
		req.OnStreets = true
		data, err := Read(t.Context(), req)
		must(t, err)
		var kept []string
		for p := range data.Journeys.Positions {
			kept = append(kept, describe(p))
		}
		if !slices.Equal(kept, want) || data.Journeys.Share != 1 {
			t.Errorf("kept %q, want %q", kept, want)
		}
	}
}

func TestCarsOfOneIDInTwoFilesAreTwoJourneys(t *testing.T) {
	req := folder{"net.xml": town(nowhere), "a.xml": mixedTraffic, "b.xml": strings.ReplaceAll(mixedTraffic, `"100"`, `"200"`), "types.xml": routes("")}.streetRequest(t)
	req.OnStreets = true
	data, err := Read(t.Context(), req)
	must(t, err)
	if tracks := data.Journeys.Tracks; len(tracks) != 2 || tracks[0].Vehicle == tracks[1].Vehicle {
		t.Errorf("got %q", tracks)
	}
}

func TestTripsThatCannotBeReplayedAreRefused(t *testing.T) {
	net := folder{"net.xml": town(nowhere)}
	for fcd, want := range map[string]string{
		"":                 "it is empty; " + cureTrips,
		mixedTraffic[:200]: "the data is incomplete; " + cureTrips,
		"<fcd-export/>":    "no <vehicle>",
		"<tripinfos/>":     "not floating car data",
		strings.ReplaceAll(mixedTraffic, `_0"`, `_9"`):                             "most of its lanes are not in net.xml",
		strings.ReplaceAll(mixedTraffic, `y="`, `y="9999`):                         "outside net.xml",
		strings.NewReplacer(`"t"`, `"bus"`, "ideal", "tram").Replace(mixedTraffic): "only transit and bicycles",
	} {
		_, err := tripsOf(t, net, fcd, true)
		wantFault(t, err, want)
	}
	_, err := tripsOf(t, nil, mixedTraffic, false)
	wantFault(t, err, "no net is given")
}

func TestASampleIsBoundedWholeAndFair(t *testing.T) {
	const vehicles, seconds = 20_000, 10
	s := &sample{share: 1, most: 200_000, planar: true, byID: map[string]*sampled{}}
	for time := range vehicles + seconds {
		for v := max(0, time-seconds+1); v <= min(time, vehicles-1); v++ {
			for _, tenths := range []float64{0, 0.1} {
				s.add(source.Position{Vehicle: []byte("flow." + strconv.Itoa(v)), Time: float64(time) + tenths, At: orb.Point{float64(10 * (time - v)), float64(v)}})
			}
		}
	}
	j, positions, late, last := s.journeys(), 0, 0.0, 0.0
	for p := range j.Positions {
		if positions++; p.Time < last || p.At[0] != 10*(p.Time-p.At[1]) {
			t.Fatalf("%s follows second %g", describe(p), last)
		}
		last, late = p.Time, late+math.Floor(2*p.At[1]/vehicles)
	}
	if j.Bytes() > s.most || j.Bytes() < s.most*8/10 || positions != seconds*len(j.Tracks) {
		t.Errorf("%d journeys have %d positions in %d bytes", len(j.Tracks), positions, j.Bytes())
	}
	wantNear(t, "the share kept", float64(len(j.Tracks))/vehicles, j.Share, 0.01)
	wantNear(t, "the share of the later half", late/float64(positions), 0.5, 0.04)
}
