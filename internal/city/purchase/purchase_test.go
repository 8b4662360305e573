package purchase

import "testing"

func TestManyUnitsCostExactlyTheirSum(t *testing.T) {
	const units = 100_000
	for _, price := range []float64{10.1, 4999.9, 12_500.1, 999.99} {
		terms := Terms{Budget: units * price, Prices: [3]float64{price}}
		if cost, err := terms.Cost(Places{Count: 1}, make([]int, units), 0, 0); err != nil || cost != terms.Budget {
			t.Errorf("at %g they cost %v: %v", price, cost, err)
		}
	}
}
