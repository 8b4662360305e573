package city

import (
	"rsuplan/internal/codec"
	"rsuplan/internal/source"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// Priority is what is kept of a city whose weights are its traffic multiplied by priorities.
type Priority struct {
	// Zones are for drawing, in the units of [Locator].
	Zones []source.Zone
	// Plain is what [City.WeightRows] held before.
	Plain [][]float64
}

// WeightRows returns the instance's own lists that have a number for each place, and that together scale
// its weight: each period's weights in cells, and the one list of scales on streets.
func (c *City) WeightRows() [][]float64 {
	if c.Network != nil {
		return [][]float64{c.Network.Weights.Scale}
	}
	return c.Instance.Weights.Values
}

// Plain returns the city with its traffic alone for its weights, which is the city itself if it has no priorities.
func (c *City) Plain() *City {
	if c.Priority == nil {
		return c
	}
	plain := *c
	if plain.Priority = nil; c.Network != nil {
		plain.Network = new(*c.Network)
		plain.Network.Weights.Scale = c.Priority.Plain[0]
	} else {
		plain.Instance = new(*c.Instance)
		plain.Instance.Weights.Values = c.Priority.Plain
	}
	return &plain
}

// PlainNSTC returns the share of the traffic itself that a plan of this city covers, or nil if the city
// has no priorities.
func (c *City) PlainNSTC(p *model.Plan) *float64 {
	if c.Priority == nil {
		return nil
	}
	plain := c.Plain()
	if c.Network == nil {
		return new(model.Score(plain.Instance, p.Params.WindowSlots, p.Units(plain.Instance)...))
	}
	in, err := plain.Network.With(p.Params.AddedPoints)
	if err != nil {
		return nil // such a plan fails its check
	}
	return new(streets.Score(in, p.Params.WindowSlots, in.Units(p)...))
}

func codePriority(c *codec.Coder, v *City) {
	codec.Optional(c, &v.Priority, func(c *codec.Coder, p *Priority) {
		codec.List(c, &p.Zones, source.CodeZone)
		codec.List(c, &p.Plain, func(c *codec.Coder, row *[]float64) { codec.List(c, row, (*codec.Coder).Float) })
		fits := (v.Instance != nil || v.Network != nil) && len(p.Plain) == len(v.WeightRows())
		for _, row := range p.Plain {
			fits = fits && len(row) == v.Places()
		}
		c.Require(fits)
	})
}
