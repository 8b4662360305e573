package gridder

import (
	"reflect"
	"testing"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/source"
	"rsuplan/model"
)

func placesAt(xy ...float64) *source.Data {
	data := &source.Data{Kind: source.KindPlaces}
	for i, at := range ground(xy...) {
		data.Places = append(data.Places, source.Place{File: "places.csv", Line: i + 2, At: at})
	}
	return data
}

func TestShiftsCountFromSlotZero(t *testing.T) {
	within := func(begin, end float64) *city.City {
		return build(t, onStreets(), mainStreet(), &source.Data{Kind: source.KindSUMO, Horizon: &source.Span{Begin: begin * hour, End: end * hour}})
	}
	s := config.DefaultScenario()
	s.Shift = &[2]int{7 * hour, 9 * hour}
	for span, want := range map[[2]float64][2]float64{{0, 24}: {7 * hour, 9 * hour}, {6, 8}: {hour, 2 * hour}, {8, 12}: {0, hour}, {22, 34}: {9 * hour, 11 * hour}} {
		if p, _, err := Params(within(span[0], span[1]), s, nil, nil, nil); err != nil || *p.Shift != want {
			t.Errorf("within hours %v: got %v, %v", span, p.Shift, err)
		}
	}
	_, _, err := Params(within(9, 10), s, nil, nil, nil)
	wantFault(t, err, "--shift", "07:00-09:00 lies outside", "09:00-10:00")
	_, _, err = Params(build(t, config.DefaultCity(), mapOf(highStreet())), s, nil, nil, nil)
	wantFault(t, err, "--shift", "--model streets")
}

func TestUnitsKeepTheirOwnCoordinates(t *testing.T) {
	c, s := build(t, onStreets(), mainStreet(tunnel(street("", source.Primary, 500, 0, 500, -100)))), config.DefaultScenario()
	own := len(c.Network.Points)
	existing, sites := placesAt(20, 7), placesAt(500, 0, 333, -21, 20, 7, 500, -50, 333, -21, 0, 5000)
	sites.Places[4].Cost = new(4.0)
	p, notes, err := Params(c, s, nil, existing, sites)
	wantLine(t, notes.WarningLines(), "off the map")
	added := []model.AddedPoint{{Point: own, X: 20, Y: 7}, {Point: own + 1, X: 333, Y: -21}, {Point: own + 2, X: 500, Y: -50}}
	prices := []model.Site{{Cell: int(pointAt(t, c, 500, 0)), Cost: 10}, {Cell: own, Cost: 10}, {Cell: own + 1, Cost: 4}, {Cell: own + 2, Cost: 10}}
	if err != nil || !reflect.DeepEqual(p.AddedPoints, added) || !reflect.DeepEqual(p.Sites, prices) || !reflect.DeepEqual(p.ExistingCells, []int{own}) {
		t.Fatalf("got %+v, %v", p, err)
	}

	// An instance that was written with those places gives the same terms again.
	written, err := c.WithPlaces(&p)
	if err != nil {
		t.Fatal(err)
	}
	bare := &city.City{Network: written.Network}
	if again, _, err := Params(bare, s, nil, existing, sites); err != nil || !reflect.DeepEqual(again, p) {
		t.Errorf("from the instance: %+v, %v", again, err)
	}
	if more, _, err := Params(bare, s, nil, placesAt(900, 9), nil); err != nil || len(more.AddedPoints) != 4 || len(more.Sites) != 4 || more.ExistingCells[0] != own+3 {
		t.Errorf("with one more unit: %+v, %v", more, err)
	}
	_, _, err = Params(c, s, nil, nil, &source.Data{Places: []source.Place{{Cell: &own}}})
	wantFault(t, err, "there is no point")
}

func TestADepotIsWhereACarCanReturn(t *testing.T) {
	motorway := street("", source.Motorway, 1000, 0, 1000, 300, 500, 200)
	motorway.NoWaiting = true
	c := build(t, onStreets(), mainStreet(
		oneWay(street("No return", source.Service, 0, 0, 0, -200)), street("Car park", source.Service, 300, 90, 310, 90), motorway))
	for depot, want := range map[[2]float64][2]int{{148, 20}: {150, 0}, {0, -190}: {0, 0}, {300, 91}: {300, 0}, {1000, 60}: {950, 0}} {
		p, _, err := Params(c, config.DefaultScenario(), placesAt(depot[0], depot[1]), nil, nil)
		if err != nil || whereAre(c, []int32{int32(p.DepotCells[0])})[0] != want || !p.ClosedTours || p.AddedPoints != nil {
			t.Errorf("a depot at %v: got %+v, %v", depot, p, err)
		}
	}
	c = build(t, onStreets(), streetMap(oneWay(street("", source.Primary, 0, 0, 500, 0))))
	_, _, err := Params(c, config.DefaultScenario(), placesAt(100, 0), nil, nil)
	wantFault(t, err, "places.csv", "driven from and back to")
}
