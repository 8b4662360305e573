package sumo

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"rsuplan/internal/source"
)

// heapWatch is a context that measures the live heap now and then, as the reader asks whether to go on.
type heapWatch struct {
	context.Context
	asked int
	peak  uint64
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func (w *heapWatch) Err() error {
	if w.asked++; w.asked%8 == 0 {
		w.peak = max(w.peak, liveHeap())
	}
	return w.Context.Err()
}

// peakHeap reads a file beside the town, and returns the most bytes that were live.
func peakHeap(b *testing.B, write func(*bufio.Writer)) float64 {
	files, err := Files(folder{"net": town(inUTM)}.write(b))
	must(b, err)
	file, err := os.Create(filepath.Join(b.TempDir(), "large"))
	must(b, err)
	out := bufio.NewWriter(file)
	write(out)
	must(b, out.Flush())
	must(b, file.Close())
	watch := &heapWatch{Context: b.Context()}
	data, err := Read(watch, request(append(files, source.File{Name: "large", Path: file.Name()})))
	must(b, err)
	if len(data.Traffic) == 0 {
		b.Fatal("no traffic was read")
	}
	return float64(watch.peak)
}

func reportGrowth(b *testing.B, cars int, write func(out *bufio.Writer, cars int)) {
	for b.Loop() {
		few := peakHeap(b, func(out *bufio.Writer) { write(out, cars) })
		many := peakHeap(b, func(out *bufio.Writer) { write(out, 20*cars) })
		b.ReportMetric(many/few, "x-heap-for-20x-cars")
		b.ReportMetric(many/1e6, "MB-heap")
	}
}

// BenchmarkFCDMemory reads 10,000 and 200,000 cars, each seen in five of an hour's timesteps.
func BenchmarkFCDMemory(b *testing.B) {
	reportGrowth(b, 10_000, func(out *bufio.Writer, cars int) {
		const steps, seen = 500, 5
		fmt.Fprintln(out, "<fcd-export>")
		for step := range steps {
			fmt.Fprintf(out, "<timestep time=\"%g\">\n", float64(step)*7.2)
			for car := step * cars / steps; car < (step+seen)*cars/steps; car++ {
				fmt.Fprintf(out, "<vehicle id=\"car%d\" x=\"%d.25\" y=\"1.60\" angle=\"90.00\" type=\"car\" speed=\"9.72\" lane=\"ab_0\"/>\n", car, (car*31+step*70)%3000)
			}
			fmt.Fprintln(out, "</timestep>")
		}
		fmt.Fprintln(out, "</fcd-export>")
	})
}

// BenchmarkTripMemory routes 10,000 and 200,000 cars.
func BenchmarkTripMemory(b *testing.B) {
	reportGrowth(b, 10_000, func(out *bufio.Writer, cars int) {
		fmt.Fprintln(out, "<routes>")
		for car := range cars {
			fmt.Fprintf(out, "<trip id=\"car%d\" depart=\"%d\" from=\"ab\" to=\"ce\"/>\n", car, car*3600/cars)
		}
		fmt.Fprintln(out, "</routes>")
	})
}
