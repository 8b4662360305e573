package sumo

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

const (
	nowhere = `netOffset="0,0" projParameter="!"`
	// inUTM puts the net's origin where zone 32's middle meridian, 9° east, crosses 48° north.
	inUTM = `netOffset="-500000,-5316300.224" projParameter="+proj=utm +zone=32 +ellps=WGS84 +datum=WGS84 +units=m +no_defs"`
	// ideal is a bus that is at the speed limit at once, so that its times can be worked out by hand.
	ideal = `<vType id="ideal" vClass="bus" accel="1000" decel="1000" sigma="0"/>`
)

// town returns a net with a street a-b-c-e along the x axis and a way round b-d-c, all at 10 m/s. The
// stretch bc is a bus lane, a footpath leaves d, and ea leads back to the start.
func town(location string) string {
	edge := func(id, extra, shape string, length int) string {
		return fmt.Sprintf(`<edge id="%[1]s" from="%[2]c" to="%[3]c"><lane id="%[1]s_0" speed="10" length="%[4]d" shape="%[5]s" %[6]s/></edge>`+"\n",
			id, id[0], id[1], length, shape, extra)
	}
	net := `<net><location convBoundary="0,0,3000,1000" ` + location + "/>\n" +
		strings.Replace(edge("ab", "", "0,0 1000,0", 1000), "from", `name="Süd &amp; Ost" type="highway.primary_link|railway.tram" from`, 1) +
		edge("bc", `allow="bus tram"`, "1000,0 2000,0", 1000) + edge("ce", `disallow="ship"`, "2000,0 3000,0", 1000) +
		edge("bd", "", "1000,0 1000,1000", 1000) + edge("dc", "", "1000,1000 2000,1000 2000,0", 2000) +
		edge("df", `allow="pedestrian bicycle"`, "1000,1000 0,1000", 1000) + edge("ea", "", "3000,0 0,0", 3000)
	for _, link := range []string{"ab bc", "ab bd", "bc ce", "bd dc", "dc ce", "bd df", "ce ea", "ea ab"} {
		net += fmt.Sprintf(`<connection from="%s" to="%s" fromLane="0" toLane="0"/>`+"\n", link[:2], link[3:])
	}
	return net + "</net>"
}

func routes(body string) string { return "<routes>" + ideal + "\n" + body + "</routes>" }

// folder is files by name. Unless one is a .sumocfg, all are given.
type folder map[string]string

func (f folder) write(t testing.TB) (given []string) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range f {
		path := filepath.Join(dir, filepath.FromSlash(name))
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(text), 0o600))
		given = append(given, path)
	}
	slices.Sort(given)
	if i := slices.IndexFunc(given, func(path string) bool { return strings.HasSuffix(path, ".sumocfg") }); i >= 0 {
		return given[i : i+1]
	}
	return given
}

func request(files []source.File) source.Request {
	return source.Request{Kind: source.KindSUMO, Files: files, Modes: config.DefaultCity().Modes, Limits: config.DefaultLimits()}
}

func (f folder) streetRequest(t testing.TB) source.Request {
	t.Helper()
	files, err := Files(f.write(t))
	must(t, err)
	req := request(files)
	req.Streets, req.Buildings = true, true
	return req
}

func (f folder) try(t testing.TB) (*source.Data, error) {
	t.Helper()
	files, err := Files(f.write(t))
	if err != nil {
		return nil, err
	}
	return Read(t.Context(), request(files))
}

func (f folder) read(t testing.TB) *source.Data {
	t.Helper()
	data, err := f.try(t)
	must(t, err)
	return data
}

func withRoutes(t *testing.T, body string) *source.Data {
	t.Helper()
	return folder{"net": town(nowhere), "routes": routes(body)}.read(t)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFault(t *testing.T, err error, want string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want a fault with %q", err, want)
	}
}

func wantWarning(t *testing.T, data *source.Data, want string) {
	t.Helper()
	if all := strings.Join(data.Notes.WarningLines(), "\n"); !strings.Contains(all, want) {
		t.Errorf("no warning has %q:\n%s", want, all)
	}
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.7g, want %.7g", what, got, want)
	}
}

// departures lists the fleet as "id@start".
func departures(data *source.Data) string {
	var all []string
	for _, v := range data.Fleet.Vehicles {
		all = append(all, fmt.Sprintf("%s@%.0f", v.ID, v.Trips[0].Start))
	}
	return strings.Join(all, " ")
}

// whereIs returns a vehicle's place at a time, or NaN when it is nowhere.
func whereIs(data *source.Data, id string, time float64) orb.Point {
	fleet := data.Fleet
	for _, v := range fleet.Vehicles {
		for _, trip := range v.Trips {
			marks, path := fleet.Timings[trip.Timing], fleet.Paths[trip.Path]
			for i := 1; v.ID == id && i < len(marks); i++ {
				from, to := marks[i-1], marks[i]
				if share := (time - trip.Start - from.Seconds) / (to.Seconds - from.Seconds); share >= 0 && share <= 1 {
					return along(path, from.Meters+share*(to.Meters-from.Meters))
				}
			}
		}
	}
	return orb.Point{math.NaN(), math.NaN()}
}

func along(path source.Path, metres float64) orb.Point {
	for i := 1; i < len(path.Line); i++ {
		if metres <= path.Meters[i] {
			from, to, share := path.Line[i-1], path.Line[i], (metres-path.Meters[i-1])/(path.Meters[i]-path.Meters[i-1])
			return orb.Point{from[0] + share*(to[0]-from[0]), from[1] + share*(to[1]-from[1])}
		}
	}
	return path.Line[len(path.Line)-1]
}

// wantAt allows for the model's steps of one second.
func wantAt(t *testing.T, data *source.Data, id string, time, x, y float64) {
	t.Helper()
	if at := whereIs(data, id, time); !(math.Hypot(at[0]-x, at[1]-y) <= 12) {
		t.Errorf("at %g s %s is at %.0f, want [%g %g]", time, id, at, x, y)
	}
}

// trafficFrom sums, within a span of time, the traffic on lines that begin in a box.
func trafficFrom(data *source.Data, box orb.Bound, begin, end float64) (total float64) {
	for _, traffic := range data.Traffic {
		for _, in := range traffic.Intervals {
			if box.Contains(traffic.Line[0]) {
				total += in.Value * max(0, min(in.End, end)-max(in.Begin, begin)) / (in.End - in.Begin)
			}
		}
	}
	return total
}

func around(x, y float64) orb.Bound { return orb.Point{x, y}.Bound().Pad(50) }

var everywhere = orb.Point{}.Bound().Pad(1e6)
