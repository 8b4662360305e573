package gridder

import (
	"cmp"
	"context"
	"math"
	"slices"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/source"
	"rsuplan/internal/traffic"
)

// volumes is the estimate of traffic from the road network. Where it is nil, the table of classes stands.
type volumes struct {
	*traffic.Estimate
	survey *traffic.Survey
	counts []traffic.Count
	// numbers finds a measurement among counts.
	numbers map[*source.Traffic]int
}

// estimateVolumes studies all the roads that were read, and all their counts, in the area to plan or not.
func (a area) estimateVolumes(ctx context.Context, settings config.City, from inputs) (*volumes, error) {
	if !settings.NetworkTraffic() {
		return nil, nil
	}
	if from.roads.Streets == nil {
		return nil, fault.New("--traffic", "the roads were not read as a network", "give a map with --osm or a SUMO net with --sumo, or use --traffic classes")
	}
	v, day := &volumes{numbers: map[*source.Traffic]int{}}, periods{}
	day.profile, _ = profileOf(from.traffic)
	for _, data := range from.traffic {
		for i := range data.Traffic {
			t := &data.Traffic[i]
			if t.Complete {
				return nil, nil
			}
			if data.Kind == source.KindSUMO || t.Measure != source.Passing || len(t.Area) > 0 {
				continue
			}
			count := traffic.Count{Road: t.Road, Daily: day.daily(t)}
			for _, at := range t.Line {
				if p, ok := a.meters(at); ok {
					count.Line = append(count.Line, p)
				}
			}
			v.numbers[t], v.counts = len(v.counts), append(v.counts, count)
		}
	}
	var err error
	if v.survey, err = traffic.NewSurvey(ctx, from.roads.Streets, a.meters); err != nil {
		return nil, err
	}
	if v.Estimate, err = v.survey.Estimate(ctx, &traffic.Fitted, v.counts); err != nil {
		return nil, err
	}
	// Counts of nothing on every road leave nothing to plan for, and then the table stands in.
	if !slices.ContainsFunc(v.Volumes, func(volume traffic.Volume) bool { return volume.Daily > 0 }) {
		return nil, nil
	}
	return v, nil
}

// flow is the traffic that is estimated for a stretch.
type flow struct {
	// daily is in vehicles a day, in all the stretch's directions.
	daily float64
	// volume is nil if daily is from the table of classes.
	volume *traffic.Volume
}

// at returns the flow of a segment of one of the map's ways.
func (v *volumes) at(way, segment int, road *source.Road) flow {
	if v != nil {
		i, _ := slices.BinarySearchFunc(v.Volumes, segment, func(volume traffic.Volume, segment int) int {
			return cmp.Or(volume.Way-way, volume.Last-1-segment)
		})
		if i < len(v.Volumes) && v.Volumes[i].Way == way && v.Volumes[i].First <= segment {
			return flow{v.Volumes[i].Daily, &v.Volumes[i]}
		}
	}
	return flow{daily: dailyFlow(road)}
}

// roads returns the map's roads, cut wherever their estimate changes, with the flow of each.
func (v *volumes) roads(from *source.Data) (roads []source.Road, flows []flow) {
	if v == nil {
		flows = make([]flow, len(from.Roads))
		for i := range flows {
			flows[i].daily = dailyFlow(&from.Roads[i])
		}
		return from.Roads, flows
	}
	for i := range from.Streets.Ways {
		way := &from.Streets.Ways[i]
		for first := 0; first < len(way.Line)-1 && from.IsRoad(way); {
			road, f, last := way.Road, v.at(i, first, &way.Road), first+1
			for last < len(way.Line)-1 && v.at(i, last, &way.Road).volume == f.volume {
				last++
			}
			road.Line, first = way.Line[first:last+1], last
			roads, flows = append(roads, road), append(flows, f)
		}
	}
	return roads, flows
}

// keepCount gives a count's own course through the day to the roads on which the estimate has kept it.
// It reports false for a count that the estimate placed on no road.
func (s *scale) keepCount(t *source.Traffic) (outcome, bool) {
	v := s.grid.volumes
	if v == nil {
		return offTheMap, false
	}
	number, known := v.numbers[t]
	if !known || !v.Matched[number] {
		return offTheMap, false
	}
	if s.counted == nil {
		s.counted = map[int][]int32{}
		for i, p := range s.grid.pieces {
			if volume := s.grid.chosen[p.stretch].volume; volume != nil {
				for _, count := range volume.Counts {
					s.counted[count] = append(s.counted[count], int32(i))
				}
			}
		}
	}
	if len(s.counted[number]) == 0 {
		// Its road is not planned, and it must not be given to a neighbour.
		if _, result := s.match().along(t.Line, probe{}); result >= onOtherRoad {
			return onOtherRoad, true
		}
		return offTheMap, true
	}
	amounts := s.periods.spread(t, false)
	for _, i := range s.counted[number] {
		p := &s.grid.pieces[i]
		// Half of a divided road has half of its counts.
		volume, mean := s.grid.chosen[p.stretch].volume, 0.0
		for _, count := range volume.Counts {
			mean += v.counts[count].Daily / float64(len(volume.Counts))
		}
		s.read(i, amounts, p.km*volume.Daily/math.Max(mean, 1e-9), 1)
	}
	return used, true
}
