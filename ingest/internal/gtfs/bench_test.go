package gtfs

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"rsuplan/internal/testkit"
)

const portoDate = "2023-09-12"

func portoFeed(b *testing.B) string { return testkit.Path(b, "data", "porto", "gtfs_stcp.zip") }

// cost is the time taken and the bytes allocated, which bound the peak of memory.
type cost struct{ seconds, bytes float64 }

func (c *cost) add(work func()) {
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	start := time.Now()
	work()
	c.seconds += time.Since(start).Seconds()
	runtime.ReadMemStats(&after)
	c.bytes += float64(after.TotalAlloc - before.TotalAlloc)
}

func reading(b *testing.B, date, path string, departures int) func() {
	return func() {
		data, err := readPaths(b, date, path)
		must(b, err)
		if data.Fleet.Departures != departures {
			b.Fatalf("%d departures, want %d", data.Fleet.Departures, departures)
		}
	}
}

// BenchmarkFeedAgainstCSV reads feeds beside a bare encoding/csv pass over their tables, both from the zip.
func BenchmarkFeedAgainstCSV(b *testing.B) {
	for _, c := range []struct {
		city, file, date string
		departures       int
	}{
		{"porto", "gtfs_stcp.zip", portoDate, 5751},
		{"helsinki", "GTFS.zip", "2022-02-22", 12878},
		{"mexico-city", "cdmx.zip", "2018-06-05", 40330},
	} {
		b.Run(c.city, func(b *testing.B) {
			path := testkit.Path(b, "data", c.city, c.file)
			var ours, bare cost
			for b.Loop() {
				ours.add(reading(b, c.date, path, c.departures))
				bare.add(func() { barePass(b, path) })
			}
			b.ReportMetric(1000*ours.seconds/float64(b.N), "read-ms")
			b.ReportMetric(ours.seconds/bare.seconds, "x-csv")
		})
	}
}

func barePass(b *testing.B, path string) {
	archive, err := zip.OpenReader(path)
	must(b, err)
	defer archive.Close()
	for _, member := range archive.File {
		file, err := member.Open()
		must(b, err)
		rows := csv.NewReader(file)
		rows.ReuseRecord, rows.FieldsPerRecord, rows.LazyQuotes = true, -1, true
		for err == nil {
			_, err = rows.Read()
		}
		if !errors.Is(err, io.EOF) {
			b.Fatal(err)
		}
	}
}

// BenchmarkTenPortos reads a feed with ten copies of Porto side by side, beside a feed with one.
func BenchmarkTenPortos(b *testing.B) {
	porto := unzipped(b, portoFeed(b))
	one, ten := saved(b, "one.zip", copies(b, porto, 1).zipped(b)), saved(b, "ten.zip", copies(b, porto, 10).zipped(b))
	var small, large cost
	for b.Loop() {
		small.add(reading(b, portoDate, one, 5751))
		large.add(reading(b, portoDate, ten, 57510))
	}
	b.ReportMetric(large.seconds/small.seconds, "x-time")
	b.ReportMetric(large.bytes/small.bytes, "x-memory")
}

// copies repeats every row under new ids, each time a little further east.
func copies(b *testing.B, feed tables, count int) tables {
	larger := tables{}
	for name, text := range feed {
		rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
		must(b, err)
		var out bytes.Buffer
		w := csv.NewWriter(&out)
		must(b, w.Write(rows[0]))
		for n := range count {
			for _, row := range rows[1:] {
				moved := make([]string, len(row))
				for i, value := range row {
					switch column := rows[0][i]; {
					case strings.HasSuffix(column, "_lon"):
						lon, err := strconv.ParseFloat(value, 64)
						must(b, err)
						value = strconv.FormatFloat(lon+0.4*float64(n), 'f', 6, 64)
					case value != "" && (strings.HasSuffix(column, "_id") && column != "agency_id" || column == "route_short_name"):
						value += strconv.Itoa(n)
					}
					moved[i] = value
				}
				must(b, w.Write(moved))
			}
		}
		w.Flush()
		larger[name] = out.String()
	}
	return larger
}
