package gtfs

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"rsuplan/internal/geo"
)

func TestTripsBecomeVehicles(t *testing.T) {
	for name, c := range map[string]struct {
		trips      []string
		want, note string
		chained    bool
	}{
		"a block is a vehicle, on any lines": {
			[]string{"a///7 A=8:00 B=8:10", "b/r2//7 D=8:13 E=8:20", "c///8 B=8:15 A=8:25"}, "block-7=a,b block-8=c", "", false,
		},
		"a block holds only the date's trips": {
			[]string{"a///7 A=8:00 B=8:10", "b//other/7 A=8:05 B=8:15"}, "block-7=a", "", false,
		},
		"overlapping trips split a block": {
			[]string{"a///7 A=8:00 B=8:10", "b///7 A=8:05 C=8:15", "c///7 B=8:20 A=8:30"}, "block-7=a,c block-7.2=b", "the block is split between vehicles (line 3)", true,
		},
		"so does a leap across town": {
			[]string{"a///7 A=8:00 B=8:10", "b///7 D=8:11 E=8:20", "c///7 B=8:20 A=8:30"}, "block-7=a,c block-7.2=b", "too far apart", true,
		},
		"a block of many vehicles is a placeholder": {
			[]string{"a///0 A=8:00 D=8:20", "b///0 A=8:05 D=8:25", "c///0 A=8:10 D=8:30", "d///0 D=8:22 A=8:42", "e///7 B=9:00 C=9:10"},
			"block-7=e bus-1-1=a,d bus-1-2=b bus-1-3=c", "so it names none", true,
		},
		"a vehicle turns round": {
			[]string{"a A=8:00 D=8:20", "b D=8:05 A=8:25", "c D=8:25 A=8:45", "d A=8:30 D=8:50"}, "bus-1-1=a,c bus-1-2=b,d", "no usable block_id to say which vehicle runs its trips; they are chained by place and time into 2 vehicles", true,
		},
		"it cannot leap across town": {[]string{"a A=8:00 D=8:20", "b A=8:22 D=8:42"}, "bus-1-1=a bus-1-2=b", "", true},
		"but it can drive there":     {[]string{"a A=8:00 D=8:20", "b/r2 A=8:40 D=9:00"}, "bus-1-1=a,b", "", true},
		"it keeps to its line":       {[]string{"a A=8:00 D=8:20", "b/r2 D=8:22 E=8:40", "c D=8:30 A=8:50"}, "bus-1-1=a,c bus-Pré-1=b", "", true},
		"a bus is no tram":           {[]string{"a A=8:00 D=8:20", "b/t D=8:30 A=8:50"}, "bus-1-1=a tram-T-1=b", "", true},
		"blocks are sparse":          {[]string{"a///7 A=8:00 D=8:20", "b D=8:30 A=8:50", "c///NULL A=9:00 D=9:20"}, "block-7=a bus-1-1=b,c", "2 of its 3", true},
		"tomorrow it is needed":      {[]string{"a A=0:30 D=1:00", "b D=24:20 A=24:50"}, "bus-1-1=a bus-1-2=b", "", true},
		"ids are safe and differ":    {[]string{"a///<b>=1 A=8:00 B=8:10", "b///b-1 A=8:01 B=8:10"}, "block-b-1=a block-b-1.2=b", "", false},
	} {
		t.Run(name, func(t *testing.T) {
			data := town(c.trips...).plus("calendar.txt", "other,0,0,0,0,0,1,1,20240301,20240331\n").read(t, tuesday)
			wantDuties(t, data, c.want)
			wantNote(t, data, c.note)
			if data.Fleet.Chained != c.chained || c.note == "" && len(data.Notes.Warnings) > 0 {
				t.Errorf("chained is %t\n%s", data.Fleet.Chained, allNotes(data))
			}
		})
	}
}

func TestOperatorsDoNotShareVehicles(t *testing.T) {
	feed := town("a A=8:00 D=8:20", "b/r2 D=8:30 A=8:50").with("routes.txt", "route_id,agency_id,route_type\nr1,red,3\nr2,blue,3\n")
	wantDuties(t, feed.read(t, tuesday), "bus-r1-1=a bus-r2-1=b")
}

func TestAgenciesShareABlockOnlyWhereItRunsThrough(t *testing.T) {
	const routes = "route_id,agency_id,route_type\nr1,red,3\nr2,blue,3\n"
	wantDuties(t, town("a///1 A=8:00 D=8:20", "b/r2//1 E=10:00 B=10:20", "c///1 D=12:00 A=12:20").with("routes.txt", routes).read(t, tuesday), "block-1=a,c block-1.2=b")
	wantDuties(t, town("a///1 A=8:00 D=8:20", "b/r2//1 D=8:20 E=8:40", "c///1 E=8:40 A=8:50").with("routes.txt", routes).read(t, tuesday), "block-1=a,b,c")
}

func TestBlocksOfAFewTripsArePiecesOfADay(t *testing.T) {
	for tripsInBlock, vehicles := range map[int]int{1: 1, 2: 1, 3: 1, 12: 3} {
		var trips []string
		for i := range 36 {
			trips = append(trips, fmt.Sprintf("t%d///b%d A=%d:%02d B A=%[3]d:%[5]d", i, i/tripsInBlock, 5+i/2, i%2*30, i%2*30+20))
		}
		data := town(trips...).read(t, tuesday)
		if len(data.Fleet.Vehicles) != vehicles || strings.Contains(allNotes(data), "the blocks are not vehicles") != (vehicles == 1) {
			t.Errorf("%d trips a block: %d vehicles, want %d\n%s", tripsInBlock, len(data.Fleet.Vehicles), vehicles, allNotes(data))
		}
	}
}

func TestLinkedTripsShareAVehicle(t *testing.T) {
	feed := town("a A=8:00 D=8:20", "b/r2 D=8:25 E=8:40", "c D=8:22 A=8:50", "far/r2 A=8:21 B=8:55")
	for rows, want := range map[string]string{
		"a,b,4":                 "bus-1-1=a,b bus-Pré-1=far bus-1-2=c",
		"a,b,5":                 "bus-1-1=a,b bus-Pré-1=far bus-1-2=c",
		"a,b,1":                 "bus-1-1=a,c bus-Pré-1=far bus-Pré-2=b",
		"a,b,4\na,c,4":          "bus-1-1=a,c bus-Pré-1=far bus-Pré-2=b",
		"a,far,4\nb,a,4\na,a,4": "bus-1-1=a,c bus-Pré-1=far bus-Pré-2=b",
	} {
		wantDuties(t, feed.with("transfers.txt", "from_trip_id,to_trip_id,transfer_type\n"+rows).read(t, tuesday), want)
	}
}

func TestAVehicleWaitsOnlyThroughAShortLayover(t *testing.T) {
	for _, block := range []string{"", "7"} {
		data := town("a///"+block+" A=8:00 D=8:20", "b///"+block+" D=8:35 A=8:55", "c///"+block+" A=12:00 D=12:20").read(t, tuesday)
		wantAt(t, data, "8:34", stopsAt["D"])
		wantAt(t, data, "12:00", stopsAt["A"])
		for _, clock := range []string{"7:59", "8:56", "11:59", "12:21"} {
			if at, there := firstVehicleAt(data, clock); there {
				t.Errorf("at %s the vehicle is at %v", clock, at)
			}
		}
	}
}

func TestIDsHoldAcrossDates(t *testing.T) {
	feed := town("a A=8:00 D=8:20", "b///7 A=8:01 D=8:20", "c//sunday A=9:00 D=9:20", "d//sunday/7 A=10:00 D=10:20", "e/r2/sunday B=7:00 E=7:50 B=8:40 E=9:30").
		plus("calendar.txt", "sunday,0,0,0,0,0,0,1,20240301,20240331\n")
	wantDuties(t, feed.read(t, tuesday), "block-7=b bus-1-1=a")
	wantDuties(t, feed.read(t, "2024-03-10"), "block-7=d bus-Pré-1=e bus-1-1=c")
}

func TestChainedVehiclesCanDriveTheirDay(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		var trips []string
		var running [26 * 60]int
		peak := 0
		for i := range 150 {
			start := 5*60 + random.IntN(18*60)
			end := start + 10 + random.IntN(50)
			trips = append(trips, fmt.Sprintf("t%d/r%d %c=%d:%02d %c=%d:%02d", i, 1+random.IntN(2), 'A'+random.IntN(5), start/60, start%60, 'A'+random.IntN(5), end/60, end%60))
			for minute := start; minute < end; minute++ {
				running[minute]++
				peak = max(peak, running[minute])
			}
		}
		fleet := town(trips...).read(t, tuesday).Fleet
		if n := len(fleet.Vehicles); n < peak || n > 2*peak {
			t.Errorf("seed %d: %d vehicles for a peak of %d", seed, n, peak)
		}
		for _, v := range fleet.Vehicles {
			for i, next := range v.Trips[1:] {
				last := v.Trips[i]
				line, marks := fleet.Paths[last.Path].Line, fleet.Timings[last.Timing]
				gap := next.Start - last.Start - marks[len(marks)-1].Seconds - last.Wait
				if apart := geo.Distance(line[len(line)-1], fleet.Paths[next.Path].Line[0]); apart > terminusMeters+gap*emptySpeed {
					t.Errorf("seed %d: %s has %.0f s for %.0f m", seed, v.ID, gap, apart)
				}
			}
		}
	}
}
