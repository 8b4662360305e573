package source

import (
	"math"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/codec/codectest"
	"rsuplan/internal/fault"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// firstSample fills every field of version 1.
func firstSample() *Data {
	line := orb.LineString{{-8.6100001, 41.15}, {-8.6049, 41.1499999}}
	area := orb.MultiPolygon{{{{1.0 / 3, 2}, {3, 4}, {5, 1e300}}}}
	return &Data{
		Kind: KindSUMO, Planar: true, Horizon: &Span{60, 3600.5}, Whole: new(line.Bound()),
		Net:   &Net{Projection: "!", Offset: [2]float64{-1.5, 2}, Boundary: [4]float64{0, 0, 90, 80}},
		Roads: []Road{{Name: "Rua São João", Class: Tertiary, Lanes: 2, OneWay: true, Line: line}, {}},
		Fleet: &Fleet{
			Name: "feed.zip", Date: "2026-01-01", Departures: 1, Chained: true, ModesPresent: []string{"bus"},
			Feeds: []Extent{{"feed.zip", line.Bound()}}, Paths: []Path{{line, []float64{0.5, 428.25}}, {}}, Timings: [][]Mark{{{1, 0.5}, {60, 428.25}}, nil},
			Vehicles: []Vehicle{{ID: "b1", Mode: "bus", Trips: []Trip{{ID: "t1", Line: "7", Path: 1, Timing: 1, Start: 90000, Wait: 120}}}},
		},
		Traffic:  []Traffic{{File: "counts.csv", Measure: Density, Complete: true, Line: line, Area: area, Daily: 12.5, Intervals: []Interval{{Span{1, 2}, 3}}}},
		Places:   []Place{{File: "sites.csv", Line: 2, At: line[0], Cell: new(4), Cost: new(4999.5)}, {}},
		Boundary: area,
		Instance: &model.Instance{Slots: 1, SlotSeconds: 60, Cells: [][2]int{{0, 0}}, Weights: model.Weights{PeriodSlots: 1, Values: [][]float64{{1}}}},
		Notes:    fault.Notes{Read: []string{"r"}, Assumed: []string{"a"}, Warnings: []fault.Warning{{File: "f", Cause: "c", Lines: []int{3}, Count: 9}}},
	}
}

func stored() codectest.Format[Data] {
	d := firstSample()
	d.Traffic[0].Road = "A 28"
	d.Fleet.Vehicles[0].Inferred = true
	d.Journeys = &Journeys{Share: 0.5, Planar: true, Tracks: []Track{{"car", "\x02\x04\x06"}}}
	d.Zones = []Zone{{File: "wards.kml", Line: 3, Name: "Sé", Weight: 2.5, Lines: []orb.LineString{d.Roads[0].Line}, Area: d.Boundary}}
	d.Buildings = d.Boundary[0]
	d.Streets = &Streets{
		Ways: []Way{{
			Road: d.Roads[0], ID: "-7#1", Nodes: []int64{math.MaxInt64, math.MinInt64 + 1}, Cars: Forward, Buses: Forward | Backward, Trams: Backward,
			Public: true, SpeedLimit: 13.89, NoWaiting: true, Underground: true, Ramp: true,
		}, {}},
		Barriers: []int64{-3, 9e9}, Signals: []int64{4}, Bans: []Ban{{Ways: []int{1, 0}, Nodes: []int64{5}, Only: true}},
	}
	d.Network = &streets.Instance{
		Slots: 1, SlotSeconds: 60, Range: 300, Points: [][2]float64{{0, 0}},
		Weights: streets.Weights{PeriodSlots: 1, Scale: []float64{1}, Profiles: [][]float64{{1}}},
	}
	return codectest.Format[Data]{
		Name: format.Name, Encode: Encode, Decode: Decode, Sample: d, Golden: "testdata/source-2.bin",
		Older: map[string]*Data{"testdata/source-1.bin": firstSample()},
	}
}

func TestStoredForm(t *testing.T) { stored().Check(t) }

func FuzzDecode(f *testing.F) { stored().Fuzz(f) }

func TestBytesGrowWithStreetsAndBuildings(t *testing.T) {
	ring := make(orb.Ring, 1000)
	way := Way{Road: Road{Line: orb.LineString(ring)}, Nodes: make([]int64, len(ring))}
	d := Data{Streets: &Streets{Ways: []Way{way}}, Buildings: []orb.Ring{ring}, Network: &streets.Instance{Points: make([][2]float64, len(ring))}}
	if got := d.Bytes(); got < 56_000 || got > 57_000 {
		t.Errorf("three lists of 1000 points and one of ids take %d bytes", got)
	}
}
