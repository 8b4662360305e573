package layers

import (
	"context"
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

// ReadPlaces reads sites, depots or installed units. A row with coordinates is placed by them, and one
// without by its cell.
func ReadPlaces(ctx context.Context, request source.Request) (*source.Data, error) {
	data := &source.Data{Kind: source.KindPlaces, Planar: isNet(request.CRS)}
	sheets, err := readSheets(ctx, request, &data.Notes, only(func(s *sheet) bool {
		return s.readShapes() || slices.ContainsFunc(s.columns, func(c column) bool { return c.is(cells) })
	}))
	if err != nil {
		return nil, err
	}
	for _, s := range sheets {
		places, err := s.places(request.CRS)
		if err != nil {
			return nil, err
		}
		data.Places = append(data.Places, places...)
		data.Notes.Read = append(data.Notes.Read, s.name+": "+textio.Count(len(places), "place"))
	}
	return data, nil
}

func (s *sheet) places(crs string) ([]source.Place, error) {
	cellColumn := s.take(func(_ int, n name) bool { return n.is(cells) })
	if cellColumn < 0 {
		// A column named point may hold coordinates instead.
		cellColumn = s.take(func(column int, n name) bool {
			return n.is(streetPoints) && slices.ContainsFunc(s.rows, func(r row) bool { _, numbered := textio.Whole([]byte(r.get(column))); return numbered })
		})
	}
	if !s.readShapes() && cellColumn < 0 {
		return nil, s.noShapes(", or number the places in a column named cell or point")
	}
	if err := s.toDegrees(crsChoice{crs, "--places-crs"}); err != nil {
		return nil, err
	}
	cellOf := func(r *row) (int, bool) { return textio.Whole([]byte(r.get(cellColumn))) }
	if err := s.keepRows(func(r *row) bool { _, numbered := cellOf(r); return hasShape(r) || numbered }); err != nil {
		return nil, err
	}
	costColumn, err := s.findCost()
	if err != nil {
		return nil, err
	}
	format := s.format(costColumn)
	var places []source.Place
	for i := range s.rows {
		r := &s.rows[i]
		place := source.Place{File: s.name, Line: r.line}
		if text := r.get(costColumn); text != "" {
			cost, ok := format.read(text)
			if !ok || cost < 0 {
				return nil, fault.At(s.name, r.line, fmt.Sprintf("the cost %q is negative or not a number", textio.Show(text)),
					"correct it, or leave it blank for the price in --cost-static")
			}
			place.Cost = &cost
		}
		if r.shape == nil {
			cell, _ := cellOf(r)
			place.Cell = &cell
			places = append(places, place)
			continue
		}
		for _, place.At = range r.shape.middles() {
			places = append(places, place)
		}
	}
	return places, nil
}

// findCost returns the column of costs, or -1.
func (s *sheet) findCost() (int, error) {
	var plain, qualified []int
	for i, c := range s.columns {
		if c.is(costs) {
			plain = append(plain, i)
		} else if c.mentions(costs) && s.mostly(i, isNumber) {
			qualified = append(qualified, i)
		}
	}
	if len(plain) == 0 {
		plain = qualified
	}
	switch {
	case len(plain) == 0:
		if unknown := slices.DeleteFunc(s.numericColumns(), func(c int) bool { return describesPlace(s.columns[c].name) }); len(unknown) > 0 {
			s.assume("no column is named cost, so these numbers are not read: " + textio.List(s.titles(unknown)))
		}
		return -1, nil
	case len(plain) > 1:
		return -1, fault.New(s.name, "several columns could be the cost: "+textio.List(s.titles(plain)), "name just one of them cost")
	case s.columns[plain[0]].folded != "cost":
		s.assume("the cost is the column " + s.title(plain[0]))
	}
	return plain[0], nil
}

// middles returns each point, and the middle of each line or yard.
func (g *geometry) middles() []orb.Point {
	var points []orb.Point
	for _, line := range g.lines {
		points = append(points, line.Bound().Center())
	}
	for _, polygon := range g.area {
		points = append(points, polygon.Bound().Center())
	}
	return points
}
