package layers

import (
	"context"
	"fmt"
	"testing"

	"rsuplan/internal/source"
)

func TestBuildingsAreTheOuterRingsOfWhatHasWalls(t *testing.T) {
	const house, yard = "[[9,50],[10,50],[10,51],[9,50]]", "[[9.5,50.1],[9.9,50.1],[9.9,50.4]]"
	layer := features("Polygon ["+house+","+yard+"]", `"building":"yes"`, "Polygon ["+house+"]", `"building":"roof"`,
		"Polygon ["+house+"]", `"location":"underground"`, "Point [9,50]", "")
	data, err := text(layer).read(t, ReadBuildings)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := fmt.Sprint(data.Buildings), "[[[9 50] [10 50] [10 51]]]"; got != want || len(data.Notes.Warnings) != 1 {
		t.Errorf("got %s and %v, want %s and a warning of the point", got, data.Notes.Warnings, want)
	}
}

func TestFeaturesGiveTheirPropertiesByName(t *testing.T) {
	_, err := text("Name;Lat;Lon;Weight\nSchool;50,5;9;2,5\nNowhere;;;1\n").read(t, func(ctx context.Context, request source.Request) (*source.Data, error) {
		data := &source.Data{}
		all, err := ReadFeatures(ctx, request, &data.Notes)
		if err != nil {
			return nil, err
		}
		weight, _ := all[0].Number("weight")
		_, sized := all[0].Number("size")
		got := fmt.Sprintln(len(all), all[0].Line, all[0].Lines, all[0].Text("name"), weight, sized, all[0].Properties())
		if want := "1 2 [[[9 50.5]]] School 2.5 false [Name Lat Lon Weight]\n"; got != want {
			t.Errorf("got %swant %s", got, want)
		}
		return data, nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
