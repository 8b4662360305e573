package osm

import (
	"io/fs"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"rsuplan/internal/source"
	"rsuplan/internal/testkit"
)

func TestPublicSamples(t *testing.T) {
	// An empty cause is a map that is read.
	causes := map[string]string{
		"graphhopper/beatty.osm":                                      "",
		"osm-testdata/64bit_ids.osm":                                  "",
		"osm-testdata/100-correct_but_no_data/data.osm":               "the map is empty",
		"osm-testdata/120-correct_gzip_file_without_data/data.osm.gz": "the map is empty",
		"osm-testdata/140-unicode/data.osm":                           "no drivable roads",
		"osm-testdata/141-entities/data.osm":                          "no drivable roads",
		"osm-testdata/142-whitespace/data.osm":                        "no drivable roads",
		"osm-testdata/200-nodes/data.osm":                             "no drivable roads",
	}
	root := testkit.Path(t, "data", "formats")
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !strings.Contains(entry.Name(), ".osm") {
			return err
		}
		name := filepath.ToSlash(path[len(root)+1:])
		switch cause, listed := causes[name]; {
		case !listed:
			t.Errorf("%s is not in the table", name)
		case cause != "":
			wantRefusal(t, request(path), cause)
		default:
			if roads := mustRead(t, request(path)).Roads; len(roads) < 100 {
				t.Errorf("%s has only %d roads", name, len(roads))
			}
		}
		delete(causes, name)
		return nil
	})
	if err != nil || len(causes) > 0 {
		t.Errorf("not found: %v, %v", causes, err)
	}
}

func TestOsmiumsFormsOfOneMapGiveTheSameStreetsAndBuildings(t *testing.T) {
	testkit.Full(t)
	osmium, original := testkit.Program(t, "osmium"), testkit.Path(t, "data", "helsinki", "Helsinki.osm.pbf")
	read := func(path string) source.Data {
		req := request(path)
		req.Streets, req.Buildings = true, true
		data := mustRead(t, req)
		return source.Data{Streets: data.Streets, Buildings: data.Buildings}
	}
	want := read(original)
	for name, args := range map[string][]string{
		"xml.osm.bz2":     {"cat"},
		"plain.osm.pbf":   {"cat", "-f", "pbf,pbf_dense_nodes=false,pbf_compression=none"},
		"located.osm.pbf": {"add-locations-to-ways", "--ignore-missing-nodes"},
		"located.osm":     {"add-locations-to-ways", "--ignore-missing-nodes"},
	} {
		path := filepath.Join(t.TempDir(), name)
		if out, err := exec.CommandContext(t.Context(), osmium, append(args, original, "-o", path)...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		if got := read(path); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %d streets and %d buildings that differ from the original's", name, len(got.Streets.Ways), len(got.Buildings))
		}
	}
}

// BenchmarkPBFAgainstOsmium reports the time from Porto's PBF to its roads over that of osmium tags-filter.
func BenchmarkPBFAgainstOsmium(b *testing.B) {
	osmium, path := testkit.Program(b, "osmium"), testkit.Path(b, "data", "porto", "porto_portugal.osm.pbf")
	filtered := filepath.Join(b.TempDir(), "roads.osm.pbf")
	var ours, theirs time.Duration
	for b.Loop() {
		start := time.Now()
		mustRead(b, request(path))
		ours += time.Since(start)
		start = time.Now()
		if err := exec.CommandContext(b.Context(), osmium, "tags-filter", path, "w/highway", "-O", "-o", filtered).Run(); err != nil {
			b.Fatal(err)
		}
		theirs += time.Since(start)
	}
	b.ReportMetric(ours.Seconds()*1000/float64(b.N), "ms")
	b.ReportMetric(ours.Seconds()/theirs.Seconds(), "x-osmium")
}

// BenchmarkStreetsAgainstRoads reports what a map's streets, and its buildings too, cost beside its bare
// roads. Porto's map has hardly a building, and Baltimore's five for each road.
func BenchmarkStreetsAgainstRoads(b *testing.B) {
	for _, file := range []string{"porto/porto_portugal.osm.pbf", "counted/baltimore/roads.osm.pbf"} {
		b.Run(filepath.Base(filepath.Dir(file)), func(b *testing.B) {
			req := request(testkit.Path(b, "data", file))
			var took [3]time.Duration
			for b.Loop() {
				for i := range took {
					req.Streets, req.Buildings = i > 0, i > 1
					start := time.Now()
					mustRead(b, req)
					took[i] += time.Since(start)
				}
			}
			b.ReportMetric(took[1].Seconds()/took[0].Seconds(), "x-streets")
			b.ReportMetric(took[2].Seconds()/took[0].Seconds(), "x-buildings")
		})
	}
}
