// Package solver chooses the model that a city is planned in. The packages below it hold the search.
package solver

import (
	"rsuplan/internal/city"
	"rsuplan/internal/solver/cells"
	"rsuplan/internal/solver/problem"
	"rsuplan/internal/solver/streets"
)

// New lays a city out for the solver.
func New(c *city.City) *problem.Problem {
	if c.Network != nil {
		return streets.New(c.Network)
	}
	return cells.New(c.Instance)
}
