package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"rsuplan/internal/traffic"
)

func fit(places []*place) (*traffic.Model, error) {
	model := new(traffic.Model)
	if err := fitCoefficients(model, places); err != nil {
		return nil, err
	}
	fitErrors(model, places)
	return model, nil
}

// weight is that of each of a place's counts. A place with many says more, but not in proportion, since
// its counts share its errors.
func weight(counts int) float64 { return math.Pow(float64(counts), -0.75) }

// fitCoefficients regresses the logarithm of the counts on the features, with Huber's loss.
func fitCoefficients(model *traffic.Model, places []*place) error {
	const rounds, outlier = 10, 0.4
	size := len(model.Coefficients)
	for round := range rounds {
		normal, moments := mat.NewSymDense(size, nil), mat.NewVecDense(size, nil)
		// A feature that no counted road has, as towns have no open country, gets no effect.
		for f := range size {
			normal.SetSym(f, f, 1e-6)
		}
		for _, p := range places {
			for _, r := range p.readings {
				w, x := weight(len(p.readings)), mat.NewVecDense(size, r.Features[:])
				if round > 0 {
					w /= max(math.Abs(model.Residual(r))/outlier, 1)
				}
				normal.SymRankOne(normal, w, x)
				moments.AddScaledVec(moments, w*math.Log(r.Daily/r.Scale), x)
			}
		}
		if err := mat.NewVecDense(size, model.Coefficients[:]).SolveVec(normal, moments); err != nil {
			return fmt.Errorf("the counted roads are too much alike to fit: %w", err)
		}
	}
	return nil
}

// fitErrors finds the sizes of error that make the residuals likeliest, by changing one at a time.
func fitErrors(model *traffic.Model, places []*place) {
	// The fit sees its own places' levels, so a few places would shrink some errors to nothing. A
	// weak pull toward one size for all prevents that.
	const usual, pull, mostReadings = 0.2, 0.05, 300
	residuals := make([]*mat.VecDense, len(places))
	for i, p := range places {
		residuals[i] = mat.NewVecDense(min(len(p.readings), mostReadings), nil)
		for j := range residuals[i].Len() {
			residuals[i].SetVec(j, model.Residual(p.readings[j]))
		}
	}
	surprise := func(errors traffic.Errors) (sum float64) {
		for i, p := range places {
			var factor mat.Cholesky
			var solved mat.VecDense
			count := residuals[i].Len()
			if !factor.Factorize(errors.Covariance(p.readings[:count])) || factor.SolveVecTo(&solved, residuals[i]) != nil {
				return math.Inf(1)
			}
			sum += weight(count) * (mat.Dot(residuals[i], &solved) + factor.LogDet()) / 2
		}
		for _, size := range errors {
			sum += pull * math.Log(size/usual) * math.Log(size/usual)
		}
		return sum
	}
	for i := range model.Errors {
		model.Errors[i] = usual
	}
	least := surprise(model.Errors)
	for _, step := range []float64{1.4, 1.4, 1.2, 1.2, 1.1, 1.05} {
		for i := range model.Errors {
			for _, factor := range []float64{step, 1 / step} {
				trial := model.Errors
				trial[i] *= factor
				if s := surprise(trial); s < least {
					model.Errors, least = trial, s
					break
				}
			}
		}
	}
}
