// Package codec lets one function describe a stored format in both directions, so that its writer
// and its reader cannot drift apart.
package codec

import (
	"bytes"
	"encoding"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/codec/wire"
	"rsuplan/internal/fault"
	"rsuplan/internal/streets"
	"rsuplan/model"
)

// Coder writes the values that it is pointed at, or fills them in. Writing never changes them.
type Coder struct {
	// Version is that of the data. A walk passes over what later versions added, so older data opens.
	Version int

	out wire.Writer
	// in is nil while writing.
	in  *wire.Reader
	err error
	// spare is cut into lines, to save an allocation each.
	spare []orb.Point
}

// Format is a stored form of T. It writes Version, and reads every version from 1 to that.
type Format[T any] struct {
	Name    string
	Version int
	Walk    func(*Coder, *T)
}

// Encode returns the stored form of v, the same bytes for equal values.
func (f Format[T]) Encode(v *T) ([]byte, error) {
	c := &Coder{Version: f.Version, out: append(make(wire.Writer, 0, 1<<12), f.Name...)}
	c.out.Int(f.Version)
	f.Walk(c, v)
	return c.out, c.err
}

// Decode reads what Encode returned, in this version or an earlier one. The result does not share data's memory.
func (f Format[T]) Decode(data []byte) (*T, error) {
	body, named := bytes.CutPrefix(data, []byte(f.Name))
	if !named || len(body) == 0 {
		return nil, fmt.Errorf("stored %s: %w", f.Name, wire.ErrMalformed)
	}
	c := &Coder{in: wire.NewReader(body)}
	if c.Version = c.in.Int(); c.Version > f.Version {
		return nil, fmt.Errorf("the stored %s has version %d, and this rsuplan reads up to %d; use a newer rsuplan", f.Name, c.Version, f.Version)
	}
	c.Require(c.Version >= 1)
	v := new(T)
	f.Walk(c, v)
	if c.Fail(c.in.Done()); c.err != nil {
		return nil, fmt.Errorf("stored %s: %w", f.Name, c.err)
	}
	return v, nil
}

// Fail keeps the first error that is not nil.
func (c *Coder) Fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// Require marks the data as malformed unless ok.
func (c *Coder) Require(ok bool) {
	if !ok {
		c.Fail(wire.ErrMalformed)
	}
}

// Int codes an integer.
func (c *Coder) Int(v *int) {
	if c.in == nil {
		c.out.Int(*v)
	} else {
		*v = c.in.Int()
	}
}

// Enum codes a constant from 0 to last.
func Enum[T ~uint8](c *Coder, v *T, last T) {
	n := int(*v)
	c.Int(&n)
	c.Require(0 <= n && n <= int(last))
	if c.in != nil {
		*v = T(n)
	}
}

// Bool codes a truth value.
func (c *Coder) Bool(v *bool) {
	if c.in == nil {
		c.out.Bool(*v)
	} else {
		*v = c.in.Bool()
	}
}

// Float codes a number exactly.
func (c *Coder) Float(v *float64) {
	if c.in == nil {
		c.out.Float(*v)
	} else {
		*v = c.in.Float()
	}
}

// String codes text.
func (c *Coder) String(v *string) {
	if c.in == nil {
		c.out.Int(len(*v))
		c.out = append(c.out, *v...)
	} else {
		*v = string(c.in.Bytes())
	}
}

// Point codes a point exactly.
func (c *Coder) Point(p *orb.Point) {
	c.Float(&p[0])
	c.Float(&p[1])
}

// List codes a list whose items take at least a byte each. An empty one is read as nil.
func List[S ~[]T, T any](c *Coder, list *S, item func(*Coder, *T)) {
	if c.in == nil {
		c.out.Int(len(*list))
	} else if n := c.in.Len(); n > 0 {
		*list = make(S, n)
	}
	for i := range *list {
		item(c, &(*list)[i])
	}
}

// Optional codes a value that may be nil.
func Optional[T any](c *Coder, v **T, item func(*Coder, *T)) {
	present := *v != nil
	if c.Bool(&present); !present {
		return
	}
	if c.in != nil {
		*v = new(T)
	}
	item(c, *v)
}

// mapUnits is how finely maps and timetables give degrees.
const mapUnits = 1e7

// Line codes a line exactly: as short steps if it has at most seven decimals, as nearly all have.
func (c *Coder) Line(line *orb.LineString) {
	if c.in != nil {
		*line = c.readLine()
		return
	}
	c.out.Int(len(*line))
	start := len(c.out)
	c.out.Bool(true)
	var lastX, lastY int
	for _, p := range *line {
		x, y := math.RoundToEven(p[0]*mapUnits), math.RoundToEven(p[1]*mapUnits)
		if x/mapUnits != p[0] || y/mapUnits != p[1] || math.Abs(x)+math.Abs(y) > 1<<52 {
			c.out = c.out[:start]
			c.out.Bool(false)
			for i := range *line {
				c.Point(&(*line)[i])
			}
			return
		}
		c.out.Int(int(x) - lastX)
		c.out.Int(int(y) - lastY)
		lastX, lastY = int(x), int(y)
	}
}

func (c *Coder) readLine() orb.LineString {
	n, stepped := c.in.Len(), c.in.Bool()
	if n == 0 {
		return nil
	}
	if n > len(c.spare) {
		c.spare = make([]orb.Point, max(n, 2048))
	}
	line := c.spare[:n:n]
	c.spare = c.spare[n:]
	var x, y int
	for i := range line {
		if !stepped {
			c.Point(&line[i])
			continue
		}
		x += c.in.Int()
		y += c.in.Int()
		line[i] = orb.Point{float64(x) / mapUnits, float64(y) / mapUnits}
	}
	return line
}

// Instance codes an instance in its own binary form.
func (c *Coder) Instance(in *model.Instance) { c.binary(in) }

// Network codes a street instance in its own binary form.
func (c *Coder) Network(in *streets.Instance) { c.binary(in) }

func (c *Coder) binary(v interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}) {
	if c.in != nil {
		c.Fail(v.UnmarshalBinary(c.in.Bytes()))
		return
	}
	data, err := v.MarshalBinary()
	c.Fail(err)
	c.out.Bytes(data)
}

// Notes codes a stage's notes.
func (c *Coder) Notes(n *fault.Notes) {
	List(c, &n.Read, (*Coder).String)
	List(c, &n.Assumed, (*Coder).String)
	List(c, &n.Warnings, func(c *Coder, w *fault.Warning) {
		c.String(&w.File)
		c.String(&w.Cause)
		List(c, &w.Lines, (*Coder).Int)
		c.Int(&w.Count)
	})
}
