package main

import (
	"math"
	"math/rand/v2"
	"testing"

	"rsuplan/internal/traffic"
)

func TestFitRecoversTheCoefficientsDespiteOutliers(t *testing.T) {
	want, random := traffic.Features{8, -0.4, 0.2, 0.05, 0.5, 0.1, 0, -0.1}, rand.New(rand.NewPCG(1, 1))
	p := new(place)
	for i := range 2000 {
		r := &traffic.Reading{Site: traffic.Site{Scale: 2, Features: traffic.Features{1}}}
		for f := 1; f < len(want); f++ {
			r.Features[f] = random.NormFloat64()
		}
		r.Daily = (&traffic.Model{Coefficients: want}).Prior(&r.Site) * math.Exp(0.1*random.NormFloat64())
		if i%50 == 0 {
			r.Daily *= 20
		}
		p.readings = append(p.readings, r)
	}
	var model traffic.Model
	if err := fitCoefficients(&model, []*place{p}); err != nil {
		t.Fatal(err)
	}
	for f, got := range model.Coefficients {
		if math.Abs(got-want[f]) > 0.02 {
			t.Errorf("%s: got %.3f, want %g", traffic.FeatureNames[f], got, want[f])
		}
	}
}
