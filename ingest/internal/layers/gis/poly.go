package gis

import (
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
)

// isPoly knows Osmosis' polygon format by its start: a title, a ring's name, then an indented or bare position.
func isPoly(head string) bool {
	lines := strings.FieldsFunc(head, func(r rune) bool { return r == '\n' || r == '\r' })
	for i := 1; i < min(len(lines), 3); i++ {
		if _, ok := polyPoint(lines[i]); ok {
			return len(strings.Fields(lines[i-1])) == 1 && !strings.ContainsAny(lines[i-1], ",;") || i == 2 && strings.Contains(head, "END")
		}
	}
	return false
}

func polyPoint(line string) (at orb.Point, ok bool) {
	fields := strings.Fields(line)
	for i := 0; i < len(at) && len(fields) == len(at); i++ {
		var err error
		if at[i], err = strconv.ParseFloat(fields[i], 64); err != nil {
			return at, false
		}
	}
	return at, len(fields) == len(at) && isFinite(orb.LineString{at})
}

// poly reads all the rings as one feature. One whose name starts with "!" is a hole.
func (o *opener) poly(p part, visit func(*Record)) error {
	content, err := p.bytes()
	if err != nil {
		return err
	}
	var polygons [][]orb.LineString
	var holes []orb.LineString
	var ring orb.LineString
	name, points := "", 0
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(decoded(content)), "\n") {
		line = strings.TrimSpace(line)
		switch at, isPoint := polyPoint(line); {
		case line == "":
		case isPoint:
			ring, points = append(ring, at), points+1
		case strings.EqualFold(line, "END"):
			if len(ring) > 0 && strings.HasPrefix(name, "!") {
				holes = append(holes, ring)
			} else if len(ring) > 0 {
				polygons = append(polygons, []orb.LineString{ring})
			}
			name, ring = "", nil
			if len(holes)*points > holeTests {
				return fault.New(o.file, "the polygon has too many holes", "simplify it")
			}
			continue
		case len(ring) > 0:
			return fault.At(o.file, i+1, "this is neither a longitude and a latitude nor END", "correct the line")
		default:
			name = line
		}
	}
	if name != "" || len(ring) > 0 || !endsTwice(content) {
		return damaged(o.file, ".poly file")
	}
	visit(&Record{Line: 1, Shape: Shape{Polygons: withHoles(polygons, holes, false)}})
	return nil
}

// endsTwice reports whether the last ring's END is followed by that of the file.
func endsTwice(content []byte) bool {
	words := strings.Fields(strings.ToUpper(decoded(content)))
	return len(words) >= 2 && words[len(words)-2] == "END" && words[len(words)-1] == "END"
}
