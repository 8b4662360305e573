package main

import (
	"fmt"
	"os"
	"slices"

	"rsuplan/internal/fileio/atomicfile"
	"rsuplan/internal/streets"
)

// tile writes ten copies of a street instance that has no buildings, side by side and out of each other's range.
func tile(from, to string) error {
	const copies, apart = 10, 100_000
	file, err := os.Open(from)
	if err != nil {
		return err
	}
	defer file.Close()
	one, err := streets.Read(file)
	if err != nil {
		return err
	}
	all := &streets.Instance{Slots: one.Slots, SlotSeconds: one.SlotSeconds, Range: one.Range, Weights: one.Weights}
	all.Weights.Scale, all.Weights.Profile = slices.Repeat(one.Weights.Scale, copies), slices.Repeat(one.Weights.Profile, copies)
	for i := range copies {
		first := int32(len(all.Points))
		for _, p := range one.Points {
			all.Points = append(all.Points, [2]float64{p[0] + float64(i%3*apart), p[1] + float64(i/3*apart)})
		}
		for _, link := range one.Links {
			all.Links = append(all.Links, streets.Link{From: first + link.From, To: first + link.To, Seconds: link.Seconds})
		}
		for _, turn := range one.BannedTurns {
			all.BannedTurns = append(all.BannedTurns, [3]int32{first + turn[0], first + turn[1], first + turn[2]})
		}
		for list, points := range map[*[]int32][]int32{&all.Sites: one.Sites, &all.NoWaiting: one.NoWaiting, &all.Underground: one.Underground} {
			for _, point := range points {
				*list = append(*list, first+point)
			}
		}
		for _, vehicle := range one.Transit {
			passes := slices.Clone(vehicle.Passes)
			for j := range passes {
				passes[j].Point += int(first)
			}
			all.Transit = append(all.Transit, streets.Vehicle{ID: fmt.Sprint(vehicle.ID, "-", i), Passes: passes})
		}
	}
	return atomicfile.Write(to, all.WriteJSON)
}
