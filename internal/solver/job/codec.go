package job

import (
	"rsuplan/internal/codec/wire"
	"rsuplan/internal/solver/problem"
	"rsuplan/model"
)

func putParams(w *wire.Writer, p model.Params) {
	for _, v := range []float64{p.Budget, p.CostStatic, p.CostTransit, p.CostControllable, p.TargetCoverage} {
		w.Float(v)
	}
	w.Int(p.WindowSlots)
	w.Bool(p.ClosedTours)
	for _, limit := range []*int{p.MaxStatic, p.MaxTransit, p.MaxControllable} {
		if w.Bool(limit != nil); limit != nil {
			w.Int(*limit)
		}
	}
	wire.PutInts(w, p.DepotCells)
	wire.PutInts(w, p.ExistingCells)
	w.Int(len(p.Sites))
	for _, site := range p.Sites {
		w.Int(site.Cell)
		w.Float(site.Cost)
	}
	if w.Bool(p.Shift != nil); p.Shift != nil {
		w.Float(p.Shift[0])
		w.Float(p.Shift[1])
	}
	w.Int(len(p.AddedPoints))
	for _, added := range p.AddedPoints {
		w.Int(added.Point)
		w.Float(added.X)
		w.Float(added.Y)
	}
	// Without a floor the districts change no answer, and nor do their names.
	if w.Float(p.MinDistrictCoverage); p.MinDistrictCoverage == 0 {
		p.Districts = nil
	}
	w.Int(len(p.Districts))
	for _, district := range p.Districts {
		w.Int(len(district.Cells))
		for _, run := range district.Cells {
			w.Int(run[0])
			w.Int(run[1] - run[0])
		}
	}
}

func takeParams(r reader) (p model.Params) {
	for _, v := range []*float64{&p.Budget, &p.CostStatic, &p.CostTransit, &p.CostControllable, &p.TargetCoverage} {
		*v = r.Float()
	}
	p.WindowSlots, p.ClosedTours = r.Int(), r.Bool()
	for _, limit := range []**int{&p.MaxStatic, &p.MaxTransit, &p.MaxControllable} {
		if r.Bool() {
			*limit = new(r.Int())
		}
	}
	p.DepotCells, p.ExistingCells = wire.Ints[int](r.Reader), wire.Ints[int](r.Reader)
	for range r.Len() {
		p.Sites = append(p.Sites, model.Site{Cell: r.Int(), Cost: r.Float()})
	}
	if r.version < 2 {
		return p
	}
	if r.Bool() {
		p.Shift = &[2]float64{r.Float(), r.Float()}
	}
	for range r.Len() {
		p.AddedPoints = append(p.AddedPoints, model.AddedPoint{Point: r.Int(), X: r.Float(), Y: r.Float()})
	}
	p.MinDistrictCoverage = r.Float()
	for range r.Len() {
		var district model.District
		for range r.Len() {
			first := r.Int()
			district.Cells = append(district.Cells, [2]int{first, first + r.Int()})
		}
		p.Districts = append(p.Districts, district)
	}
	return p
}

func putSelection(w *wire.Writer, s problem.Selection) {
	wire.PutInts(w, s.Static)
	wire.PutInts(w, s.Transit)
	putRoutes(w, s.Routes)
	w.Int(int(s.Value))
	w.Int(int(s.Cost))
}

func takeSelection(r *wire.Reader) problem.Selection {
	return problem.Selection{
		Static: wire.Ints[problem.Spot](r), Transit: wire.Ints[int32](r), Routes: takeRoutes(r),
		Value: int64(r.Int()), Cost: problem.Money(r.Int()),
	}
}

// longestRoute is far above the steps of any route, and bounds what a damaged length can ask for.
const longestRoute = 1 << 24

// putRoutes writes each route as its changes, and how often each value repeats.
func putRoutes(w *wire.Writer, routes []problem.Route) {
	w.Int(len(routes))
	for _, route := range routes {
		w.Int(len(route))
		var last problem.Spot
		for t := 0; t < len(route); {
			end := t + 1
			for end < len(route) && route[end] == route[t] {
				end++
			}
			w.Int(int(route[t] - last))
			w.Int(end - t)
			last, t = route[t], end
		}
	}
}

func takeRoutes(r *wire.Reader) (routes []problem.Route) {
	for range r.Len() {
		route := make(problem.Route, r.IntWithin(0, longestRoute))
		var spot problem.Spot
		for t := 0; t < len(route); {
			spot += problem.Spot(r.Int())
			for end := t + r.IntWithin(1, len(route)-t); t < end; t++ {
				route[t] = spot
			}
		}
		routes = append(routes, route)
	}
	return routes
}
