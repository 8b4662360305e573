package gtfs

import (
	"bytes"
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
)

const (
	// nullIsland is how near to 0,0, in degrees, a position is a missing one.
	nullIsland = 0.01
	// regionMeters is how far from a feed's middle a stop always counts toward its extent.
	regionMeters = 100_000
)

type stop struct {
	at orb.Point
	// number tells the stop from the others of its feed.
	number uint32
	line   int
	// placed says that at is usable.
	placed bool
	// served says that a vehicle calls there; warned that the stop's fault was reported.
	served, warned bool
}

func (f *feed) readStops(ctx context.Context) error {
	needed := []string{"stop_id", "stop_lat", "stop_lon"}
	t, err := f.open(stopsTable, &f.notes, needed...)
	if err != nil {
		return err
	}
	defer t.Close()
	id, lat, lon, parent := t.Column("stop_id"), t.Column("stop_lat"), t.Column("stop_lon"), t.Column("parent_station")
	zone := t.Column("stop_timezone")
	f.stops, f.stopZones = map[string]*stop{}, map[string]int{}
	type child struct {
		*stop
		parent string
	}
	var unplaced []child
	var example string
	err = t.all(ctx, needed, func() {
		s := &stop{number: uint32(len(f.stops)), line: t.Line()}
		s.at, s.placed = t.position(lon, lat)
		if twin := f.stops[string(t.Field(id))]; twin != nil {
			if twin.at != s.at {
				t.skip(id, "stop_id is listed twice, in two places")
			}
			return
		}
		// A platform is in its station's zone, whatever it says.
		if len(t.Field(parent)) == 0 && len(f.stopZones) < zonesKept {
			f.stopZones[cmp.Or(string(blankIfNull(t.Field(zone))), f.timeZone)]++
		}
		if f.stops[string(t.Field(id))] = s; !s.placed {
			if len(unplaced) == 0 {
				example = textio.Show(string(t.Field(lat)) + ", " + string(t.Field(lon)))
			}
			unplaced = append(unplaced, child{s, string(t.Field(parent))})
		}
	})
	if err == nil && len(unplaced) == len(f.stops) {
		return fault.At(t.Name, unplaced[0].line, `no stop has a usable latitude and longitude (found "`+example+`")`,
			"stop_lat and stop_lon must be WGS 84 degrees, in that order and not projected")
	}
	if len(f.stopZones) == 0 {
		f.stopZones[f.timeZone]++
	}
	for _, s := range unplaced {
		if station := f.stops[s.parent]; station != nil && s.parent != "" {
			s.at, s.placed = station.at, station.placed
		}
	}
	return err
}

// position reads a row's place on Earth.
func (t *table) position(lonColumn, latColumn int) (orb.Point, bool) {
	lon, lonOK := textio.Float(t.Field(lonColumn))
	lat, latOK := textio.Float(t.Field(latColumn))
	// Unquoted decimal commas would pass for the whole degrees of another place.
	split := t.Overlong() && !bytes.ContainsAny(t.Field(latColumn), ".,")
	at := orb.Point{lon, lat}
	return at, lonOK && latOK && !split && geo.OnEarth(at) && max(math.Abs(lon), math.Abs(lat)) > nullIsland
}

// warnStop reports a stop once, however many trips call there.
func (f *feed) warnStop(s *stop, cause string) {
	if !s.warned {
		s.warned = true
		f.notes.Warn(f.fileName(stopsTable), s.line, cause)
	}
}

// middle returns the median of the stops, which a few stray ones cannot move.
func (f *feed) middle() orb.Point {
	var lons, lats []float64
	for _, s := range f.stops {
		if s.placed {
			lons, lats = append(lons, s.at[0]), append(lats, s.at[1])
		}
	}
	slices.Sort(lons)
	slices.Sort(lats)
	return orb.Point{lons[len(lons)/2], lats[len(lats)/2]}
}

// extent bounds the stops, but for those that no vehicle serves and that lie far from the rest.
func (f *feed) extent(middle orb.Point) orb.Bound {
	stops := make([]*stop, len(f.stops))
	away := make([]float64, len(f.stops))
	var sorted []float64
	for _, s := range f.stops {
		if stops[s.number] = s; s.placed {
			away[s.number] = geo.Distance(middle, s.at)
			sorted = append(sorted, away[s.number])
		}
	}
	slices.Sort(sorted)
	reach := max(regionMeters, 10*sorted[(len(sorted)-1)*3/4])
	var extent geo.Extent
	extent.Add(middle)
	for i, s := range stops {
		if s.served || s.placed && !s.warned && away[i] <= reach {
			extent.Add(s.at)
		}
	}
	return extent.Bound()
}
