package osm

import (
	"bytes"
	"strings"

	"rsuplan/internal/source"
)

// key is one of the tags that matter to a road.
type key uint8

const (
	keyOther key = iota
	keyHighway
	keyName
	keyRef
	keyLanes
	keyOneway
	keyJunction
	keyArea
	keyService
	keyBus
	keyPSV
	// The access keys run from the most specific to the most general.
	keyMotorcar
	keyMotorVehicle
	keyVehicle
	keyAccess
	keyCount
)

var keys = map[string]key{
	"highway": keyHighway, "name": keyName, "ref": keyRef, "lanes": keyLanes, "oneway": keyOneway,
	"junction": keyJunction, "area": keyArea, "service": keyService, "bus": keyBus, "psv": keyPSV,
	"motorcar": keyMotorcar, "motor_vehicle": keyMotorVehicle, "vehicle": keyVehicle, "access": keyAccess,
}

var classes = map[string]source.Class{
	"motorway": source.Motorway, "trunk": source.Trunk, "primary": source.Primary,
	"secondary": source.Secondary, "tertiary": source.Tertiary,
	"unclassified": source.Unclassified, "road": source.Unclassified,
	"residential": source.Residential, "living_street": source.Residential,
	"service": source.Service, "busway": source.Service, "bus_guideway": source.Service,
}

// tags holds one way's values; an absent tag is empty.
type tags [keyCount][]byte

// road describes the way, if it is a road that the public or its buses may drive.
func (t *tags) road() (road source.Road, drivable bool) {
	highway, link := bytes.CutSuffix(t[keyHighway], []byte("_link"))
	road.Class, drivable = classes[string(highway)]
	if !drivable || t.is(keyArea, "yes") {
		return road, false
	}
	if road.Class == source.Service && t.is(keyService, "driveway", "parking_aisle", "drive-through", "emergency_access") {
		return road, false
	}
	if t.closedToCars() {
		if !t.is(keyBus, "yes", "designated") && !t.is(keyPSV, "yes", "designated") {
			return road, false
		}
		road.Class = source.Service
	}
	implied := string(highway) == "motorway" || t.is(keyJunction, "roundabout", "circular")
	road.OneWay = t.is(keyOneway, "yes", "true", "1", "-1", "reverse") || implied && !t.is(keyOneway, "no", "false", "0")
	if road.Lanes = lanes(t[keyLanes]); road.Lanes == 0 && link && road.OneWay {
		road.Lanes = 1
	}
	name := t[keyName]
	if len(name) == 0 {
		name = t[keyRef]
	}
	road.Name = strings.ToValidUTF8(string(name), "\ufffd")
	return road, true
}

func (t *tags) is(k key, values ...string) bool {
	for _, value := range values {
		if string(t[k]) == value {
			return true
		}
	}
	return false
}

func (t *tags) closedToCars() bool {
	for k := keyMotorcar; k <= keyAccess; k++ {
		if len(t[k]) > 0 {
			return t.is(k, "no", "private", "agricultural", "forestry", "military", "emergency")
		}
	}
	return false
}

// lanes reads the leading whole number of values such as "2", "2;3" and "1.5"; 0 is unknown.
func lanes(text []byte) int {
	const most = 24
	n := 0
	for _, c := range text {
		if c < '0' || c > '9' {
			break
		}
		if n = 10*n + int(c-'0'); n > most {
			return 0
		}
	}
	return n
}
