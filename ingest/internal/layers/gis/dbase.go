package gis

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

const dbaseHeader = 32

// dbase is a .dbf table: records of one size, each a mark of deletion and then fields of fixed widths.
type dbase struct {
	names       []string
	fields      []field
	records     []byte
	count, size int
	// encoding is nil if none is declared.
	encoding encoding.Encoding
}

type field struct {
	kind       byte
	start, end int
}

func readDBase(data []byte, codePage string) (*dbase, bool) {
	if len(data) < dbaseHeader {
		return nil, false
	}
	count, first := int64(binary.LittleEndian.Uint32(data[4:])), int(binary.LittleEndian.Uint16(data[8:]))
	t := &dbase{size: int(binary.LittleEndian.Uint16(data[10:])), encoding: dbaseEncoding(codePage, data[29])}
	if t.size == 0 || int64(first)+count*int64(t.size) > int64(len(data)) {
		return nil, false
	}
	t.count, t.records = int(count), data[first:]
	for at, start := dbaseHeader, 1; at+dbaseHeader <= first && data[at] != '\r'; at += dbaseHeader {
		name, _, _ := bytes.Cut(data[at:at+11], []byte{0})
		f := field{data[at+11], start, start + int(data[at+16])}
		if start = f.end; start > t.size || f.start == f.end {
			return nil, false
		}
		t.names, t.fields = append(t.names, t.text(name)), append(t.fields, f)
	}
	return t, true
}

// dbaseEncoding reads a .cpg, or else the table's own language mark.
func dbaseEncoding(codePage string, language byte) encoding.Encoding {
	name := strings.TrimPrefix(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(codePage)), "ansi "), "cp")
	if name == "" {
		name = map[byte]string{0x01: "437", 0x02: "850", 0x13: "932", 0x4d: "936", 0x4e: "949", 0x4f: "950", 0x64: "852", 0xc8: "1250", 0xc9: "1251", 0xca: "1254", 0xcb: "1253"}[language]
	}
	if dos, ok := map[string]encoding.Encoding{"437": charmap.CodePage437, "850": charmap.CodePage850, "852": charmap.CodePage852}[name]; ok {
		return dos
	}
	eastern := map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5"}[name]
	for _, label := range []string{eastern, name, "windows-" + name, "iso" + name} {
		if found, err := htmlindex.Get(label); err == nil {
			return found
		}
	}
	return nil
}

func (t *dbase) text(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	if t.encoding != nil {
		if text, err := t.encoding.NewDecoder().Bytes(raw); err == nil {
			return string(text)
		}
	}
	return decoded(raw)
}

// fill gives r the values of a record, and reports whether that is not deleted.
func (t *dbase) fill(r *Record, index int) bool {
	if t.count == 0 {
		return true
	}
	record := t.records[index*t.size:]
	for column, f := range t.fields {
		switch text := t.text(bytes.Trim(record[f.start:f.end], " \x00")); {
		case f.kind == 'N' || f.kind == 'F':
			if strings.Contains(text, ".") && !strings.ContainsAny(text, "eE") {
				text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
			}
			r.add(column, Plain(strings.Trim(text, "*")))
		case f.kind == 'D' && len(text) == len("20060102"):
			if text != "00000000" {
				r.add(column, text[:4]+"-"+text[4:6]+"-"+text[6:])
			}
		case f.kind == 'C' || f.kind == 'L':
			r.add(column, text)
		}
	}
	return record[0] != '*'
}
