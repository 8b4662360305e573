package traffic

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/mat"
)

// Reading is a count on its road.
type Reading struct {
	Site
	Daily float64
	// Count indexes the first count there, and Stretches the one or two that it cuts across.
	Count     int
	Stretches []int32

	// residual is the log of the count over the prior.
	residual float64
}

// Residual readies a reading under a model, and returns the log of its count over the prior. It is
// bounded, since a closed road or a broken counter says little about the others.
func (m *Model) Residual(r *Reading) float64 {
	const most = 3
	r.residual = min(max(math.Log(r.Daily/m.Prior(&r.Site)), -most), most)
	return r.residual
}

// kriging spreads the residuals of some readings over the map, as a Gaussian process.
type kriging struct {
	errors   *Errors
	readings []*Reading
	factor   mat.Cholesky
	weights  mat.VecDense
}

// Covariance returns that of some readings, which [Model.Residual] has readied.
func (e *Errors) Covariance(readings []*Reading) *mat.SymDense {
	covariance := mat.NewSymDense(len(readings), nil)
	for i, a := range readings {
		covariance.SetSym(i, i, e.Shared(&a.Site, &a.Site)+e.Own(&a.Site))
		for j, b := range readings[:i] {
			covariance.SetSym(j, i, e.Shared(&a.Site, &b.Site))
		}
	}
	return covariance
}

func newKriging(errors *Errors, readings []*Reading) *kriging {
	k := &kriging{errors: errors}
	if len(readings) == 0 {
		return k
	}
	residuals := mat.NewVecDense(len(readings), nil)
	for i, r := range readings {
		residuals.SetVec(i, r.residual)
	}
	// Each count's own error keeps the matrix positive definite.
	if k.factor.Factorize(errors.Covariance(readings)) && k.factor.SolveVecTo(&k.weights, residuals) == nil {
		k.readings = readings
	}
	return k
}

// at returns the log of the factor that corrects a site's prior, and roughly the standard deviation that
// is left: of its class's error after that class's counts, and of its local error after the count that
// tells most. The exact figure would cost the square of the counts for each stretch.
func (k *kriging) at(site *Site) (correction, spread float64) {
	var told, ofClass float64
	for i, r := range k.readings {
		wide, local := k.errors.shared(site, &r.Site)
		correction += (wide + local) * k.weights.AtVec(i)
		if told = max(told, local*site.doubt/r.doubt); r.class == site.class {
			ofClass++
		}
	}
	_, local := k.errors.shared(site, site)
	local += k.errors.Own(site)
	class := k.errors[errorClass] * k.errors[errorClass]
	return correction, math.Sqrt(local - told*told/local + class/(1+ofClass*class/local))
}

// leftOut returns each reading's correction by all the others.
func (k *kriging) leftOut() []float64 {
	corrections := make([]float64, len(k.readings))
	var inverse mat.SymDense
	if len(k.readings) > 0 && k.factor.InverseTo(&inverse) == nil {
		for i, r := range k.readings {
			corrections[i] = r.residual - k.weights.AtVec(i)/inverse.At(i, i)
		}
	}
	return corrections
}

// mostReadings is how many counts correct one part of the map. It bounds a cost that is cubic in them.
const mostReadings = 400

// tile is a part of the map: its stretches, and the readings in it.
type tile struct {
	stretches []int32
	readings  []*Reading
}

// tiles halves a tile until each part holds at most limit readings.
func (s *Survey) tiles(t tile, limit int) []tile {
	if len(t.readings) <= limit {
		return []tile{t}
	}
	box, axis := boundOf(t.readings), 0
	if box.Top()-box.Bottom() > box.Right()-box.Left() {
		axis = 1
	}
	sorted, half := slices.Clone(t.readings), len(t.readings)/2
	slices.SortStableFunc(sorted, func(a, b *Reading) int { return cmp.Compare(a.at[axis], b.at[axis]) })
	low, high := tile{readings: sorted[:half]}, tile{readings: sorted[half:]}
	for _, i := range t.stretches {
		if s.stretches[i].middle[axis] < sorted[half].at[axis] {
			low.stretches = append(low.stretches, i)
		} else {
			high.stretches = append(high.stretches, i)
		}
	}
	return append(s.tiles(low, limit), s.tiles(high, limit)...)
}

func boundOf(readings []*Reading) orb.Bound {
	box := readings[0].at.Bound()
	for _, r := range readings {
		box = box.Extend(r.at)
	}
	return box
}

// around returns a tile's own readings, and after them the others that are nearest to it.
func (t tile) around(all []*Reading) []*Reading {
	if len(t.readings) == len(all) {
		return t.readings
	}
	type neighbour struct {
		reading  *Reading
		distance float64
	}
	box, others := boundOf(t.readings), make([]neighbour, 0, len(all))
	for _, r := range all {
		if !box.Contains(r.at) || !slices.Contains(t.readings, r) {
			inside := orb.Point{min(max(r.at[0], box.Left()), box.Right()), min(max(r.at[1], box.Bottom()), box.Top())}
			others = append(others, neighbour{r, planar.DistanceSquared(r.at, inside)})
		}
	}
	slices.SortStableFunc(others, func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) })
	chosen := slices.Clone(t.readings)
	for _, other := range others[:mostReadings-len(chosen)] {
		chosen = append(chosen, other.reading)
	}
	return chosen
}
