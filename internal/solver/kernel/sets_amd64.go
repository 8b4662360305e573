//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

// byteLanes spreads each byte of a mask over eight lanes, since AVX2 has no mask registers.
var byteLanes [256][8]uint32

func init() {
	for mask := range byteLanes {
		for lane := range byteLanes[mask] {
			byteLanes[mask][lane] = -uint32(mask >> lane & 1)
		}
	}
}

func vectorSets() (sets []Set) {
	if cpu.X86.HasAVX2 {
		sets = append(sets, Set{"avx2", stepAVX2, turnAVX2, wordKernels{sumAVX2, foldAVX2, spreadAVX2, taperAVX2}})
	}
	if cpu.X86.HasAVX512F {
		sets = append(sets, Set{"avx512", stepAVX512, turnAVX512, wordKernels{sumAVX512, foldAVX512, spreadAVX512, taperAVX512}})
	}
	return sets
}
