package streets_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"rsuplan/internal/streets"
)

func TestRadioAgreesWithTheReachAtPoints(t *testing.T) {
	for seed := range uint64(3) {
		in := randomTown(rand.New(rand.NewPCG(seed, 5)), 150, 40*int(seed), false)
		radio := streets.NewRadio(in)
		for from, p := range in.Points {
			var got []int
			below := slices.Contains(in.Underground, int32(from))
			for to, q := range in.Points {
				if slices.Contains(in.Underground, int32(to)) == below && radio.Reaches(p, q, below) {
					got = append(got, to)
				}
			}
			if want := reached(in, from); !slices.Equal(got, want) {
				t.Fatalf("seed %d: point %d reaches %v, want %v", seed, from, got, want)
			}
		}
	}
}
