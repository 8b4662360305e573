// Package solvetest makes random instances for the solver's tests, and solves tiny ones by brute force
// with none of the solver's code.
package solvetest

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"rsuplan/model"
)

// Seeded calls test with each of count seeds and its own source of random numbers.
func Seeded(count int, test func(seed int, r *rand.Rand)) {
	for seed := range count {
		test(seed, rand.New(rand.NewPCG(uint64(seed), 1)))
	}
}

// City returns a valid instance with ragged edges, missing roads, and weights that are whole numbers
// with many ties and zeros.
func City(r *rand.Rand, cells, slots, vehicles int) *model.Instance {
	in := &model.Instance{Slots: slots, SlotSeconds: 60}
	width, left := 1+r.IntN(cells), r.IntN(40)-20
	for i := 0; len(in.Cells) < cells; i++ {
		if r.IntN(8) != 0 {
			in.Cells = append(in.Cells, [2]int{left + i%width, i/width - 1})
		}
	}
	r.Shuffle(cells, func(i, j int) { in.Cells[i], in.Cells[j] = in.Cells[j], in.Cells[i] })
	if r.IntN(4) != 0 {
		in.Edges = append([][2]int{}, slices.DeleteFunc(in.Joined(), func([2]int) bool { return r.IntN(8) == 0 })...)
	}
	in.Weights.PeriodSlots = 1 + r.IntN(1+slots/3)
	most := []int{3, 10, 1000}[r.IntN(3)]
	for slot := 0; slot < slots; slot += in.Weights.PeriodSlots {
		row := make([]float64, cells)
		for cell := range row {
			row[cell] = float64(r.IntN(most) * r.IntN(3))
		}
		in.Weights.Values = append(in.Weights.Values, row)
	}
	in.Weights.Values[0][0]++
	for v := range vehicles {
		vehicle := model.Vehicle{ID: fmt.Sprint("bus-", v)}
		for slot := r.IntN(2); slot < slots; {
			last := min(slots-1, slot+r.IntN(2))
			vehicle.Visits = append(vehicle.Visits, model.Visit{Cell: r.IntN(cells), First: slot, Last: last})
			slot = last + 1 + r.IntN(4)/3
		}
		in.Transit = append(in.Transit, vehicle)
	}
	return in
}

// Params returns a budget for a few units, with each constraint present some of the time.
func Params(r *rand.Rand, in *model.Instance) model.Params {
	return paramsFor(r, len(in.Cells), in.Slots)
}

func paramsFor(r *rand.Rand, places, slots int) model.Params {
	price := func() float64 { return []float64{0, 1, 2, 2.5, 3, 3, 4, 4.99, 7}[r.IntN(9)] }
	someCells := func() []int { return r.Perm(places)[:1+r.IntN(min(3, places))] }
	p := model.Params{
		Budget: float64(r.IntN(23)) / 2, CostStatic: price(), CostTransit: price(), CostControllable: price(),
		WindowSlots: 1 + r.IntN(2)*r.IntN(slots+1), ClosedTours: r.IntN(4) == 0,
	}
	for _, limit := range []**int{&p.MaxStatic, &p.MaxTransit, &p.MaxControllable} {
		if r.IntN(4) == 0 {
			*limit = new(r.IntN(3))
		}
	}
	if r.IntN(5) == 0 {
		p.DepotCells = someCells()
	}
	if r.IntN(4) == 0 {
		p.ExistingCells = someCells()
	}
	if r.IntN(4) == 0 {
		for _, cell := range someCells() {
			p.Sites = append(p.Sites, model.Site{Cell: cell, Cost: price()})
		}
	}
	return p
}

// Districts returns a few that may overlap, and leave places out.
func Districts(r *rand.Rand, places int) (districts []model.District) {
	for d := range 2 + r.IntN(2) {
		district := model.District{Name: fmt.Sprint("district ", d)}
		for first := r.IntN(places); first < places; {
			last := min(places-1, first+r.IntN(1+places/3))
			district.Cells, first = append(district.Cells, [2]int{first, last}), last+2+r.IntN(2*places)
		}
		districts = append(districts, district)
	}
	return districts
}

// Neighbours lists, for each cell, itself and the cells that an edge joins it to.
func Neighbours(in *model.Instance) [][]int {
	near := make([][]int, len(in.Cells))
	for cell := range near {
		near[cell] = []int{cell}
	}
	for _, edge := range in.Joined() {
		near[edge[0]], near[edge[1]] = append(near[edge[0]], edge[1]), append(near[edge[1]], edge[0])
	}
	return near
}

// Weight returns a cell's weight in a slot.
func Weight(in *model.Instance, cell, slot int) float64 {
	return in.Weights.Values[slot/in.Weights.PeriodSlots][cell]
}
