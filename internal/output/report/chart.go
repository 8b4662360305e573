package report

import (
	"math"
	"strconv"
	"strings"

	"rsuplan/internal/output/scene"
)

// Charts are SVG placed by percentages, so they fit any width at one text size, and print as vectors.

// pathUnits is the side of the square in which a plot's paths are drawn; parts.html stretches it.
const pathUnits = 2000

// plot is a chart with two axes.
type plot struct {
	// Label describes the chart for a reader who cannot see it.
	Label          string
	XTicks, YTicks []tick
	Shapes         []shape
	Dots           []dot
	// Marks are labelled vertical lines.
	Marks []tick
}

type tick struct{ At, Text, Class string }

type shape struct{ Class, Path string }

type dot struct{ X, Y, Title string }

// bar is a row of a bar chart.
type bar struct {
	Label, Detail, Value string
	Current              bool
	Parts                []part
	// Bound is where the proven bound is marked, if it is.
	Bound string
}

type part struct{ Class, X, Width string }

// along places a fraction of a chart's width, or of its height from the top.
func along(fraction float64) string {
	return strconv.FormatFloat(100*min(max(fraction, 0), 1), 'f', 2, 64) + "%"
}

// ratio is a/b, or 0 for a chart with nothing in it.
func ratio(a, b float64) float64 {
	if b <= 0 {
		return 0
	}
	return a / b
}

func solid(class string, value, full float64) []part {
	return []part{{class, "0%", along(ratio(value, full))}}
}

func stacked(values scene.ByKind, full float64) []part {
	var parts []part
	start := 0.0
	for k, value := range values {
		if value > 0 {
			parts = append(parts, part{scene.Kind(k).String(), along(start / full), along(value / full)})
			start += value
		}
	}
	return parts
}

// scale runs from 0 to top in a few round steps.
type scale struct {
	step  float64
	steps int
}

func scaleTo(largest float64) scale {
	if largest <= 1e-12 {
		return scale{0.25, 4}
	}
	const mostSteps = 5
	for exponent := -13; ; exponent++ {
		for _, multiple := range []float64{1, 2, 5} {
			step := multiple * math.Pow10(exponent)
			if steps := math.Ceil(largest/step - 1e-9); steps <= mostSteps {
				return scale{step, int(steps)}
			}
		}
	}
}

func (s scale) fraction(value float64) float64 { return value / (s.step * float64(s.steps)) }

func (s scale) ticks(place func(fraction float64) string, write func(float64) string) []tick {
	ticks := make([]tick, s.steps+1)
	for i := range ticks {
		ticks[i] = tick{At: place(float64(i) / float64(s.steps)), Text: write(float64(i) * s.step)}
	}
	return ticks
}

func upward(fraction float64) string { return along(1 - fraction) }

func roundPercent(share float64) string {
	return strconv.FormatFloat(math.Round(share*1e8)/1e6, 'f', -1, 64) + "%"
}

// roundAmount keeps an axis's labels short: "500k", "2M".
func roundAmount(amount float64) string {
	for _, size := range []struct {
		from, unit float64
		suffix     string
	}{{1e9, 1e9, "B"}, {1e6, 1e6, "M"}, {1e4, 1e3, "k"}} {
		if amount >= size.from {
			return strconv.FormatFloat(amount/size.unit, 'g', 6, 64) + size.suffix
		}
	}
	return Money(amount)
}

// pen draws a path from fractions of a plot's width and of its height from the bottom.
type pen struct{ strings.Builder }

func (p *pen) put(command byte, fraction float64) {
	p.WriteByte(command)
	p.WriteString(strconv.Itoa(int(math.Round(fraction * pathUnits))))
}

func (p *pen) across(x float64) { p.put('H', x) }

func (p *pen) up(y float64) { p.put('V', 1-y) }

func (p *pen) to(x, y float64) {
	command := byte('L')
	if p.Len() == 0 {
		command = 'M'
	}
	p.put(command, x)
	p.put(' ', 1-y)
}
