package traffic

import (
	"context"
	"slices"
)

// counted is where the counts lie.
type counted struct {
	// readings has one for each section that is counted, with the mean of its counts.
	readings []*Reading
	// run numbers each stretch's run. onStretch holds the counts that lie on a stretch itself, and
	// onRun those anywhere on a run.
	run              []int32
	onStretch, onRun map[int32]*mean
}

type mean struct {
	counts []int
	sum    float64
}

func addTo(means map[int32]*mean, key int32, count int, daily float64) *mean {
	if means[key] == nil {
		means[key] = new(mean)
	}
	m := means[key]
	if !slices.Contains(m.counts, count) {
		m.counts, m.sum = append(m.counts, count), m.sum+daily
	}
	return m
}

func (m *mean) daily() float64 { return m.sum / float64(len(m.counts)) }

// place finds each count's road. The halves of a divided road share a count equally.
func (s *Survey) place(ctx context.Context, counts []Count, prior []float64) (*counted, error) {
	c := &counted{onStretch: map[int32]*mean{}, onRun: map[int32]*mean{}}
	if len(counts) == 0 {
		return c, nil
	}
	c.run = s.runs()
	readings, means := map[int32]*Reading{}, map[int32]*mean{}
	for number, count := range counts {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sections := s.sections(count, prior)
		for _, cut := range sections {
			for _, i := range cut {
				addTo(c.onStretch, i, number, count.Daily/float64(len(cut)))
				addTo(c.onRun, c.run[i], number, count.Daily/float64(len(cut)))
			}
		}
		// A count of nothing is a closed road, which says nothing of the others.
		if len(sections) == 0 || count.Daily <= 0 {
			continue
		}
		// Counts on one run are one reading, or each would give the others away when it is left out.
		cut := sections[len(sections)/2]
		key := min(c.run[cut[0]], c.run[cut[len(cut)-1]])
		if readings[key] == nil {
			readings[key] = &Reading{Site: s.site(cut), Count: number, Stretches: cut}
			c.readings = append(c.readings, readings[key])
		}
		readings[key].Daily = addTo(means, key, number, count.Daily).daily()
	}
	return c, nil
}

// keep gives the counted roads their counts.
func (c *counted) keep(e *Estimate) {
	for i, run := range c.run {
		m := c.onStretch[int32(i)]
		if m == nil {
			m = c.onRun[run]
		}
		if m != nil {
			v := &e.Volumes[i]
			v.Daily, v.Counts, v.Spread = m.daily(), m.counts, 0
			for _, count := range m.counts {
				e.Matched[count] = true
			}
		}
	}
}

// Readings returns the counts that lie on roads, for fitting a model. m only settles which road is meant.
func (s *Survey) Readings(ctx context.Context, m *Model, counts []Count) ([]*Reading, error) {
	_, prior := s.priors(m)
	c, err := s.place(ctx, counts, prior)
	if err != nil {
		return nil, err
	}
	return c.readings, nil
}
