package osm

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

func gzipped(content string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(content)) // a buffer takes all
	w.Close()
	return packed.String()
}

const outGeom = `<osm><note>credit</note><meta osm_base="now"/>
<way id="10"><bounds minlat="50"/><nd ref="1" lat="50" lon="-8"/><nd ref="2" lat="50.001" lon="-8"/><nd ref="3" lat="50.002" lon="-8.001"/>
<tag k="highway" v="primary"/><tag k="name" v="Rua S&#227;o Jo&#xE3;o"/><tag k="lanes" v="4"/></way>
<way id="11"><nd lat="50.002" lon="-8.003"/><nd lat="50.002" lon="-8.001"/><tag k="highway" v="residential"/><tag k="oneway" v="-1"/></way>
<relation id="1"><member type="way" ref="10"><nd lat="1" lon="1"/></member><tag k="highway" v="primary"/></relation></osm>`

const fromJOSM = `<osm generator='JOSM'>
<node id='-1' action='modify' lat='50.0' lon='-8.0'/><node id='2' lat='50.00100000004' lon='-8'/>
<node id='3' lat='50.002' lon='-8.001'><tag k='highway' v='crossing'/></node><node id='9000000000' lat='50.002' lon='-8.003'/>
<node id='7' action='delete' lat='1' lon='1'/><node id='8' visible='false'/>
<way id='-10' action='modify'><nd ref='-1'/><nd ref='2'/><nd ref='3'/><tag k='highway' v='primary'/><tag k='name' v='Rua São João'/><tag k='lanes' v='4'/></way>
<way id='11'><nd ref='3'/><nd ref='9000000000'/><tag k='highway' v='residential'/><tag k='oneway' v='yes'/></way>
<way id='13' action='delete'><nd ref='2'/><nd ref='3'/><tag k='highway' v='motorway'/></way>
<way id='14' visible='false'><nd ref='2'/><nd ref='3'/><tag k='highway' v='motorway'/></way></osm>`

func TestEveryFormReadsAsTheCleanFile(t *testing.T) {
	utf16, err16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(cleanXML)
	latin, errLatin := charmap.ISO8859_1.NewEncoder().String(strings.Replace(cleanXML, "UTF-8", "ISO-8859-1", 1))
	if err := errors.Join(err16, errLatin); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{
		"XML":                     cleanXML,
		"BOM and CRLF":            "\ufeff" + strings.ReplaceAll(cleanXML, "\n", "\r\n"),
		"UTF-16":                  utf16,
		"Latin-1":                 latin,
		"gzip":                    gzipped(cleanXML),
		"ways first and unsorted": osmXML(xmlSide, xmlPath, xmlMain, xmlNodes),
		"two extracts joined":     osmXML(xmlNodes, xmlMain, xmlNodes, xmlMain, xmlSide),
		"Overpass out geom":       outGeom,
		"saved by JOSM":           fromJOSM,
		"a harmless remark":       osmXML(xmlNodes, xmlMain, xmlSide, "<remark>made on Monday</remark>"),
		"PBF":                     cleanPBF(),
		"PBF in gzip":             gzipped(cleanPBF()),
		"PBF with raw blocks":     pbf(packRaw, "DenseNodes", denseBlock(), wayBlock(false)),
		"PBF with zstd blocks":    pbf(packZstd, "DenseNodes", denseBlock(), wayBlock(false)),
		"PBF with plain nodes":    pbf(packZlib, "DenseNodes", plainBlock(), wayBlock(false)),
		"PBF with ways first":     pbf(packZlib, "DenseNodes", wayBlock(false), nil, nil, nil, nil, nil, nil, nil, nil, nil, denseBlock()),
		"PBF located on its ways": pbf(packZlib, "LocationsOnWays", wayBlock(true)),
	} {
		t.Run(name, func(t *testing.T) {
			req := saved(t, content)
			for _, req.BBox = range []*[4]float64{nil, {-8.1, 49.9, -7.9, 50.1}} {
				if data := mustRead(t, req); !reflect.DeepEqual(data.Roads, cleanRoads()) || len(data.Notes.Warnings) > 0 {
					t.Errorf("in %v: got %+v with %v", req.BBox, data.Roads, data.Notes.Warnings)
				}
			}
		})
	}
}

func TestAWayIsSplitAtAMissingNode(t *testing.T) {
	data := mustRead(t, saved(t, osmXML(xmlNodes, `<node id="5" lat="95" lon="1"/>`,
		`<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="99"/><nd ref="3"/><nd ref="4"/><nd ref="5"/><nd ref="1"/><tag k="highway" v="trunk"/></way>`)))
	var lines []orb.LineString
	for _, road := range data.Roads {
		lines = append(lines, road.Line)
	}
	if want := []orb.LineString{{{-8, 50}, {-8, 50.001}}, {{-8.001, 50.002}, {-8.003, 50.002}}}; !reflect.DeepEqual(lines, want) {
		t.Errorf("got %v, want %v", lines, want)
	}
	if got := data.Notes.WarningLines(); len(got) != 2 || !strings.HasSuffix(got[0], "is skipped (line 6)") || !strings.Contains(got[1], "split at the gap") {
		t.Errorf("the warnings are %q", got)
	}
}

func TestRefusals(t *testing.T) {
	damaged := []byte(cleanPBF())
	damaged[len(damaged)-2] ^= 0x55
	for name, c := range map[string][2]string{
		"Overpass timed out":     {osmXML(xmlNodes, xmlMain, `<remark> runtime error: Query timed out in "print" after 26 seconds. </remark>`), "the map is incomplete: the server says"},
		"the API gave up":        {osmXML(xmlNodes, xmlMain, `<error>Too much data</error>`), "the map is incomplete"},
		"XML cut off":            {cleanXML[:len(cleanXML)-30], "incomplete"},
		"XML cut off at a tag":   {strings.TrimSuffix(cleanXML, "</osm>\n"), "incomplete"},
		"gzip cut off":           {gzipped(cleanXML)[:200], "incomplete"},
		"PBF cut off":            {cleanPBF()[:len(cleanPBF())-9], "the map is incomplete: the file is cut off"},
		"PBF cut off at a block": {pbf(packZlib, "DenseNodes", denseBlock()), "cut off"},
		"PBF damaged":            {string(damaged), "damaged"},
		"an HTML error page":     {"<!DOCTYPE html>\n<html><body>504 Gateway Timeout</body></html>", "incomplete"},
		"an empty file":          {"", "empty"},
		"an empty map":           {osmXML(), "the map is empty"},
		"only paths":             {osmXML(xmlNodes, xmlPath), "no drivable roads"},
		"ways without nodes":     {osmXML(xmlMain), "out geom"},
		"Overpass JSON":          {`{"elements": []}`, "[out:xml]"},
		"changes":                {"<osmChange/>", "list of changes"},
		"a SUMO net":             {"<net/>", "--sumo"},
		"other XML":              {"<gpx/>", "<gpx>"},
		"o5m":                    {"\xff\xe0\x04o5m2", "o5m"},
		"history":                {pbf(packZlib, "HistoricalInformation"), "history file"},
		"a newer feature":        {pbf(packZlib, "Teleports"), `"Teleports"`},
		"LZ4":                    {string(frame("OSMHeader", nested(6, []byte("x")))), "LZ4"},
	} {
		t.Run(name, func(t *testing.T) { wantRefusal(t, saved(t, c[0]), c[1]) })
	}
	req := saved(t, cleanPBF())
	req.BBox = &[4]float64{50, -8.1, 50.1, -7.9}
	wantRefusal(t, req, "no road lies in the area 50.0000,-8.1000,50.1000,-7.9000; the map spans -8.0030,50.0000,-8.0000,50.0020")
	req.BBox, req.Limits.UnpackedBytes = nil, 100
	wantRefusal(t, req, "--limit-unpacked-bytes")
}

func TestReadingStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, content := range []string{cleanXML, cleanPBF()} {
		if _, err := Read(ctx, saved(t, content)); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func fuzzScan(f *testing.F, scan func(ctx context.Context, data []byte, limits config.Limits, to sink) error) {
	limits := config.DefaultLimits()
	limits.UnpackedBytes = 1 << 20
	f.Fuzz(func(t *testing.T, data []byte) {
		c := newCollector(&[4]float64{-9, 49, -7, 51}, want{streets: true, buildings: true})
		err := c.collect(func(to sink) error {
			to.notes = new(fault.Notes)
			return scan(t.Context(), data, limits, to)
		})
		if err != nil && !fault.IsInput(err) {
			t.Fatalf("%v does not blame the file", err)
		}
		result := new(source.Data)
		if c.fill(result, "map") != nil {
			return
		}
		// The stored form checks that nodes run beside lines, and that bans name ways.
		if _, err := source.Encode(result); err != nil {
			t.Fatal(err)
		}
		for _, road := range result.Streets.Ways {
			if b := road.Line.Bound(); len(road.Line) < 2 || b.Min[0] < -180 || b.Max[0] > 180 || b.Min[1] < -90 || b.Max[1] > 90 {
				t.Fatalf("%v is no road on Earth", road.Line)
			}
		}
	})
}

var conditionalSeed = osmXML(xmlNodes, xmlWay(1, "highway=road & maxspeed=DE:zone30;20 mph & oneway:conditional=-1 @ 14:00-22:00 & "+
	"access:conditional=no @ (Mar 01-Nov 30 Mo-Fr 06:00-22:00; PH off AND weight>1); delivery @ Sa", 1, 2))

func FuzzXML(f *testing.F) {
	for _, seed := range []string{cleanXML, outGeom, fromJOSM, townXML, townWithGeometry, conditionalSeed, osmXML("<remark>runtime error</remark>")} {
		f.Add([]byte(seed))
	}
	fuzzScan(f, func(ctx context.Context, data []byte, limits config.Limits, to sink) error {
		return scanXML(ctx, bytes.NewReader(data), "map", limits, to)
	})
}

func FuzzPBF(f *testing.F) {
	f.Add([]byte(cleanPBF()))
	f.Add([]byte(pbf(packRaw, "DenseNodes", townBlock())))
	f.Add([]byte(pbf(packZstd, "DenseNodes", denseBlock())))
	f.Add([]byte(pbf(packRaw, "DenseNodes", denseBlock(), wayBlock(false))))
	f.Add([]byte(pbf(packRaw, "LocationsOnWays", plainBlock(), wayBlock(true))))
	fuzzScan(f, func(ctx context.Context, data []byte, limits config.Limits, to sink) error {
		return scanPBF(ctx, bytes.NewReader(data), "map", limits, to)
	})
}
