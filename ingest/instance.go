package ingest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// readInstance reads a ready instance of either model.
func readInstance(req source.Request) (*source.Data, error) {
	file := req.Files[0]
	r, err := textio.OpenText(file, textio.Held(req.Limits))
	if err != nil {
		return nil, err
	}
	defer r.Close()
	// Room for the whole file at once spares copying it as it grows, which takes as long as parsing it.
	var text bytes.Buffer
	if info, err := os.Stat(file.Path); err == nil {
		text.Grow(int(min(info.Size(), 1<<30)) + bytes.MinRead)
	}
	if _, err := text.ReadFrom(r); err != nil {
		return nil, err
	}
	data, read := &source.Data{Kind: source.KindInstance}, readCells
	if streets.IsInstance(text.Bytes()) {
		read = readStreets
	}
	found, err := read(&text, req.Limits.OrDefault(), data)
	if err != nil {
		return nil, blame(file.Name, err)
	}
	data.Notes.Read = []string{file.Name + ": " + found}
	return data, nil
}

// blame names the file in a fault that was found without knowing it.
func blame(file string, err error) error {
	var input *fault.Input
	if errors.As(err, &input) {
		input.File = file
	}
	return err
}

func readCells(text *bytes.Buffer, limits config.Limits, data *source.Data) (found string, err error) {
	in, err := model.ReadInstance(text)
	if err != nil {
		return "", err
	}
	if int64(in.Slots) > limits.CellSlots/int64(len(in.Cells)) {
		return "", fault.New("",
			fmt.Sprintf("its %d cells and %d slots pass the limit of %d on cells × slots", len(in.Cells), in.Slots, limits.CellSlots),
			"if that is right, raise --limit-cell-slots")
	}
	data.Instance = in
	return fmt.Sprintf("%d cells, %d slots and %d transit vehicles", len(in.Cells), in.Slots, len(in.Transit)), nil
}

// readStreets leaves the limit on reach to the gridder, which computes it.
func readStreets(text *bytes.Buffer, limits config.Limits, data *source.Data) (found string, err error) {
	in, err := streets.Read(text)
	if err != nil {
		return "", err
	}
	if err := cmp.Or(within(len(in.Points), limits.Points, "points"), within(len(in.Buildings), limits.Buildings, "buildings")); err != nil {
		return "", err
	}
	data.Network = in
	return fmt.Sprintf("%d points, %d buildings, %d slots and %d transit vehicles", len(in.Points), len(in.Buildings), in.Slots, len(in.Transit)), nil
}

// within checks a count against the limit whose flag is named after what is counted.
func within(count int, limit int64, what string) error {
	if int64(count) <= limit {
		return nil
	}
	return fault.New("", fmt.Sprintf("its %d %s pass the limit of %d", count, what, limit), "if that is right, raise --limit-"+what)
}
