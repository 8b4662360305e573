package problem

import "slices"

// narrowed returns a copy whose constraints may be tightened. Its bounds stay those of t.
func (t *Scenario) narrowed() *Scenario {
	narrow := *t
	narrow.Constraints = new(*t.Constraints)
	return &narrow
}

// Among returns the scenario with no more units of a kind than a pool has, and only the pool's sites.
func (t *Scenario) Among(pool Selection) *Scenario {
	t = t.narrowed()
	allowed := t.Sites
	t.Sites = slices.DeleteFunc(slices.Sorted(slices.Values(pool.Static)), func(spot Spot) bool {
		_, found := slices.BinarySearch(allowed, spot)
		return !found
	})
	pool.Static = t.Sites
	for kind, count := range pool.Counts() {
		t.Limit[kind] = min(t.Limit[kind], count)
	}
	return t
}

// Beside returns the scenario of what may still be bought when some units have been. Its selections
// leave those out, and its values and scores count them.
func (t *Scenario) Beside(bought Selection) *Scenario {
	counts := bought.Counts()
	if counts == [Kinds]int{} {
		return t
	}
	t = t.narrowed()
	t.Scorer = besideScorer{t.Scorer, bought}
	spent := Money(counts[Transit])*t.Price[Transit] + Money(counts[Controllable])*t.Price[Controllable]
	for _, spot := range bought.Static {
		spent += t.SitePrice(spot)
	}
	t.Budget = max(0, t.Budget-spent)
	for kind, count := range counts {
		t.Limit[kind] = max(0, t.Limit[kind]-count)
	}
	t.limitToBudget()
	return t
}

type besideScorer struct {
	Scorer
	bought Selection
}

func (b besideScorer) NewCover(tracking Tracking) Cover {
	cover := b.Scorer.NewCover(tracking)
	for _, spot := range b.bought.Static {
		cover.Add(cover.Fixed(Static, int32(spot)), 0)
	}
	for _, vehicle := range b.bought.Transit {
		cover.Add(cover.Fixed(Transit, vehicle), 0)
	}
	for _, route := range b.bought.Routes {
		cover.Add(cover.Routed(route), 0)
	}
	return cover
}

func (b besideScorer) Score(s Selection) float64 { return b.Scorer.Score(b.bought.With(s)) }

func (b besideScorer) ByPlace(s Selection) (covered, all []float64) {
	return b.Scorer.ByPlace(b.bought.With(s))
}
