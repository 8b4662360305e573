// Package codectest holds the checks that every stored format built on codec must pass.
package codectest

import (
	"bytes"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// Format is a stored form of T, with a sample that fills every field and the file that holds it.
type Format[T any] struct {
	Name   string
	Encode func(*T) ([]byte, error)
	Decode func([]byte) (*T, error)
	Sample *T
	Golden string
	// Older maps the golden file of each earlier version to what it must still read as.
	Older map[string]*T
}

// Check opens the golden file, writes it again, and refuses it when it is newer or cut off.
func (f Format[T]) Check(t *testing.T) {
	for _, field := range unset(reflect.ValueOf(f.Sample), "") {
		t.Errorf("the sample leaves %s unset, so nothing shows that it is stored", field)
	}
	golden, err := os.ReadFile(f.Golden)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := f.Decode(golden); err != nil || !reflect.DeepEqual(got, f.Sample) {
		t.Errorf("the golden file reads as %+v, %v", got, err)
	}
	if got, err := f.Encode(f.Sample); err != nil || !bytes.Equal(got, golden) {
		t.Errorf("the stored form has changed (%v), so it needs a new version and golden file", err)
	}
	for file, want := range f.Older {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := f.Decode(data); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s reads as %+v, %v", file, got, err)
		}
	}
	newer := slices.Clone(golden)
	newer[len(f.Name)] += 2
	if _, err := f.Decode(newer); err == nil || !strings.Contains(err.Error(), "newer rsuplan") {
		t.Errorf("a newer version gives %v", err)
	}
	for size := range golden {
		if _, err := f.Decode(golden[:size]); err == nil {
			t.Errorf("the first %d bytes pass for the whole", size)
		}
	}
}

// codedElsewhere are the packages whose types have binary forms, and tests of them, of their own.
var codedElsewhere = []string{"rsuplan/model", "rsuplan/internal/streets"}

// unset lists the fields that are zero, looking into the first item of each list.
func unset(v reflect.Value, path string) (fields []string) {
	switch {
	case v.IsZero():
		return []string{path}
	case v.Kind() == reflect.Pointer:
		return unset(v.Elem(), path)
	case v.Kind() == reflect.Slice:
		return unset(v.Index(0), path)
	case v.Kind() == reflect.Struct && !slices.Contains(codedElsewhere, v.Type().PkgPath()):
		for i := range v.NumField() {
			fields = append(fields, unset(v.Field(i), path+"."+v.Type().Field(i).Name)...)
		}
	}
	return fields
}

// Fuzz checks that any bytes are either refused, or read as something that can be stored again.
func (f Format[T]) Fuzz(fuzz *testing.F) {
	seed, err := f.Encode(f.Sample)
	if err != nil {
		fuzz.Fatal(err)
	}
	fuzz.Add(seed)
	fuzz.Fuzz(func(t *testing.T, data []byte) {
		v, err := f.Decode(data)
		if err != nil {
			return
		}
		if data, err = f.Encode(v); err == nil {
			_, err = f.Decode(data)
		}
		if err != nil {
			t.Errorf("what was read cannot be stored and read again: %v", err)
		}
	})
}
