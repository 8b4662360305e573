package store

import (
	"bytes"
	"errors"
	"os"
	"testing"
)

var example = Format{Name: "example", Version: 2}

const examplePayload = "two\nlines"

func TestGoldenSealOpensAndIsWrittenAlike(t *testing.T) {
	golden, err := os.ReadFile("testdata/sealed.golden")
	must(t, err)
	if payload, err := example.Unseal(golden); err != nil || string(payload) != examplePayload {
		t.Errorf("opened as %q, %v", payload, err)
	}
	if sealed := example.Seal([]byte(examplePayload)); !bytes.Equal(sealed, golden) {
		t.Errorf("sealed as %q", sealed)
	}
}

func TestEveryFlippedBitAndEveryCutIsNoticed(t *testing.T) {
	sealed := example.Seal([]byte(examplePayload))
	for bit := range 8 * len(sealed) {
		flipped := bytes.Clone(sealed)
		flipped[bit/8] ^= 1 << (bit % 8)
		for _, damaged := range [][]byte{flipped, sealed[:bit/8]} {
			if _, err := example.Unseal(damaged); !errors.Is(err, ErrCorrupt) {
				t.Fatalf("%q: got %v, want ErrCorrupt", damaged, err)
			}
		}
	}
}

func TestAnOlderFormatOpensAndANewerIsLeftAlone(t *testing.T) {
	s := NewFolder(t.TempDir())
	for written, want := range map[Format]error{
		{"example", 2}: nil, {"example", 3}: ErrNewer, {"example", 1}: nil, {"other", 3}: ErrCorrupt,
	} {
		must(t, s.Put(t.Context(), "key", written.Seal([]byte(examplePayload)), Quick))
		_, err := example.Get(t.Context(), s, "key")
		if !errors.Is(err, want) || Missing(err) != errors.Is(want, ErrCorrupt) {
			t.Errorf("%v: got %v, want %v", written, err, want)
		}
	}
	if _, err := example.Get(t.Context(), s, "absent"); !Missing(err) {
		t.Errorf("an absent object: %v", err)
	}
}
