package sumo_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"rsuplan/internal/city"
	"rsuplan/internal/geo"
	"rsuplan/internal/output/export"
	"rsuplan/internal/testkit"
	"rsuplan/model"
)

// exportSUMO writes the SUMO export into a new folder, and has SUMO load the POIs without complaint.
func exportSUMO(t *testing.T, c *city.City, plan *model.Plan, net string) (pois, fcd string) {
	t.Helper()
	files, err := export.Files("sumo", c, plan)
	must(t, err)
	dir := t.TempDir()
	for _, f := range files {
		write(t, dir, f.Name, string(f.Data))
	}
	pois, fcd = filepath.Join(dir, "rsu.poi.xml"), filepath.Join(dir, "rsu.fcd.xml")
	if out := runSUMO(t, "sumo", dir, "-n", net, "-a", pois, "--end", "1"); strings.Contains(out, "poi") || strings.Contains(out, "PoI") {
		t.Errorf("SUMO says:\n%s", out)
	}
	return pois, fcd
}

func TestSUMOLoadsThePOIsAndTheyLieInThePlannedCells(t *testing.T) {
	testkit.Full(t)
	net := buildTown(t, t.TempDir(), southernUTM)
	c := grid(t, cityOf(net))
	plan := &model.Plan{Params: model.Params{Budget: 1000, CostStatic: 1, WindowSlots: 1}}
	for cell := range c.Instance.Cells {
		plan.Static = append(plan.Static, model.StaticUnit{Cell: cell})
	}
	type additional struct {
		POIs []struct {
			X   float64 `xml:"x,attr"`
			Y   float64 `xml:"y,attr"`
			Lon float64 `xml:"lon,attr"`
			Lat float64 `xml:"lat,attr"`
		} `xml:"poi"`
	}
	withoutNet := *c
	withoutNet.Net = nil
	inMetres, _ := exportSUMO(t, c, plan, net)
	inDegrees, _ := exportSUMO(t, &withoutNet, plan, net)
	metres, degrees, l := readXML[additional](t, inMetres).POIs, readXML[additional](t, inDegrees).POIs, c.Locator()
	if len(metres) != len(plan.Static) || len(degrees) != len(plan.Static) {
		t.Fatalf("%d and %d POIs for %d units", len(metres), len(degrees), len(plan.Static))
	}
	for i, unit := range plan.Static {
		cell, ok := l.Cell(l.FromNet(orb.Point{metres[i].X, metres[i].Y}))
		if !ok || cell != unit.Cell || geo.Distance(orb.Point{degrees[i].Lon, degrees[i].Lat}, c.Instance.Centers[cell]) > 1 {
			t.Errorf("the unit in cell %d is at %v and %v", unit.Cell, metres[i], degrees[i])
		}
	}
}

func TestTheExportedFCDOfARealPlanIsInThePlannedCells(t *testing.T) {
	testkit.Full(t)
	s := scenarios[0]
	c := grid(t, cityOf(testkit.Path(t, "data", s.folder, s.config)))
	plan := blend(t, c)
	plan.Params.Budget, plan.Transit = 1000, nil
	for _, v := range c.Instance.Transit {
		plan.Transit = append(plan.Transit, model.TransitUnit{ID: v.ID})
	}
	plan.Controllable = nil
	_, fcd := exportSUMO(t, c, plan, testkit.Path(t, "data", s.folder, s.net))
	if slots, same, _, missing := agreement(c, readXML[fcdExport](t, fcd), c.Locator().FromNet); slots == 0 || same != slots || missing > 0 {
		t.Errorf("%d of %d positions are in the planned cell, and %d are missing", same, slots, missing)
	}
}
