package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"rsuplan/internal/city"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/atomicfile"
)

func gridCommand() command {
	return command{
		name: "grid", summary: "cut a city into cells and slots, and say what was read and assumed",
		about: "Reads a city's files and writes its instance: the cells, their traffic, and each transit vehicle's day. " +
			"Use it to check the inputs before planning, or to hand the problem to another solver. --instance reads the file back.",
		usage:    []string{"grid CITY-FLAGS --out FILE.json"},
		examples: []string{"grid --osm town/town.osm --gtfs town/gtfs.zip --counts town/counts.csv --out instance.json"},
		own:      []flag{{name: "out", arg: "FILE", help: "the instance file to write", required: true}},
		groups:   cityGroups(),
		run:      runGrid,
	}
}

// gridNotes go into the instance file, under a key that its readers pass over.
type gridNotes struct {
	Date          string  `json:"date,omitempty"`
	StartSeconds  int     `json:"start_seconds"`
	Departures    int     `json:"departures"`
	Vehicles      int     `json:"vehicles"`
	MeasuredShare float64 `json:"measured_share"`
	background
}

type gridResult struct {
	Cells         int     `json:"cells"`
	CellMeters    float64 `json:"cell_meters,omitempty"`
	Slots         int     `json:"slots"`
	SlotSeconds   int     `json:"slot_seconds"`
	VehiclesOnMap int     `json:"vehicles_on_map"`
	gridNotes
	Files []string `json:"files"`
}

func runGrid(ctx context.Context, c *call) error {
	path := c.Command.Out
	if err := cmp.Or(c.given.CheckCity(), c.spareInputs(path)); err != nil {
		return err
	}
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir(), os.IsPathSeparator(path[len(path)-1]):
		return fault.New("--out", path+" is a folder", "name a file, as in "+filepath.Join(path, "instance.json"))
	case err == nil && !info.Mode().IsRegular():
		return c.writeGrid(ctx) // a device or a pipe needs no folder
	}
	return inFolder(filepath.Dir(path), func() error { return c.writeGrid(ctx) })
}

func (c *call) writeGrid(ctx context.Context) error {
	gridded, err := c.grid(ctx)
	if err != nil {
		return err
	}
	in := gridded.Instance
	result := gridResult{
		Cells: len(in.Cells), CellMeters: in.CellMeters, Slots: in.Slots, SlotSeconds: in.SlotSeconds, VehiclesOnMap: len(in.Transit),
		gridNotes: gridNotes{
			gridded.Date, gridded.StartSeconds, gridded.Departures, gridded.Vehicles, gridded.MeasuredShare, backgroundOf(gridded.Notes),
		},
		Files: []string{c.Command.Out},
	}
	text, err := instanceWithNotes(gridded, result.gridNotes)
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	if err := atomicfile.Write(c.Command.Out, atomicfile.Bytes(text)); err != nil {
		return err
	}
	return answer(c, result, func() {
		cells := strconv.Itoa(result.Cells)
		if in.CellMeters > 0 {
			cells += fmt.Sprintf(", each %.0f m across", in.CellMeters)
		}
		c.say(c.cityName())
		c.showBackground(result.background)
		c.print("\n")
		c.field("Cells", cells)
		c.field("Slots", fmt.Sprintf("%d of %s", in.Slots, config.FormatDuration(time.Duration(in.SlotSeconds)*time.Second)))
		c.field("Departures", strconv.Itoa(result.Departures))
		c.field("Vehicles", fmt.Sprintf("%d, with %d on the map", result.Vehicles, result.VehiclesOnMap))
		c.path("Instance", c.Command.Out)
	})
}

func instanceWithNotes(gridded *city.City, notes gridNotes) ([]byte, error) {
	var text bytes.Buffer
	if err := gridded.Instance.WriteJSON(&text); err != nil {
		return nil, err
	}
	member, err := json.Marshal(notes)
	open := text.Bytes()[:bytes.LastIndexByte(text.Bytes(), '}')]
	return fmt.Appendf(open, ",\n\"notes\":%s}\n", member), err
}
