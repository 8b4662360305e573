package sumo

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"unicode"
)

const defaultType = "DEFAULT_VEHTYPE"

// vehicleType is a <vType>.
type vehicleType struct {
	body
	className string
	class     classSet
	// mode is empty unless the class is one of public transport.
	mode        string
	motor       bool
	probability float64
	// scale multiplies the number of its cars.
	scale float64
	// carAsBus says that a car was given the class of buses, which opens the bus lanes to it.
	carAsBus bool
	// vouched says that more than its class shows what it is: its length, its shape or its name.
	vouched bool
	// guessed says that no file defines the type, so that its class comes from its name.
	guessed bool
}

func newType(className string) *vehicleType {
	t := &vehicleType{className: className, class: classesOf(className), motor: isMotorTraffic(className), probability: 1, scale: 1}
	t.body, t.mode = classDefaults(className)
	return t
}

func readType(a *attributes) *vehicleType {
	t := newType(currentClass(cmp.Or(strings.TrimSpace(a.text("vClass")), "passenger")))
	if t.class == classIgnoring && t.className != "ignoring" {
		a.reject("vClass")
	}
	if t.mode == "bus" && a.text("guiShape") == "bus/trolley" {
		t.mode = "trolleybus"
	}
	t.vouched = a.has("length") || a.has("guiShape") || guessType(a.text("id")).mode == t.mode
	t.length = a.positive("length", t.length)
	const longestCar = 5.5
	if shape, _, _ := strings.Cut(a.text("guiShape"), "/"); t.mode == "bus" && shape != "bus" &&
		(t.length <= longestCar || slices.Contains([]string{"passenger", "taxi", "evehicle", "motorcycle", "emergency", "police", "truck"}, shape)) {
		t.mode, t.carAsBus = "", true
	}
	t.scale = a.amount("scale", 1)
	t.accel = a.positive("accel", t.accel)
	t.decel = a.positive("decel", t.decel)
	t.maxSpeed = min(a.positive("maxSpeed", t.maxSpeed), a.positive("desiredMaxSpeed", largest))
	t.sigma = min(a.amount("sigma", t.sigma), 1)
	t.speedFactor = a.parse("speedFactor", 1, parseMean)
	t.probability = a.amount("probability", 1)
	return t
}

// parseMean reads a positive number, or the mean of a distribution such as "normc(1.1,0.1,0.8,1.4)".
func parseMean(text []byte) (float64, bool) {
	if _, arguments, found := bytes.Cut(text, []byte{'('}); found {
		text, _, _ = bytes.Cut(bytes.TrimRight(arguments, ") "), []byte{','})
	}
	mean, ok := parseNumber(text)
	return mean, ok && mean > 0
}

// guessType stands in for a type that no file defines, as FCD output names types but not classes.
func guessType(name string) *vehicleType {
	switch name {
	case defaultType:
		return newType("passenger")
	case "DEFAULT_BIKETYPE":
		return newType("bicycle")
	case "DEFAULT_PEDTYPE":
		return newType("pedestrian")
	case "DEFAULT_TAXITYPE":
		return newType("taxi")
	case "DEFAULT_RAILTYPE":
		return newType("rail")
	}
	class := "passenger"
	for _, word := range words(name) {
		switch {
		case strings.HasSuffix(word, "bus"), word == "buses", word == "busses":
			class = "bus"
		case word == "tram", word == "tramway", word == "streetcar":
			class = "tram"
		case word == "train", word == "rail":
			class = "rail"
		case word == "bike", word == "bicycle":
			class = "bicycle"
		case word == "subway":
			class = word
		}
	}
	t := newType(class)
	t.guessed = true
	return t
}

// words splits "pt_cityBus2" into pt, city and bus.
func words(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsLower(previous) && unicode.IsUpper(r) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
}

// modeOn returns the transit mode of a vehicle of this type with a line attribute, which may be
// empty, or "" if it is not transit. SUMO gives lines to taxis and shared bicycles too.
func (t *vehicleType) modeOn(line string) string {
	if t.mode == "" && line != "" && t.motor && t.className != "taxi" && !strings.HasPrefix(line, "taxi") {
		return "bus"
	}
	return t.mode
}

// mix is a distribution of types or routes. SUMO draws from it at random; here the members take
// turns in proportion to their weights, so that the same files give the same fleet.
type mix[T any] struct {
	members []T
	weights []float64
	credit  []float64
	total   float64
}

func only[T any](member T) *mix[T] {
	m := &mix[T]{}
	m.add(member, 1)
	return m
}

func (m *mix[T]) add(member T, weight float64) {
	if weight > 0 {
		m.members, m.weights, m.credit = append(m.members, member), append(m.weights, weight), append(m.credit, 0)
		m.total += weight
	}
}

// next returns the member that is furthest behind its share.
func (m *mix[T]) next() T {
	for i, weight := range m.weights {
		m.credit[i] += weight
	}
	i := slices.Index(m.credit, slices.Max(m.credit))
	m.credit[i] -= m.total
	return m.members[i]
}

// shares yields each member with its share of the whole.
func (m *mix[T]) shares(yield func(T, float64) bool) {
	for i, member := range m.members {
		if !yield(member, m.weights[i]/m.total) {
			return
		}
	}
}
