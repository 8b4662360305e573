package osm

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/paulmach/orb"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

const (
	xmlNodes = `<node id="1" lat="50.0000000" lon="-8.0000000"/>
<node id="2" lat="50.001" lon="-8"/>
<node id="3" lat="50.002" lon="-8.001"/>
<node id="4" lat="50.002" lon="-8.003"/>
`
	xmlMain = `<way id="10"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/><tag k="name" v="Rua São João"/><tag k="lanes" v="4"/></way>
`
	xmlSide = `<way id="11"><nd ref="3"/><nd ref="4"/><tag k="highway" v="residential"/><tag k="oneway" v="yes"/></way>
`
	xmlPath = `<way id="12"><nd ref="1"/><nd ref="4"/><tag k="highway" v="footway"/></way>
`
	cleanXML = "<?xml version='1.0' encoding='UTF-8'?>\n<osm>\n" + xmlNodes + xmlMain + xmlSide + xmlPath + "</osm>\n"
)

func cleanRoads() []source.Road {
	return []source.Road{
		{Name: "Rua São João", Class: source.Primary, Lanes: 4, Line: orb.LineString{{-8, 50}, {-8, 50.001}, {-8.001, 50.002}}},
		{Class: source.Residential, OneWay: true, Line: orb.LineString{{-8.001, 50.002}, {-8.003, 50.002}}},
	}
}

func osmXML(parts ...string) string { return "<osm>\n" + strings.Join(parts, "") + "</osm>\n" }

func request(path string) source.Request {
	return source.Request{Kind: source.KindOSM, Files: []source.File{{Name: filepath.Base(path), Path: path}}, Limits: config.DefaultLimits()}
}

func saved(t *testing.T, content string) source.Request {
	t.Helper()
	path := filepath.Join(t.TempDir(), "map")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return request(path)
}

func mustRead(t testing.TB, req source.Request) *source.Data {
	t.Helper()
	data, err := Read(t.Context(), req)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func wantRefusal(t *testing.T, req source.Request, cause string) {
	t.Helper()
	_, err := Read(t.Context(), req)
	if !fault.IsInput(err) || !strings.Contains(err.Error(), cause) || !strings.HasPrefix(err.Error(), req.Files[0].Name) {
		t.Errorf("got %v, want a refusal that names the file and says %q", err, cause)
	}
}

// What follows writes PBF, field by field.

func number(field, value uint64) []byte {
	return binary.AppendUvarint(binary.AppendUvarint(nil, field<<3), value)
}

func nested(field uint64, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	return append(binary.AppendUvarint(binary.AppendUvarint(nil, field<<3|2), uint64(len(body))), body...)
}

func deltas(field uint64, values ...int64) []byte {
	var body []byte
	var last int64
	for _, v := range values {
		body, last = binary.AppendVarint(body, v-last), v
	}
	return nested(field, body)
}

func zigzag(v int64) uint64 { return uint64(v<<1 ^ v>>63) }

type packing func(block []byte) []byte

func packRaw(block []byte) []byte { return nested(blobRaw, block) }

func packZlib(block []byte) []byte {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write(block) // a buffer takes all
	w.Close()
	return slices.Concat(number(blobRawSize, uint64(len(block))), nested(blobZlib, packed.Bytes()))
}

func packZstd(block []byte) []byte {
	w, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1)) // the option is valid
	return slices.Concat(number(blobRawSize, uint64(len(block))), nested(blobZstd, w.EncodeAll(block, nil)))
}

func frame(kind string, blob []byte) []byte {
	header := slices.Concat(nested(1, []byte(kind)), number(3, uint64(len(blob))))
	return slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(header))), header, blob)
}

func pbf(pack packing, feature string, blocks ...[]byte) string {
	file := frame("OSMHeader", pack(slices.Concat(nested(4, []byte("OsmSchema-V0.6")), nested(4, []byte(feature)))))
	for _, block := range blocks {
		file = append(file, frame("OSMData", pack(block))...)
	}
	return string(file)
}

var (
	cleanLats = []int64{500000000, 500010000, 500020000, 500020000}
	cleanLons = []int64{-80000000, -80000000, -80010000, -80030000}
)

func denseBlock() []byte {
	return nested(2, nested(2, deltas(1, 1, 2, 3, 4), deltas(8, cleanLats...), deltas(9, cleanLons...)))
}

// plainBlock has its nodes one by one, backwards, on a scale of its own that comes after them.
func plainBlock() []byte {
	var nodes []byte
	for i := int64(3); i >= 0; i-- {
		nodes = append(nodes, nested(1, number(1, zigzag(i+1)), number(8, zigzag((cleanLats[i]-500000000)/10)), number(9, zigzag(cleanLons[i]/10)))...)
	}
	return slices.Concat(nested(2, nodes), number(17, 1000), number(19, 50e9))
}

func wayBlock(located bool) []byte {
	var table []byte
	for _, s := range []string{"", "highway", "primary", "name", "Rua São João", "lanes", "4", "residential", "oneway", "yes", "footway"} {
		table = append(table, nested(1, []byte(s))...)
	}
	way := func(id uint64, keys, values []byte, refs ...int64) []byte {
		body := slices.Concat(number(1, id), nested(2, keys), nested(3, values), deltas(8, refs...))
		if located {
			var lats, lons []int64
			for _, ref := range refs {
				lats, lons = append(lats, cleanLats[ref-1]), append(lons, cleanLons[ref-1])
			}
			body = slices.Concat(body, deltas(9, lats...), deltas(10, lons...))
		}
		return nested(3, body)
	}
	return slices.Concat(nested(1, table), nested(2,
		way(10, []byte{1, 3, 5}, []byte{2, 4, 6}, 1, 2, 3), way(11, []byte{1, 8}, []byte{7, 9}, 3, 4), way(12, []byte{1}, []byte{10}, 1, 4)))
}

func cleanPBF() string { return pbf(packZlib, "DenseNodes", denseBlock(), wayBlock(false)) }
