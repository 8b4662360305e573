package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"rsuplan/internal/city"
	"rsuplan/internal/city/terms"
	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/atomicfile"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/streets"
)

func gridCommand() command {
	return command{
		name: "grid", summary: "cut a city into cells or street points, and say what was read and assumed",
		about: "Reads a city's files and writes its instance: the cells or the street points, their traffic, and each transit vehicle's day. " +
			"Use it to check the inputs before planning, or to hand the problem to another solver. --instance reads the file back.",
		usage: []string{"grid CITY-FLAGS --out FILE.json"},
		examples: []string{
			"grid --osm town/town.osm --gtfs town/gtfs.zip --counts town/counts.csv --out instance.json",
			"grid --model streets --osm town/town.osm --gtfs town/gtfs.zip --out streets.json",
		},
		own: []flag{
			{name: "out", arg: "FILE", help: "the instance file to write", required: true},
			{name: "sites", help: "on streets, the only sites for static units, to write as points of the instance", fallback: "as --poles says"},
			{name: "existing", help: "on streets, static units already installed, to write as points of the instance"},
			{name: "places-crs"},
		},
		groups: cityGroups(),
		run:    runGrid,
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
	Model string `json:"model"`
	// Cells counts the points on streets, since a cell is a point that reaches only itself.
	Cells int `json:"cells"`
	*streetCounts
	CellMeters    float64 `json:"cell_meters,omitempty"`
	Slots         int     `json:"slots"`
	SlotSeconds   int     `json:"slot_seconds"`
	VehiclesOnMap int     `json:"vehicles_on_map"`
	gridNotes
	Files []string `json:"files"`
}

type streetCounts struct {
	Points    int `json:"points"`
	Links     int `json:"links"`
	Sites     int `json:"sites"`
	Buildings int `json:"buildings"`
}

func runGrid(ctx context.Context, c *call) error {
	if err := cmp.Or(c.given.CheckCity(), c.spareInputs(c.Command.Out)); err != nil {
		return err
	}
	return intoFile(c.Command.Out, "instance.json", func() error { return c.writeGrid(ctx) })
}

// intoFile runs a command whose --out is one file, such as the example.
func intoFile(path, example string, write func() error) error {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir(), os.IsPathSeparator(path[len(path)-1]):
		return fault.New("--out", path+" is a folder", "name a file, as in "+filepath.Join(path, example))
	case err == nil && !info.Mode().IsRegular():
		return write() // a device or a pipe needs no folder
	}
	return inFolder(filepath.Dir(path), write)
}

func (c *call) writeGrid(ctx context.Context) error {
	gridded, err := c.grid(ctx)
	if err != nil {
		return err
	}
	if gridded, err = c.withPlaces(ctx, gridded); err != nil {
		return err
	}
	result := gridResult{
		Model: gridded.Model(), Cells: gridded.Places(), Slots: gridded.Slots(), SlotSeconds: gridded.SlotSeconds(), VehiclesOnMap: len(gridded.TransitIDs()),
		gridNotes: gridNotes{
			gridded.Date, gridded.StartSeconds, gridded.Departures, gridded.Vehicles, gridded.MeasuredShare, backgroundOf(gridded.Notes),
		},
		Files: []string{c.Command.Out},
	}
	if in := gridded.Network; in != nil {
		result.streetCounts = &streetCounts{len(in.Points), len(in.Links), len(in.Sites), len(in.Buildings)}
	} else {
		result.CellMeters = gridded.Instance.CellMeters
	}
	err = atomicfile.Write(c.Command.Out, func(w io.Writer) error { return cmp.Or(writeWithNotes(w, gridded, result.gridNotes), ctx.Err()) })
	if err != nil {
		return err
	}
	return answer(c, result, func() { c.showGrid(result, gridded.Network) })
}

func (c *call) showGrid(result gridResult, in *streets.Instance) {
	c.say(c.cityName())
	c.showBackground(result.background)
	c.print("\n")
	switch {
	case in != nil:
		c.field("Points", fmt.Sprintf("%d, with %d underground", result.Points, len(in.Underground)))
		c.field("Links", fmt.Sprintf("%d, with %s", result.Links, textio.Count(len(in.BannedTurns), "banned turn")))
		c.field("Sites", strconv.Itoa(result.Sites))
		c.field("Buildings", strconv.Itoa(result.Buildings))
	case result.CellMeters > 0:
		c.field("Cells", fmt.Sprintf("%d, each %.0f m across", result.Cells, result.CellMeters))
	default:
		c.field("Cells", strconv.Itoa(result.Cells))
	}
	c.field("Slots", fmt.Sprintf("%d of %s", result.Slots, config.FormatDuration(time.Duration(result.SlotSeconds)*time.Second)))
	c.field("Departures", strconv.Itoa(result.Departures))
	c.field("Vehicles", fmt.Sprintf("%d, with %d on the map", result.Vehicles, result.VehiclesOnMap))
	c.path("Instance", c.Command.Out)
}

// withPlaces returns a street city with the points that a plan would add for --existing and --sites, so
// that such a plan can be checked against the instance. Cells need none.
func (c *call) withPlaces(ctx context.Context, gridded *city.City) (*city.City, error) {
	if gridded.Network == nil {
		if c.sources.Flags.Has("sites") || c.sources.Flags.Has("existing") {
			return nil, fault.New("", "grid takes --sites and --existing only on streets, where they add points", "add --model streets, or leave them out")
		}
		return gridded, nil
	}
	placed, err := terms.Read(ctx, gridded, config.Scenario{Existing: c.Scenario.Existing, Sites: c.Scenario.Sites, PlacesCRS: c.Scenario.PlacesCRS}, c.City.Limits)
	if err != nil {
		return nil, err
	}
	c.warn(placed.Notes.WarningLines()...)
	wider, err := gridded.WithPlaces(&placed.Params)
	if err != nil {
		return nil, err
	}
	wider.Notes = fault.Notes{}
	wider.Notes.Merge(gridded.Notes)
	wider.Notes.Merge(placed.Notes)
	return wider, nil
}

// writeWithNotes adds the notes to an instance's JSON as its last member.
func writeWithNotes(w io.Writer, gridded *city.City, notes gridNotes) error {
	write := gridded.Instance.WriteJSON
	if gridded.Network != nil {
		write = gridded.Network.WriteJSON
	}
	member, err := json.Marshal(notes)
	if err := cmp.Or(err, write(&unclosed{to: w})); err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, ",\n\"notes\":%s}\n", member)
	return err
}

// unclosed passes on all of a JSON object but its closing brace and what follows that.
type unclosed struct {
	to   io.Writer
	held []byte
}

func (u *unclosed) Write(text []byte) (int, error) {
	end := len(bytes.TrimSpace(text))
	if end > 0 {
		end = len(bytes.TrimSuffix(bytes.TrimRight(text, " \n"), []byte("}")))
		for _, part := range [][]byte{u.held, text[:end]} {
			if _, err := u.to.Write(part); err != nil {
				return 0, err
			}
		}
		u.held = u.held[:0]
	}
	u.held = append(u.held, text[end:]...)
	return len(text), nil
}
