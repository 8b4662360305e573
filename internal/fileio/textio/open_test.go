package textio

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
)

// helloBzip2 is "hello\n"; Go has no bzip2 writer.
const helloBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xc1\xc0\x80\xe2\x00\x00\x01\x41\x00\x00\x10\x02\x44\xa0\x00\x30\xcd\x00\xc3\x46\x29\x97\x17\x72\x45\x38\x50\x90\xc1\xc0\x80\xe2"

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantRefusal(t *testing.T, err error, part string) {
	t.Helper()
	if !fault.IsInput(err) || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want a refusal with %q", err, part)
	}
}

func gzipped(t testing.TB, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(text))
	must(t, err)
	must(t, w.Close())
	return packed.String()
}

// zipped gives each named member the same text.
func zipped(t testing.TB, text string, names ...string) string {
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for _, name := range names {
		member, err := w.Create(name)
		must(t, err)
		_, err = member.Write([]byte(text))
		must(t, err)
	}
	must(t, w.Close())
	return packed.String()
}

func encoded(t testing.TB, e encoding.Encoding, text string) string {
	out, err := e.NewEncoder().String(text)
	must(t, err)
	return out
}

func readThrough(t *testing.T, open func(source.File, config.Limits) (io.ReadCloser, error), content string) (string, error) {
	file := source.File{Name: "input", Path: filepath.Join(t.TempDir(), "blob")}
	must(t, os.WriteFile(file.Path, []byte(content), 0o600))
	r, err := open(file, config.Limits{UnpackedBytes: 10_000})
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(r)
	must(t, r.Close())
	return string(text), err
}

func TestOpenUnpacksByContent(t *testing.T) {
	const text = "hello\n"
	for name, content := range map[string]string{
		"plain": text, "gzip": gzipped(t, text), "bzip2": helloBzip2, "zstd": string(zstd.EncodeTo(nil, []byte(text))),
		"gzip twice": gzipped(t, gzipped(t, text)), "gzip in parts": gzipped(t, "hel") + gzipped(t, "lo\n"),
		"zip": zipped(t, text, "a.csv", "__MACOSX/._a.csv"), "UTF-16 in gzip": gzipped(t, "\xff\xfeh\x00e\x00l\x00l\x00o\x00\n\x00"),
	} {
		if got, err := readThrough(t, OpenText, content); got != text || err != nil {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestOpenRefusesWithTheCause(t *testing.T) {
	large, whole := strings.Repeat("x", 10_001), gzipped(t, strings.Repeat("some text ", 100))
	for _, c := range []struct{ content, cause string }{
		{gzipped(t, large), "--limit-unpacked-bytes"},
		{zipped(t, large, "a"), "--limit-unpacked-bytes"},
		{string(zstd.EncodeTo(nil, []byte(large))), "--limit-unpacked-bytes"},
		{whole[:len(whole)-12], "cut off"},
		{whole[:5], "cut off"},
		{helloBzip2[:30], "cut off"},
		{gzipped(t, gzipped(t, gzipped(t, whole))), "many times over"},
		{zipped(t, "", "a.csv", "b.csv"), "holds 2 files (a.csv, b.csv)"},
		{zipped(t, "", "[Content_Types].xml", "xl/workbook.xml"), "save the sheet as CSV"},
		{zipped(t, "", "a.dbf", "a.shp"), "shapefile"},
		{"\xfd7zXZ\x00rest", "xz"},
		{"version https://git-lfs", "Git LFS"},
	} {
		_, err := readThrough(t, Open, c.content)
		wantRefusal(t, err, c.cause)
	}
	_, err := Open(source.File{Name: "a", Path: filepath.Join(t.TempDir(), "a")}, config.Limits{})
	wantRefusal(t, err, "a: no such file")
	_, err = Open(source.File{Name: "a", Path: t.TempDir()}, config.Limits{})
	wantRefusal(t, err, "folder")
}

func TestDecodeGivesUTF8InReadsOfAnySize(t *testing.T) {
	text := strings.Repeat("plain ", 1000) + strings.Repeat("Praça – €5\n", 1000) + "é"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "BOM": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"unmarked UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "unmarked UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
	} {
		content := encoded(t, e, text)
		for _, r := range []io.Reader{strings.NewReader(content), iotest.OneByteReader(strings.NewReader(content))} {
			if err := iotest.TestReader(Decode(r), []byte(text)); err != nil {
				t.Errorf("%s: %.200v", name, err)
			}
		}
	}
}

func TestXMLFollowsItsDeclaration(t *testing.T) {
	declare := func(label string) string { return `<?xml version="1.0"` + "\n" + `encoding='` + label + `'?>` }
	for _, c := range []struct{ content, want string }{
		{declare("ISO-8859-2") + encoded(t, charmap.ISO8859_2, "<Łódź/>"), "\n<Łódź/>"},
		{declare("Shift_JIS") + encoded(t, japanese.ShiftJIS, "<東京/>"), "\n<東京/>"},
		{declare("UTF-8") + "<\xe9/>", "\n<é/>"},
		{declare("UTF-16") + "<é/>", "\n<é/>"},
		{encoded(t, unicode.UTF8BOM, declare("latin1")+"<é/>"), "\n<é/>"},
		{encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), declare("UTF-8")+"<é/>"), "\n<é/>"},
		{"<é/>", "<é/>"},
	} {
		if got, err := readThrough(t, OpenXML, c.content); got != c.want || err != nil {
			t.Errorf("%q: got %q, %v", c.content, got, err)
		}
	}
	_, err := readThrough(t, OpenXML, declare("klingon"))
	wantRefusal(t, err, `"klingon"`)
}

func FuzzOpen(f *testing.F) {
	for _, seed := range []string{gzipped(f, "a,b"), helloBzip2, zipped(f, "é", "a"), string(zstd.EncodeTo(nil, []byte("a"))), "\xff\xfea\x00", "<?xml encoding='koi8-r'?>\xe9"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		for _, open := range []func(source.File, config.Limits) (io.ReadCloser, error){OpenText, OpenXML} {
			if text, err := readThrough(t, open, content); err == nil && !utf8.ValidString(text) || err != nil && !fault.IsInput(err) {
				t.Fatalf("got %q, %v", text, err)
			}
		}
	})
}

func TestFilesHeldInMemoryHaveALowerLimit(t *testing.T) {
	for limit, want := range map[int64]int64{100: 100, config.DefaultLimits().UnpackedBytes: 2 << 30, 256 << 30: 8 << 30} {
		if got := Held(config.Limits{UnpackedBytes: limit}).UnpackedBytes; got != want {
			t.Errorf("a limit of %d holds %d, want %d", limit, got, want)
		}
	}
}
