package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomBlocks(r *rand.Rand, count int) []Block {
	blocks := make([]Block, count+2)
	for i := 1; i <= count; i++ {
		blocks[i].Below, blocks[i].Above = uint32(r.IntN(count+1)*Lanes), uint32(r.IntN(count+1)*Lanes)
		for range r.IntN(6 * Lanes) {
			blocks[i].Join(r.IntN(Lanes), r.IntN(Sides))
		}
	}
	return blocks
}

// randomPlane uses the top bit too, which a signed maximum would get wrong.
func randomPlane(r *rand.Rand, blocks []Block) []uint32 {
	plane := make([]uint32, len(blocks)*Lanes)
	for i := range plane {
		plane[i] = r.Uint32() >> r.IntN(32)
	}
	return plane
}

func randomPlanes(r *rand.Rand, blocks []Block) (planes Planes) {
	for i := range planes {
		planes[i] = randomPlane(r, blocks)
	}
	return planes
}

func clonePlanes(planes Planes) Planes {
	for i := range planes {
		planes[i] = slices.Clone(planes[i])
	}
	return planes
}

// eachSet runs a test once for each set, under its name.
func eachSet(t *testing.T, test func(*testing.T, Set)) {
	t.Helper()
	for _, set := range Available() {
		t.Run(set.Name, func(t *testing.T) { test(t, set) })
	}
}

func TestEverySetGivesTheTwinsBytes(t *testing.T) { eachSet(t, givesTheTwinsBytes) }

func givesTheTwinsBytes(t *testing.T, tried Set) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 300 {
		blocks := randomBlocks(r, 1+trial%37)
		first := 1 + r.IntN(len(blocks)-2)
		end := first + r.IntN(len(blocks)-first)
		prev, before, weight := randomPlanes(r, blocks), randomPlanes(r, blocks), randomPlane(r, blocks)
		var wantStep []uint32
		var wantTurn Planes
		for i, set := range []Set{Available()[0], tried} {
			step, turn := slices.Clone(before[0]), clonePlanes(before)
			set.Step(blocks, first, end, step, prev[0], weight)
			set.Turn(blocks, first, end, &turn, &prev, weight)
			if i == 0 {
				wantStep, wantTurn = step, turn
			}
			if !slices.Equal(step, wantStep) || !slices.EqualFunc(turn[:], wantTurn[:], slices.Equal) {
				t.Fatalf("trial %d: %s differs from the twin on blocks %d to %d", trial, set.Name, first, end)
			}
		}
	}
}

func TestStepIsAMaskedMaximumPlusWeight(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	blocks := randomBlocks(r, 9)
	prev, weight, next := randomPlane(r, blocks), randomPlane(r, blocks), make([]uint32, len(blocks)*Lanes)
	Fastest().Step(blocks, 1, 10, next, prev, weight)
	for at := Lanes; at < 10*Lanes; at++ {
		block, lane, want := blocks[at/Lanes], at%Lanes, prev[at]
		for side, from := range []int{at - 1, at + 1, int(block.Below) + lane, int(block.Above) + lane} {
			if block.bySide[side]>>lane&1 == 1 {
				want = max(want, prev[from])
			}
		}
		if next[at] != want+weight[at] {
			t.Fatalf("lane %d is %d, want %d", at, next[at], want+weight[at])
		}
	}
}

func TestAShortPlaneIsRefusedBeforeAssemblyRuns(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a step ran on a plane that is too short")
		}
	}()
	whole := make([]uint32, 3*Lanes)
	Fastest().Step(make([]Block, 3), 1, 2, whole[:Lanes], whole, whole)
}
