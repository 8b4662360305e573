package traffic

import (
	"context"
	"math"
	"runtime"

	"golang.org/x/sync/errgroup"

	"rsuplan/internal/source"
)

// Volume is the traffic of a stretch.
type Volume struct {
	Stretch
	// Daily is the vehicles in a day, in all the stretch's directions.
	Daily float64
	// Counts index the counts that Daily is the mean of; there are none where it is estimated.
	Counts []int
	// Spread is the standard deviation of the log of Daily, against that of other roads; 0 where it is counted.
	Spread float64
	// Road numbers the road that the stretch is part of, and Class is what the estimate takes it for.
	Road  int32
	Class source.Class
}

// Check sets a count beside the estimate that was made without it.
type Check struct {
	Road               string
	Counted, Estimated float64
}

// Estimate is the traffic of a whole map.
type Estimate struct {
	// Volumes are in the order of the ways, and along each.
	Volumes []Volume
	// Matched says of each count whether it lies on a road.
	Matched []bool
	Checks  []Check

	readings []*Reading
}

// Estimate returns the traffic of every stretch. A counted road keeps its count, and corrects the others.
func (s *Survey) Estimate(ctx context.Context, m *Model, counts []Count) (*Estimate, error) {
	sites, prior := s.priors(m)
	e := &Estimate{Volumes: make([]Volume, len(sites)), Matched: make([]bool, len(counts))}
	counted, err := s.place(ctx, counts, prior)
	if err != nil {
		return nil, err
	}
	whole := tile{stretches: make([]int32, len(sites)), readings: counted.readings}
	for i := range whole.stretches {
		whole.stretches[i] = int32(i)
	}
	for _, r := range whole.readings {
		m.Residual(r)
	}
	tiles := []tile{whole}
	if len(whole.readings) > mostReadings {
		tiles = s.tiles(whole, mostReadings/2)
	}
	checks := make([][]Check, len(tiles))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for number, t := range tiles {
		group.Go(func() error {
			k := newKriging(&m.Errors, t.around(whole.readings))
			for _, i := range t.stretches {
				if i%1024 == 0 && ctx.Err() != nil {
					break
				}
				correction, spread := k.at(&sites[i])
				e.Volumes[i] = Volume{
					Stretch: s.stretches[i], Road: s.stroke[i], Class: sites[i].class,
					Daily: rounded(prior[i] * math.Exp(correction)), Spread: rounded(spread),
				}
			}
			for i, correction := range k.leftOut()[:min(len(t.readings), len(k.readings))] {
				r := t.readings[i]
				site := r.Site // other tiles are reading the original
				checks[number] = append(checks[number], Check{s.stretches[r.Stretches[0]].way.Name, r.Daily, rounded(m.Prior(&site) * math.Exp(correction))})
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for _, some := range checks {
		e.Checks = append(e.Checks, some...)
	}
	counted.keep(e)
	e.readings = counted.readings
	return e, nil
}

func (s *Survey) priors(m *Model) (sites []Site, prior []float64) {
	sites, prior = make([]Site, len(s.stretches)), make([]float64, len(s.stretches))
	for i := range sites {
		sites[i] = s.site(section{int32(i)})
		prior[i] = m.Prior(&sites[i])
	}
	return sites, prior
}

// rounded keeps three digits, which is more than the estimate knows and hides the last bits of a logarithm.
func rounded(v float64) float64 {
	if !(v > 1e-9) {
		return 0
	}
	if v >= 1000 {
		unit := math.Pow10(int(math.Log10(v)) - 2)
		return math.Round(v/unit) * unit
	}
	scale := math.Pow10(2 - int(math.Floor(math.Log10(v))))
	return math.Round(v*scale) / scale
}
