package gtfs

import (
	"maps"
	"slices"
	"testing"

	"rsuplan/internal/fault"
)

// readOrRefuse fails unless the feed gives a sound fleet or is blamed.
func readOrRefuse(t *testing.T, path string) {
	r := request(t, "", path)
	r.Limits.UnpackedBytes, r.Limits.Departures = 1<<20, 2000
	data, err := Read(t.Context(), r)
	if err == nil {
		checkFleet(t, data.Fleet)
	} else if !fault.IsInput(err) {
		t.Fatal(err)
	}
}

func FuzzTables(f *testing.F) {
	feed := zoned(fullTown(), "UTC", "Asia/Tokyo", "Asia/Tokyo", "Asia/Tokyo").with("transfers.txt", "from_trip_id,to_trip_id,transfer_type\nout,back,4\n")
	names := slices.Sorted(maps.Keys(feed))
	for i, name := range names {
		f.Add(uint8(i), feed[name])
	}
	f.Add(uint8(slices.Index(names, "stop_times.txt")), timesHead+"out,23:59:00,0:01:00,A,1\nout,,,E,1\nout,9:00:00,,D,3\nhop,1:00 PM,,A,0\n")
	f.Fuzz(func(t *testing.T, table uint8, text string) {
		readOrRefuse(t, feed.with(names[int(table)%len(names)], text).folder(t))
	})
}

func FuzzArchive(f *testing.F) {
	archive := town("a A=8:00 B=8:10").zipped(f)
	f.Add(archive)
	f.Add(tables{"a/inner.zip": archive, "../trips.txt": tripsHead}.zipped(f))
	f.Fuzz(func(t *testing.T, archive string) { readOrRefuse(t, saved(t, "feed.zip", archive)) })
}
