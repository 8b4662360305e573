package export

import (
	"bytes"
	"fmt"
	"math"

	"github.com/paulmach/orb"

	"rsuplan/internal/fault"
)

// veinsMargin is the TraCI manager's default margin around the net, in metres.
const veinsMargin = 25

const veinsNetwork = `import org.car2x.veins.nodes.RSU;
import org.car2x.veins.nodes.Scenario;

network RSUPlanScenario extends Scenario
{
    submodules:
        rsu[%d]: RSU;
}
`

const veinsRoutes = `# The controllable units are the vehicles of ` + routesFile + `. Add it to the route-files of your .sumocfg, and to the
# files that your launch configuration copies. They then run as your other cars do; for a module of their own, set:
#   *.manager.moduleType = "` + routeType + `=org.car2x.veins.nodes.Car *=org.car2x.veins.nodes.Car"
#   *.manager.moduleName = "` + routeType + `=mobileRsu *=node"
`

func veinsFiles(l *layout) ([]File, error) {
	if !l.hasNet() {
		return nil, fault.New("--format", "Veins places units in the frame of your SUMO net, and this city has no net to place them in",
			"plan and export with the .net.xml given as --sumo, or export as mosaic, ns2 or csv")
	}
	files := []File{{"rsuplan.ini", l.veinsConfig()}, {"RSUPlanScenario.ned", fmt.Appendf(nil, veinsNetwork, len(l.Fixed()))}}
	return l.withRoutes(l.withTimetable(files))
}

func (l *layout) veinsConfig() []byte {
	box := l.City.Net.Boundary
	playground := orb.Point{box[2] - box[0] + 2*veinsMargin, box[3] - box[1] + 2*veinsMargin}
	var units bytes.Buffer
	for i, u := range l.Fixed() {
		inNet := l.inNet(u.Home())
		exact := orb.Point{inNet[0] - box[0] + veinsMargin, box[3] - inNet[1] + veinsMargin}
		// Veins would silently replace a negative coordinate with a random one.
		at := orb.Point{max(exact[0], 0), max(exact[1], 0)}
		fmt.Fprintf(&units, "\n# %s\n", label(&u))
		if at != exact && l.OnStreets() {
			units.WriteString("# Its place is off the playground, so it stands at the edge.\n")
		} else if at != exact {
			units.WriteString("# Its cell's centre is off the playground, so it stands at the edge.\n")
		}
		fmt.Fprintf(&units, "*.rsu[%[1]d].mobility.x = %[2]s\n*.rsu[%[1]d].mobility.y = %[3]s\n*.rsu[%[1]d].mobility.z = %[4]d\n",
			i, metres(at[0]), metres(at[1]), antennaHeight)
		playground = orb.Point{max(playground[0], at[0]+1), max(playground[1], at[1]+1)}
	}
	out := bytes.NewBufferString("# Include this file at the end of your omnetpp.ini, and run the configuration RSUPlan.\n")
	if len(l.Moving()) > 0 {
		out.WriteString("# In Veins a moving unit is a SUMO vehicle, so these are not placed here; " + timetableFile + " has their days.\n")
	}
	for _, u := range l.Moving() {
		fmt.Fprintf(out, "#   %s\n", label(&u))
	}
	if l.drivesNet() {
		out.WriteString(veinsRoutes)
	}
	fmt.Fprintf(out, "\n[Config RSUPlan]\nnetwork = RSUPlanScenario\n*.manager.margin = %d\n", veinsMargin)
	fmt.Fprintf(out, "*.playgroundSizeX = %.0fm\n*.playgroundSizeY = %.0fm\n*.playgroundSizeZ = 50m\n", math.Ceil(playground[0]), math.Ceil(playground[1]))
	out.Write(units.Bytes())
	return out.Bytes()
}
