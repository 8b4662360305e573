package gtfs

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"rsuplan/internal/source"
)

// fullTown uses every table that is read.
func fullTown() tables {
	return town("out///b1/north A=8:00 B C=8:06-8:07 D=8:12", "back///b1/north D=8:20 C=8:25 A=8:32", "hop/r2 B=0:00 E=0:07", "late/t A=24:50 D=25:10").
		with("calendar_dates.txt", datesHead+"week,20240308,2\nweek,20240309,1\n").
		with("frequencies.txt", headwaysHead+"hop,06:00:00,07:00:00,1200\nhop,16:00:00,17:00:00,1800\n").
		with("shapes.txt", shapesHead+"north,10.0,50.0,1\nnorth,10.004,50.005,2\nnorth,10.0,50.01,3\nnorth,10.0,50.04,4\n")
}

func TestUntidyTablesReadAsCleanOnes(t *testing.T) {
	encode := func(e encoding.Encoding) func(string) string {
		return func(text string) string {
			encoded, err := e.NewEncoder().String(text)
			must(t, err)
			return encoded
		}
	}
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	header := func(change func(string) string) func(string) string {
		return func(text string) string {
			head, rows, _ := strings.Cut(text, "\n")
			return change(head) + "\n" + rows
		}
	}
	changes := map[string]func(string) string{
		"BOM":           encode(unicode.UTF8BOM),
		"UTF-16":        encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"Windows-1252":  encode(charmap.Windows1252),
		"CRLF":          replace("\n", "\r\n"),
		"CR":            replace("\n", "\r"),
		"semicolons":    replace(",", ";", ".", ","),
		"tabs":          replace(",", "\t"),
		"padding":       replace(",", " , "),
		"header case":   header(strings.ToUpper),
		"header spaces": header(replace("_", " ")),
		"unknown columns": func(text string) string {
			return header(func(h string) string { return "colour," + h })(replace("\n", "\nred,")(strings.TrimSpace(text)))
		},
		"blank lines":  replace("\n", "\n\n,,\n"),
		"short rows":   replace(",,\n", "\n"),
		"stray quotes": replace("Stop A", `"Stop A`, "Stop B", `Stop "B"`, "Stop C", `"Stop "C" north"`, "Stop D", `"Stop" D`, "Stop E", `Stop E"`),
		"all quoted": func(text string) string {
			return `"` + replace(",", `","`, "\n", "\"\n\"")(strings.TrimSpace(text)) + `"`
		},
		"title":              func(text string) string { return "Exported on Monday\n\n" + text },
		"spreadsheet dates":  replace("202403", "2024-03-"),
		"times with no secs": replace(":00,", ","),
		"rows reversed": func(text string) string {
			lines := strings.Split(strings.TrimSpace(text), "\n")
			slices.Reverse(lines[1:])
			return strings.Join(lines, "\n")
		},
		"rows interleaved": func(text string) string {
			lines := strings.Split(strings.TrimSpace(text), "\n")
			slices.SortFunc(lines[1:], func(a, b string) int { return strings.Compare(a[len(a)-3:], b[len(b)-3:]) })
			return strings.Join(lines, "\n")
		},
	}
	clean := fullTown().read(t, tuesday)
	wantDuties(t, clean, "block-b1=out,back bus-Pré-1=hop,hop,hop,hop,hop tram-T-1=late")
	for name, change := range changes {
		t.Run(name, func(t *testing.T) {
			changed := tables{}
			for file, text := range fullTown() {
				changed[file] = change(text)
			}
			if got := changed.read(t, tuesday); !reflect.DeepEqual(got.Fleet, clean.Fleet) || len(got.Notes.Warnings) > 0 {
				t.Errorf("got %+v\nwant %+v\n%s", got.Fleet, clean.Fleet, allNotes(got))
			}
		})
	}
}

func TestTablesAreFoundWhereverTheyLie(t *testing.T) {
	feed, renamed := fullTown(), tables{}
	for name, text := range feed {
		renamed[strings.ToUpper(strings.NewReplacer("_", " ", ".txt", ".csv").Replace(name))] = text
	}
	fromMac := feed.under("export/").with("__MACOSX/export/._trips.txt", "\x00\x05").with("__MACOSX/export/trips.txt", "\x00")
	paths := map[string]string{
		"zip":                 saved(t, "feed.zip", feed.zipped(t)),
		"zip by another name": saved(t, "download", feed.zipped(t)),
		"other file names":    renamed.folder(t),
		"beside __MACOSX":     saved(t, "feed.zip", fromMac.zipped(t)),
		"unpacked on a Mac":   fromMac.folder(t),
		"backslashes":         saved(t, "feed.zip", feed.under(`a\b\`).zipped(t)),
		"zip in a zip":        saved(t, "feed.zip", tables{"2024/inner.zip": feed.zipped(t), "README": "hi"}.zipped(t)),
		"zip in a folder":     tables{"inner.zip": feed.zipped(t)}.folder(t),
		"beside a CSV copy":   feed.with("stops.csv", "nonsense").folder(t),
		"above an old copy":   feed.with("old/trips.txt", tripsHead).folder(t),
	}
	want := feed.read(t, tuesday).Fleet
	for name, path := range paths {
		data, err := readPaths(t, tuesday, path)
		if err != nil || !reflect.DeepEqual(data.Fleet.Vehicles, want.Vehicles) || !reflect.DeepEqual(data.Fleet.Paths, want.Paths) {
			t.Errorf("%s: got %+v, %v", name, data, err)
		}
	}
}

func TestFilesAreNamedWithoutTheirPlace(t *testing.T) {
	folder, archive := town("a A=8:00 B=8:05").with("notes.txt", "x").folder(t), saved(t, "b.zip", "")
	files, err := Files([]string{archive, folder})
	must(t, err)
	if len(files) != 6 || files[0] != (source.File{Name: "b.zip", Path: archive}) ||
		files[1] != (source.File{Name: "feed/calendar.txt", Group: 1, Path: filepath.Join(folder, "calendar.txt")}) {
		t.Errorf("got %+v", files)
	}
	_, err = Files([]string{filepath.Join(folder, "absent.zip")})
	wantRefusal(t, err, "absent.zip", "no such file")
	_, err = Files([]string{t.TempDir()})
	wantRefusal(t, err, "no GTFS feed")
}

func TestFeedsThatReuseIDsAreKeptApart(t *testing.T) {
	north, east := town("a///b A=8:00 B=8:05", "c B=9:00 A=9:05"), town("a///b A=8:10 B=8:15", "c B=9:10 A=9:15")
	east["stops.txt"] = strings.ReplaceAll(east["stops.txt"], ",10.", ",11.")
	both := north.under("north/")
	maps.Copy(both, east.under("east/"))

	data, err := readPaths(t, tuesday, saved(t, "both.zip", both.zipped(t)))
	must(t, err)
	wantDuties(t, data, "east:block-b=a east:bus-1-1=c north:block-b=a north:bus-1-1=c")
	wantNote(t, data, "both.zip holds 2 feeds, and all are read: both.zip/east, both.zip/north")

	data, err = readPaths(t, tuesday, saved(t, "gtfs.zip", north.zipped(t)), saved(t, "gtfs.zip", east.zipped(t)))
	must(t, err)
	checkFleet(t, data.Fleet)
	wantDuties(t, data, "gtfs:block-b=a gtfs:bus-1-1=c gtfs.2:block-b=a gtfs.2:bus-1-1=c")
	for i, lon := range []float64{10, 11} {
		if start := data.Fleet.Paths[data.Fleet.Vehicles[2*i].Trips[0].Path].Line[0]; start[0] != lon || data.Fleet.Feeds[i].Bound.Min[0] != lon {
			t.Errorf("feed %d starts at %v, within %v", i, start, data.Fleet.Feeds[i])
		}
	}
}

func TestBrokenFeedsAreRefusedWithTheCause(t *testing.T) {
	feed := fullTown()
	archive := feed.zipped(t)
	edited := func(name, from, to string) string {
		return feed.with(name, strings.ReplaceAll(feed[name], from, to)).folder(t)
	}
	for cause, path := range map[string]string{
		"cut off or damaged":                   saved(t, "feed.zip", archive[:len(archive)/2]),
		"calendar.txt: the compressed file":    saved(t, "feed.zip", archive[:50]+"garbage"+archive[57:]),
		"web page":                             saved(t, "feed.zip", "<!DOCTYPE html><title>404</title>"),
		"empty":                                saved(t, "feed.zip", ""),
		"not a zip file":                       saved(t, "feed.zip", "plain words"),
		"one table of a feed":                  saved(t, "stops.txt", feed["stops.txt"]),
		"no GTFS feed":                         saved(t, "feed.zip", tables{"README": "hi"}.zipped(t)),
		"no stops.txt, and no routes.txt":      feed.with("stops.txt", "").with("routes.txt", "").folder(t),
		"no calendar.txt or calendar_dates":    feed.with("calendar.txt", "").with("calendar_dates.txt", "").folder(t),
		"stop_times.txt: the table has no row": feed.with("stop_times.txt", timesHead).folder(t),
		`rename "stop_lng"`:                    edited("stops.txt", "stop_lon", "stop_lng"),
		"two columns are named stop_lat":       edited("stops.txt", "stop_lon", "stop_lat"),
		"not projected":                        edited("stops.txt", ",50.", ",5540"),
		"no stop has a usable latitude":        edited("stops.txt", ".", ","),
		`YYYYMMDD (found "01/03/2024")`:        edited("calendar.txt", "20240301", "01/03/2024"),
		"route_id is not in routes.txt":        edited("routes.txt", "\n", "\nx"),
		`"8h00" is not a time`:                 town("a A=8:00 B=8:05").with("stop_times.txt", timesHead+"a,8h00,8h00,A,1\na,8h05,8h05,B,2\n").folder(t),
		"stop_id is not in stops.txt":          edited("stops.txt", ",Stop", "x,Stop"),
	} {
		t.Run(cause, func(t *testing.T) {
			_, err := readPaths(t, tuesday, path)
			wantRefusal(t, err, cause)
		})
	}
}

func TestLimitsNameTheirFlags(t *testing.T) {
	path := saved(t, "feed.zip", fullTown().zipped(t))
	for flag, lower := range map[string]func(*source.Request){
		"--limit-unpacked-bytes": func(r *source.Request) { r.Limits.UnpackedBytes = 500 },
		"--limit-line-bytes":     func(r *source.Request) { r.Limits.LineBytes = 60 },
		"--limit-departures":     func(r *source.Request) { r.Limits.Departures = 7 },
	} {
		r := request(t, tuesday, path)
		lower(&r)
		_, err := Read(t.Context(), r)
		wantRefusal(t, err, flag)
	}
	r := request(t, tuesday, path)
	r.Limits.Departures = 8
	_, err := Read(t.Context(), r)
	must(t, err)
}

func TestReadStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, request(t, tuesday, fullTown().folder(t))); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
