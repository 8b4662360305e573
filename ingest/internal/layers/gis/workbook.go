package gis

import (
	"encoding/xml"
	"io"
	"math"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
)

const workbookPart = "xl/workbook.xml"

// book is what the sheets of an .xlsx workbook share.
type book struct {
	*opener
	parts   []part
	strings []string
	// clocks says of each style whether it shows a number as a date or a time.
	clocks []clockStyle
	epoch  time.Time
}

type clockStyle struct{ date, time bool }

func (o *opener) workbook(parts []part) ([]*Layer, error) {
	var index struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:",attr"`
		} `xml:"Relationship"`
	}
	b := &book{opener: o, parts: parts, epoch: time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)}
	for _, read := range []func() error{
		func() error { return decodePart(b, workbookPart, &index) },
		func() error { return decodePart(b, "xl/_rels/workbook.xml.rels", &links) },
		b.readStrings, b.readStyles,
	} {
		if err := read(); err != nil {
			return nil, err
		}
	}
	if index.Properties.Date1904 {
		b.epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	targets := map[string]string{}
	for _, link := range links.All {
		if target, absolute := strings.CutPrefix(link.Target, "/"); absolute {
			targets[link.ID] = target
		} else {
			targets[link.ID] = path.Join("xl", target)
		}
	}
	var layers []*Layer
	for _, sheet := range index.Sheets {
		target, linked := targets[sheet.ID]
		if !linked {
			return nil, damaged(o.file, "workbook")
		}
		// No two sheets share a part, which would unpack it past the limit.
		delete(targets, sheet.ID)
		layers = append(layers, &Layer{
			Name: sheet.Name, Grid: true, Hidden: strings.HasSuffix(strings.ToLower(sheet.State), "hidden"),
			Each: func(visit func(*Record)) error { return b.readSheet(target, visit) },
		})
	}
	if len(layers) == 0 {
		return nil, damaged(o.file, "workbook")
	}
	return layers, nil
}

// openPart returns nil for a part that is not there.
func (b *book) openPart(name string) (io.ReadCloser, error) {
	for _, p := range b.parts {
		if strings.EqualFold(p.name, name) {
			return p.open()
		}
	}
	return nil, nil
}

// decodePart leaves into as it is if the part is not there.
func decodePart[T any](b *book, name string, into *T) error {
	r, err := b.openPart(name)
	if r == nil {
		return err
	}
	defer r.Close()
	text, err := textio.DecodeXML(b.file, r)
	if err == nil {
		err = xml.NewDecoder(text).Decode(into)
	}
	if err != nil && !fault.IsInput(err) {
		return damaged(b.file, "workbook")
	}
	return err
}

func (b *book) readStrings() error {
	var shared struct {
		Items []struct {
			Text string   `xml:"t"`
			Runs []string `xml:"r>t"`
		} `xml:"si"`
	}
	err := decodePart(b, "xl/sharedStrings.xml", &shared)
	for _, item := range shared.Items {
		b.strings = append(b.strings, strings.ReplaceAll(item.Text+strings.Join(item.Runs, ""), "_x000D_", ""))
	}
	return err
}

func (b *book) readStyles() error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	err := decodePart(b, "xl/styles.xml", &styles)
	// Quoted and escaped text, colours and currencies are not part of the pattern.
	literal := regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hH][^\]]*\]|General|GENERAL`)
	own := map[int]clockStyle{}
	for _, f := range styles.Formats {
		code := strings.ToLower(literal.ReplaceAllString(f.Code, ""))
		own[f.ID] = clockStyle{date: strings.ContainsAny(code, "dy"), time: strings.ContainsAny(code, "hs")}
	}
	for _, cell := range styles.Cells {
		style, custom := own[cell.ID]
		if id := cell.ID; !custom {
			style = clockStyle{date: 14 <= id && id <= 17 || id == 22, time: slices.Contains([]int{18, 19, 20, 21, 22, 45, 46, 47}, id)}
		}
		b.clocks = append(b.clocks, style)
	}
	return err
}

// number writes a stored number as its style means it: plain, or as a date or a time of day.
func (b *book) number(stored string, style int) string {
	const day, lastDay = 24 * 60 * 60, 2958465
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return stored
	}
	if style >= len(b.clocks) || b.clocks[style] == (clockStyle{}) || !(0 <= value && value <= lastDay) {
		return numberText(value)
	}
	seconds := int64(math.Round(value * day))
	when := b.epoch.AddDate(0, 0, int(seconds/day)).Add(time.Duration(seconds%day) * time.Second)
	switch clock := b.clocks[style]; {
	case seconds == day && !clock.date:
		return "24:00:00"
	case seconds < day:
		return when.Format(time.TimeOnly)
	case !clock.time && seconds%day == 0:
		return when.Format(time.DateOnly)
	}
	return when.Format(time.DateTime)
}
