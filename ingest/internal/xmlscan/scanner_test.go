package xmlscan

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

func scan(text string) *Scanner {
	limits := config.Limits{LineBytes: 4 * bufferBytes, XMLDepth: 4}
	return New(context.Background(), strings.NewReader(text), "in.xml", limits)
}

// outline writes each tag on one line, with its line number, depth, attributes and text.
func outline(s *Scanner) string {
	var out strings.Builder
	for s.Next() {
		if s.End() {
			fmt.Fprintf(&out, "%s/%s ", s.Text(), s.Name())
			continue
		}
		fmt.Fprintf(&out, "%d:%d:%s", s.Line(), s.Depth(), s.Name())
		for name, value := range s.Attrs() {
			fmt.Fprintf(&out, "[%s=%s]", name, value)
		}
		out.WriteByte(' ')
	}
	return out.String()
}

const sample = "<?xml version='1.0'?>\r\n<!DOCTYPE a>\n<!-- <b> -->\n<a k = 'x>\"y'\n e=\"\">" +
	"<b v=\"&lt;&#233;&#x4e2d;&amp;amp; R&D\r\nz\"/>\n<c> t &gt; <![CDATA[<&lt;>]]></c ></a>\n"

const sampleOutline = `4:1:a[k=x>"y][e=] 5:2:b[v=<é中&amp; R&D z] /b 7:2:c t > <&lt;>/c /a `

func TestTheSameTagsWhereverTheBufferEnds(t *testing.T) {
	for shift := range len(sample) + 1 {
		s := scan(strings.Repeat(" ", bufferBytes-shift) + sample)
		if got := outline(s); got != sampleOutline || s.Err() != nil {
			t.Fatalf("shift %d: got %s, %v", shift, got, s.Err())
		}
	}
}

func TestAttrTellsEmptyFromAbsent(t *testing.T) {
	s := scan(`<a e=""/>`)
	if !s.Next() || s.Attr("e") == nil || s.Attr("f") != nil {
		t.Errorf("e is %#v and f is %#v", s.Attr("e"), s.Attr("f"))
	}
}

func TestChildPassesOverDeeperElements(t *testing.T) {
	s := scan(`<a><b><x/></b><c><y/><z/></c><d/></a>`)
	s.Next()
	var got string
	for s.Child(1) {
		got += s.Name()
		if s.Name() == "c" {
			for s.Child(2) {
				got += s.Name()
			}
		}
	}
	if err := s.Finish(); got != "bcyzd" || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestLongCommentsAndTagsWithinTheLimit(t *testing.T) {
	value := strings.Repeat("v", 3*bufferBytes)
	s := scan("<!--" + strings.Repeat("-\n", 4*bufferBytes) + `--><a k="` + value + `"/>`)
	if !s.Next() || string(s.Attr("k")) != value || s.Line() != 4*bufferBytes+1 {
		t.Errorf("line %d, %v", s.Line(), s.Err())
	}
}

var faults = []struct{ text, want string }{
	{"", "empty"},
	{"lat,lon\n", "not XML"},
	{"<a>\n<b/>\n", "line 3: the file is cut off"},
	{"<a>\n<b k=\"1", "line 2: the file is cut off"},
	{"<a><!-- ", "cut off"},
	{"<!doctype HTML><p>", "HTML page"},
	{"<?xml version='1.0'?><html><body>504</body></html>", "HTML page"},
	{"<HTML lang=en>", "HTML page"},
	{"<a><b></a>", `"a" is closed while "b" is open`},
	{"</a>", "never opened"},
	{"<a k=1></a>", "not well-formed"},
	{`<a k="1 j="2"></a>`, "not well-formed"},
	{"<a/><a/>", "second XML document"},
	{`<!DOCTYPE a [<!ENTITY e "x">]><a/>`, "entities"},
	{"<a><a><a><a><a>", "--limit-xml-depth"},
}

func TestFaultsNameTheirCause(t *testing.T) {
	endless := struct{ text, want string }{`<a k="` + strings.Repeat("v", 20*bufferBytes), "--limit-line-bytes"}
	for _, c := range append(faults, endless) {
		if err := scan(c.text).Finish(); !fault.IsInput(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestFailuresThatAreNotTheFilesPassThrough(t *testing.T) {
	broken := errors.New("disk")
	if err := New(t.Context(), iotest.ErrReader(broken), "f", config.DefaultLimits()).Finish(); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := New(ctx, strings.NewReader("<a/>"), "f", config.DefaultLimits()).Finish(); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// standardTags counts the start tags that encoding/xml finds.
func standardTags(text string) (int, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	for count := 0; ; {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return count, nil
		} else if err != nil {
			return 0, err
		}
		if _, ok := token.(xml.StartElement); ok {
			count++
		}
	}
}

func countTags(s *Scanner) (count int) {
	for s.Next() {
		if !s.End() {
			count++
		}
	}
	return count
}

func FuzzScanner(f *testing.F) {
	f.Add(sample)
	for _, c := range faults {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s := scan(text)
		outline(s)
		if s.Err() != nil {
			if !fault.IsInput(s.Err()) {
				t.Fatalf("not an input fault: %v", s.Err())
			}
			return
		}
		// The two differ on purpose in where a malformed declaration ends.
		if strings.Count(text, "<!") != strings.Count(text, "<!--") {
			return
		}
		if want, err := standardTags(text); err == nil && countTags(scan(text)) != want {
			t.Fatalf("got %d tags, encoding/xml finds %d", countTags(scan(text)), want)
		}
	})
}

func BenchmarkAgainstEncodingXML(b *testing.B) {
	text := "<osm>" + strings.Repeat(`  <node id="123456789" version="3" lat="41.1496100" lon="-8.6109900"/>`+"\n", 20000) + "</osm>"
	var ours, standard time.Duration
	for b.Loop() {
		start := time.Now()
		got := countTags(scan(text))
		ours += time.Since(start)
		start = time.Now()
		if want, _ := standardTags(text); got != want {
			b.Fatalf("got %d tags, want %d", got, want)
		}
		standard += time.Since(start)
	}
	b.ReportMetric(float64(standard)/float64(ours), "x-faster")
}
