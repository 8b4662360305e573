package source

import (
	"slices"

	"github.com/paulmach/orb"

	"rsuplan/internal/codec"
)

// Version is that of the stored form. It belongs in the key of whatever holds that form.
const Version = 2

var format = codec.Format[Data]{Name: "rsuplan-source", Version: Version, Walk: codeData}

// Encode returns the stored form of d: exact, and the same bytes for equal data.
func Encode(d *Data) ([]byte, error) { return format.Encode(d) }

// Decode reads what [Encode] returned.
func Decode(data []byte) (*Data, error) { return format.Decode(data) }

func codeData(c *codec.Coder, d *Data) {
	c.String((*string)(&d.Kind))
	c.Bool(&d.Planar)
	codec.Optional(c, &d.Net, CodeNet)
	codec.Optional(c, &d.Horizon, codeSpan)
	codec.Optional(c, &d.Whole, codeBound)
	codec.List(c, &d.Roads, codeRoad)
	codec.Optional(c, &d.Fleet, codeFleet)
	codec.List(c, &d.Traffic, codeTraffic)
	codec.List(c, &d.Places, codePlace)
	codec.List(c, &d.Boundary, codePolygon)
	codec.Optional(c, &d.Instance, (*codec.Coder).Instance)
	c.Notes(&d.Notes)
	if c.Version >= 2 {
		codec.Optional(c, &d.Streets, codeStreets)
		codec.List(c, &d.Buildings, codeRing)
		codec.Optional(c, &d.Network, (*codec.Coder).Network)
		codec.List(c, &d.Zones, CodeZone)
		codec.Optional(c, &d.Journeys, CodeJourneys)
	}
}

func codeStreets(c *codec.Coder, s *Streets) {
	codec.List(c, &s.Ways, codeWay)
	codeNodes(c, &s.Barriers)
	codeNodes(c, &s.Signals)
	codec.List(c, &s.Bans, func(c *codec.Coder, b *Ban) {
		codec.List(c, &b.Ways, (*codec.Coder).Int)
		codeNodes(c, &b.Nodes)
		c.Bool(&b.Only)
		c.Require(len(b.Nodes) > 0 && len(b.Ways) == len(b.Nodes)+1 && slices.Min(b.Ways) >= 0 && slices.Max(b.Ways) < len(s.Ways))
	})
}

func codeWay(c *codec.Coder, w *Way) {
	codeRoad(c, &w.Road)
	c.String(&w.ID)
	codeNodes(c, &w.Nodes)
	c.Require(len(w.Nodes) == len(w.Line))
	for _, directions := range []*Directions{&w.Cars, &w.Buses, &w.Trams} {
		codec.Enum(c, directions, Forward|Backward)
	}
	for _, flag := range []*bool{&w.Public, &w.NoWaiting, &w.Underground, &w.Ramp} {
		c.Bool(flag)
	}
	c.Float(&w.SpeedLimit)
}

// codeNodes codes the steps between ids, which are mostly short.
func codeNodes(c *codec.Coder, ids *[]int64) {
	var last int64
	codec.List(c, ids, func(c *codec.Coder, id *int64) {
		step := int(*id - last)
		c.Int(&step)
		if last += int64(step); *id != last {
			*id = last
		}
	})
}

func codeRing(c *codec.Coder, ring *orb.Ring) { c.Line((*orb.LineString)(ring)) }

// CodeNet writes or reads a net's location, for the formats that hold one.
func CodeNet(c *codec.Coder, n *Net) {
	c.String(&n.Projection)
	c.Point((*orb.Point)(&n.Offset))
	for i := range n.Boundary {
		c.Float(&n.Boundary[i])
	}
}

func codeSpan(c *codec.Coder, s *Span) {
	c.Float(&s.Begin)
	c.Float(&s.End)
}

func codeBound(c *codec.Coder, b *orb.Bound) {
	c.Point(&b.Min)
	c.Point(&b.Max)
}

func codeRoad(c *codec.Coder, r *Road) {
	c.String(&r.Name)
	codec.Enum(c, &r.Class, Service)
	c.Int(&r.Lanes)
	c.Bool(&r.OneWay)
	c.Line(&r.Line)
}

func codePolygon(c *codec.Coder, p *orb.Polygon) { codec.List(c, p, codeRing) }

func codeTraffic(c *codec.Coder, t *Traffic) {
	c.String(&t.File)
	if c.Version >= 2 {
		c.String(&t.Road)
	}
	codec.Enum(c, &t.Measure, Density)
	c.Bool(&t.Complete)
	c.Line(&t.Line)
	codec.List(c, &t.Area, codePolygon)
	c.Float(&t.Daily)
	codec.List(c, &t.Intervals, func(c *codec.Coder, i *Interval) {
		codeSpan(c, &i.Span)
		c.Float(&i.Value)
	})
}

func codePlace(c *codec.Coder, p *Place) {
	c.String(&p.File)
	c.Int(&p.Line)
	c.Point(&p.At)
	codec.Optional(c, &p.Cell, (*codec.Coder).Int)
	codec.Optional(c, &p.Cost, (*codec.Coder).Float)
}

func codeFleet(c *codec.Coder, f *Fleet) {
	c.String(&f.Name)
	c.String(&f.Date)
	c.Int(&f.Departures)
	c.Bool(&f.Chained)
	codec.List(c, &f.ModesPresent, (*codec.Coder).String)
	codec.List(c, &f.Feeds, func(c *codec.Coder, e *Extent) {
		c.String(&e.Name)
		codeBound(c, &e.Bound)
	})
	codec.List(c, &f.Paths, func(c *codec.Coder, p *Path) {
		c.Line(&p.Line)
		codec.List(c, &p.Meters, (*codec.Coder).Float)
		c.Require(len(p.Meters) == len(p.Line))
	})
	codec.List(c, &f.Timings, func(c *codec.Coder, marks *[]Mark) {
		codec.List(c, marks, func(c *codec.Coder, m *Mark) {
			c.Float(&m.Seconds)
			c.Float(&m.Meters)
		})
	})
	codec.List(c, &f.Vehicles, func(c *codec.Coder, v *Vehicle) {
		c.String(&v.ID)
		c.String(&v.Mode)
		if c.Version >= 2 {
			c.Bool(&v.Inferred)
		}
		codec.List(c, &v.Trips, func(c *codec.Coder, t *Trip) {
			c.String(&t.ID)
			c.String(&t.Line)
			c.Int(&t.Path)
			c.Int(&t.Timing)
			c.Float(&t.Start)
			c.Float(&t.Wait)
			c.Require(0 <= t.Path && t.Path < len(f.Paths) && 0 <= t.Timing && t.Timing < len(f.Timings))
		})
	})
}
