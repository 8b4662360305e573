package layers

import (
	"fmt"
	"testing"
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
