package source

import (
	"rsuplan/internal/streets"
	"rsuplan/model"
)

const (
	wordBytes   = 8
	pointBytes  = 16
	tripleBytes = 24
	recordBytes = 80
)

// Bytes estimates the memory that d holds. It counts only what grows with a city.
func (d *Data) Bytes() int64 {
	bytes := InstanceBytes(d.Instance, d.Network) + recordBytes*len(d.Places) + ZoneBytes(d.Zones) + d.Journeys.Bytes()
	for _, road := range d.Roads {
		bytes += recordBytes + pointBytes*len(road.Line)
	}
	if s := d.Streets; s != nil {
		bytes += recordBytes*len(s.Bans) + wordBytes*(len(s.Barriers)+len(s.Signals))
		for i := range s.Ways {
			bytes += 2*recordBytes + (pointBytes+wordBytes)*len(s.Ways[i].Line)
		}
	}
	for _, ring := range d.Buildings {
		bytes += tripleBytes + pointBytes*len(ring)
	}
	for _, traffic := range d.Traffic {
		bytes += recordBytes + pointBytes*len(traffic.Line) + tripleBytes*len(traffic.Intervals)
	}
	if fleet := d.Fleet; fleet != nil {
		bytes += recordBytes * fleet.Departures
		for _, path := range fleet.Paths {
			bytes += tripleBytes * len(path.Line)
		}
		for _, timing := range fleet.Timings {
			bytes += pointBytes * len(timing)
		}
	}
	return int64(bytes)
}

// InstanceBytes estimates the memory of an instance of either model, without its reach. Either may be nil.
func InstanceBytes(cells *model.Instance, network *streets.Instance) int {
	return cellBytes(cells) + networkBytes(network)
}

func cellBytes(in *model.Instance) int {
	if in == nil {
		return 0
	}
	bytes := pointBytes*(len(in.Cells)+len(in.Edges)+len(in.Centers)) + wordBytes*len(in.Cells)*len(in.Weights.Values)
	for _, vehicle := range in.Transit {
		bytes += tripleBytes * len(vehicle.Visits)
	}
	return bytes
}

func networkBytes(in *streets.Instance) int {
	if in == nil {
		return 0
	}
	bytes := pointBytes*(len(in.Points)+len(in.LonLat)+len(in.Links)+len(in.BannedTurns)) + wordBytes*len(in.Weights.Scale)
	for _, profile := range in.Weights.Profiles {
		bytes += wordBytes * len(profile)
	}
	for _, ring := range in.Buildings {
		bytes += tripleBytes + pointBytes*len(ring)
	}
	for _, vehicle := range in.Transit {
		bytes += tripleBytes * len(vehicle.Passes)
	}
	return bytes
}
