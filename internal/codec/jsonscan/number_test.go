package jsonscan_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"rsuplan/internal/codec/jsonscan"
)

func TestNumbersAgreeWithEncodingJSON(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		v := (random.Float64() - 0.5) * math.Pow10(random.IntN(40)-14)
		if decimals := random.IntN(12); decimals < 9 {
			v = math.Round(v*math.Pow10(decimals)) / math.Pow10(decimals)
		}
		ours := jsonscan.AppendNumbers(nil, v)
		theirs, _ := json.Marshal([]float64{v})
		var read []float64
		if err := json.Unmarshal(ours, &read); err != nil || read[0] != v || len(ours) > len(theirs)+1 {
			t.Fatalf("%s is written as %s: %v", theirs, ours, err)
		}
		s := jsonscan.Value(theirs, "list")
		if s.List(func() { read[0] = s.Number() }); s.ValueErr() != nil || read[0] != v {
			t.Fatalf("%s is read as %v: %v", theirs, read[0], s.ValueErr())
		}
	}
}
