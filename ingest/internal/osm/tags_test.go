package osm

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"rsuplan/internal/source"
)

// tagged reads "key=value & key=value".
func tagged(text string) (t tags) {
	for pair := range strings.SplitSeq(text, " & ") {
		key, value, _ := strings.Cut(pair, "=")
		t = append(t, tag{[]byte(key), []byte(value)})
	}
	return t
}

func TestWhichWaysAreRoads(t *testing.T) {
	for text, want := range map[string]*source.Road{
		"highway=motorway & ref=A1":                            {Name: "A1", Class: source.Motorway, OneWay: true},
		"highway=motorway & oneway=no":                         {Class: source.Motorway},
		"highway=motorway_link & oneway=no":                    {Class: source.Motorway, Lanes: 2},
		"highway=trunk_link & oneway=yes":                      {Class: source.Trunk, OneWay: true, Lanes: 1},
		"highway=tertiary & junction=roundabout":               {Class: source.Tertiary, OneWay: true},
		"highway=secondary & lanes=3;2":                        {Class: source.Secondary, Lanes: 3},
		"highway=living_street & lanes=999":                    {Class: source.Residential},
		"highway=road & access=no & motorcar=yes":              {Class: source.Unclassified},
		"highway=primary & motor_vehicle=no & bus=yes":         {Class: source.Service},
		"highway=primary & access=delivery":                    {Class: source.Primary},
		"highway=primary & access:conditional=no @ 6:00-22:00": {Class: source.Service},
		"highway=service & service=alley":                      {Class: source.Service},
		"highway=busway & access=no":                           {Class: source.Service},
		"highway=pedestrian & psv=yes":                         {Class: source.Service},
		"highway=service & service=driveway":                   nil,
		"highway=residential & access=private":                 nil,
		"highway=residential & access=agricultural;forestry":   nil,
		"highway=residential & area=yes":                       nil,
		"highway=construction & construction=secondary":        nil,
		"highway=track":                                        nil,
		"highway=pedestrian & access=yes":                      nil,
		"highway=platform & bus=yes":                           nil,
		"highway=busway & bus=no":                              nil,
		"railway=tram":                                         nil,
	} {
		if got := tagged(text).street(false); (got != nil) != (want != nil) || got != nil && !reflect.DeepEqual(got.Road, *want) {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

// arrows shows the directions of cars and of buses as the way is drawn.
func arrows(s *street) string {
	if s == nil {
		return "no road"
	}
	names := []string{"-", ">", "<", "<>"}
	if s.reversed {
		names = []string{"-", "<", ">", "<>"}
	}
	return names[s.Cars] + " " + names[s.Buses]
}

func TestWhoMayDriveWhichWay(t *testing.T) {
	for want, cases := range map[string][]string{
		"<> <>": {
			"oneway=no", "oneway=alternating", "oneway=maybe", "junction=roundabout & oneway=no", "oneway=yes & oneway:motorcar=no",
			"access=destination", "access=private;destination", "access=no & motor_vehicle=yes", "hgv=no", "access=unknown",
			"motor_vehicle:conditional=no @ (weight>7.5)", "motor_vehicle:conditional=no @ (22:00-06:00)", "access:conditional=no @ (19:00-07:00)",
			"access:conditional=no @ (Mo-Fr 07:00-09:00,16:00-18:00)", "access:conditional=no @ Sa,Su,PH", "access:conditional=no @ (We 05:00-20:00)",
			"access:conditional=no @ snow", "access:conditional=no @ (Dec 15-Mar 15)", "access:conditional=no @ (06:00-22:00 AND weight>3.5)",
			"motor_vehicle=no & motor_vehicle:conditional=yes @ (05:00-23:00)", "vehicle:conditional=no @ (06:00-22:00) & motorcar=yes",
			"oneway:conditional=yes @ (07:00-09:00)", "access:conditional=no @ (Mo-Su 06:00-22:00; Mo-Fr off)",
		},
		"> >": {
			"oneway=yes", "oneway=true", "oneway=1", "oneway=Yes", "oneway=yes;no", "junction=roundabout", "junction=circular",
			"motor_vehicle:backward=no", "oneway=yes & oneway:bicycle=no", "oneway=yes & busway=lane", "oneway=yes & psv=yes",
			"oneway:conditional=yes @ (06:00-20:00)", "access=no & motorcar:forward=yes", "oneway=yes & lanes:bus:backward=0",
		},
		"< <": {"oneway=-1", "oneway=reverse", "junction=roundabout & oneway=-1", "vehicle:forward=no"},
		"> <>": {
			"oneway=yes & oneway:psv=no", "oneway=yes & oneway:bus=no", "oneway=yes & busway:left=opposite_lane", "oneway=yes & lanes:psv:backward=1",
			"oneway=yes & bus:backward=designated", "motor_vehicle:backward=no & psv=yes", "oneway=yes & bus:lanes:backward=designated",
		},
		"< <>": {"oneway=-1 & oneway:bus=no", "oneway=-1 & lanes:bus:forward=1"},
		"- <>": {
			"oneway=reversible", "oneway=yes & oneway:conditional=-1 @ (14:00-22:00)", "access=delivery", "motor_vehicle=agricultural; permit",
			"access=no & bus=yes", "access=psv", "motor_vehicle=no & psv=designated", "motor_vehicle=no & bus:conditional=yes @ (07:00-09:00)",
			"motor_vehicle:conditional=no @ (06:00-22:00)", "access:conditional=no @ (Mo-Sa 07:00-19:00)", "access:conditional=no @ (Mar-Nov)",
			"motorcar:conditional=no @ (Mo-Fr 06:00-12:00); delivery @ (Mo-Fr 12:00-20:00)", "access:conditional=no @ (weight<3.5)",
			"access=no & access:conditional=yes @ (22:00-06:00)", "access:conditional=no @ (Mo-Fr 06:00-21:00, Sa 08:00-12:00)",
			"access:conditional=no @ (Mar 01-Nov 30 06:00-22:00)",
		},
		"- >":     {"oneway=yes & access=no & bus=yes"},
		"<> -":    {"bus=no"},
		"no road": {"motorcar=no", "access=yes & vehicle=private", "access=no & motor_vehicle=unknown", "access=no & access:conditional=delivery @ (06:00-11:00)"},
	} {
		for _, text := range cases {
			if got := arrows(tagged("highway=tertiary & " + text).street(true)); got != want {
				t.Errorf("%s: cars and buses go %s, want %s", text, got, want)
			}
		}
	}
}

func TestSpeedLimits(t *testing.T) {
	for text, want := range map[string]float64{
		"maxspeed=16": 16, "maxspeed=50 km/h": 50, "maxspeed=10 mph": 16.1, "maxspeed=20MPH": 32.2, "maxspeed=5 knots": 9.3, "maxspeed=7,5": 7.5,
		"maxspeed=walk": 7, "maxspeed=0": 0, "maxspeed=none": 0, "maxspeed=signals": 0, "maxspeed=-5": 0, "maxspeed=50;30": 30, "maxspeed=50,30": 30,
		"maxspeed=DE:urban": 50, "maxspeed=DE:zone30": 30, "maxspeed=DE:zone:20": 20, "maxspeed:type=GB:zone20": 32.2,
		"maxspeed:forward=70 & maxspeed:backward=40": 40, "highway=living_street": 20,
	} {
		if got := 3.6 * tagged(text).speedLimit(); math.Abs(got-want) > 0.05 {
			t.Errorf("%s: %.1f km/h, want %v", text, got, want)
		}
	}
}

func TestWaitingTunnelsRampsAndTracks(t *testing.T) {
	type facts struct {
		noWaiting, underground, ramp, public bool
		trams                                source.Directions
	}
	for text, want := range map[string]facts{
		"highway=primary":                           {public: true},
		"highway=primary_link":                      {public: true, ramp: true},
		"highway=motorway":                          {public: true, noWaiting: true},
		"highway=trunk_link":                        {public: true, noWaiting: true, ramp: true},
		"highway=residential & junction=roundabout": {public: true, noWaiting: true},
		"highway=primary & tunnel=yes":              {public: true, noWaiting: true, underground: true},
		"highway=primary & tunnel=building_passage": {public: true},
		"highway=primary & layer=-1":                {public: true},
		"highway=busway":                            {},
		"highway=primary & railway=tram":            {public: true, trams: both},
		"railway=tram & oneway=yes":                 {trams: source.Forward},
		"railway=light_rail & tunnel=yes":           {trams: both, noWaiting: true, underground: true},
	} {
		s := tagged(text).street(true)
		if got := (facts{s.NoWaiting, s.Underground, s.Ramp, s.Public, s.Trams}); got != want {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

func TestBarriersAndSignals(t *testing.T) {
	for text, want := range map[string]mark{
		"barrier=bollard": barrier, "barrier=bus_trap": barrier, "barrier=gate & access=private": barrier, "barrier=gate & locked=yes": barrier,
		"barrier=lift_gate & motor_vehicle:conditional=no @ (06:00-22:00)": barrier, "barrier=gate & access=yes & motor_vehicle=delivery": barrier,
		"barrier=lift_gate": 0, "barrier=toll_booth": 0, "barrier=gate & access=no & motorcar=yes": 0, "barrier=bollard & motor_vehicle=yes": 0,
		"highway=traffic_signals": signal, "highway=crossing & crossing=traffic_signals": signal, "highway=crossing": 0,
	} {
		if got := tagged(text).mark(); got != want {
			t.Errorf("%s: got %d, want %d", text, got, want)
		}
	}
}

func TestWhoseRestriction(t *testing.T) {
	for text, want := range map[string]role{
		"restriction=no_left_turn": banned, "restriction=only_straight_on": commanded, "restriction=no_u_turn & except=bicycle;psv": banned,
		"restriction:motorcar=no_entry": banned, "restriction:conditional=no_left_turn @ (06:00-21:00)": banned,
		"restriction=no_u_turn & except=bicycle; motorcar": unused, "restriction:hgv=no_left_turn": unused, "restriction=no_right_turn_on_red": unused,
		"restriction:conditional=no_left_turn @ (07:00-09:00)": unused, "restriction=no_left_turn & restriction:conditional=none @ (05:00-22:00)": unused,
	} {
		if got := tagged("type=restriction & " + text).restriction(); got != want {
			t.Errorf("%s: got %d, want %d", text, got, want)
		}
	}
}

func TestWhichOutlinesAreObstacles(t *testing.T) {
	for text, want := range map[string]bool{
		"building=yes": true, "building=church & layer=-1": true, "building=no": false, "building=roof": false, "building=carport": false,
		"building=yes & wall=no": false, "building=parking & location=underground": false, "building=yes & layer=-1 & building:levels=0": false,
		"building:part=yes": false, "leisure=park": false,
	} {
		if got := tagged(text).isBuilding(); got != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}
