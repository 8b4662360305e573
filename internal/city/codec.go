package city

import (
	"rsuplan/internal/codec"
	"rsuplan/internal/source"
)

// Version is that of the stored form. It belongs in the key of whatever holds that form.
const Version = 2

var format = codec.Format[City]{Name: "rsuplan-city", Version: Version, Walk: codeCity}

// Encode returns the stored form of c: exact, and the same bytes for equal cities.
func Encode(c *City) ([]byte, error) { return format.Encode(c) }

// Decode reads what [Encode] returned.
func Decode(data []byte) (*City, error) { return format.Decode(data) }

func codeCity(c *codec.Coder, v *City) {
	codec.Optional(c, &v.Instance, (*codec.Coder).Instance)
	c.Int(&v.StartSeconds)
	c.String(&v.Date)
	c.Int(&v.Departures)
	c.Int(&v.Vehicles)
	c.Bool(&v.Chained)
	c.Float(&v.MeasuredShare)
	c.Bool(&v.FromOSM)
	codec.Optional(c, &v.Net, source.CodeNet)
	codec.Optional(c, &v.Frame, func(c *codec.Coder, f *Frame) {
		c.String(&f.Projection)
		c.Point(&f.Origin)
	})
	codec.List(c, &v.Roads, func(c *codec.Coder, r *Road) {
		codec.Enum(c, &r.Class, source.Service)
		c.Line(&r.Line)
	})
	codec.List(c, &v.Streets, (*codec.Coder).String)
	codec.List(c, &v.Duties, func(c *codec.Coder, d *Duty) {
		c.String(&d.Mode)
		if c.Version >= 2 {
			c.Bool(&d.Inferred)
		}
		codec.List(c, &d.Trips, func(c *codec.Coder, t *Trip) {
			c.String(&t.ID)
			c.String(&t.Line)
			c.Int(&t.Start)
			c.Int(&t.End)
		})
	})
	c.Notes(&v.Notes)
	if c.Version >= 2 {
		codec.Optional(c, &v.Network, (*codec.Coder).Network)
		codeWays(c, v)
		codec.Optional(c, &v.Estimate, codeEstimate)
		codePriority(c, v)
		codec.Optional(c, &v.Journeys, source.CodeJourneys)
	}
	known := v.Instance != nil || v.Network != nil
	c.Require(known && (v.Estimate == nil || len(v.Estimate.Doubts) == v.Places()))
}

// codeWays stores each point as its step from the one before, which is mostly short.
func codeWays(c *codec.Coder, v *City) {
	last := 0
	point := func(c *codec.Coder, p *int32) {
		step := int(*p) - last
		c.Int(&step)
		last += step
		if c.Require(v.Network != nil && 0 <= last && last < len(v.Network.Points)); int(*p) != last {
			*p = int32(last)
		}
	}
	codec.List(c, &v.Ways, func(c *codec.Coder, w *Way) {
		c.String(&w.ID)
		c.String(&w.Name)
		codec.Enum(c, &w.Class, source.Service)
		codec.List(c, &w.Points, point)
		c.Float(&w.Daily)
		c.Bool(&w.Measured)
		c.Bool(&w.Copy)
	})
}
