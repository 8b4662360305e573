//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

func vectorSets() (sets []Set) {
	if cpu.X86.HasAVX2 {
		sets = append(sets, Set{"avx2", stepAVX2, turnAVX2})
	}
	if cpu.X86.HasAVX512F {
		sets = append(sets, Set{"avx512", stepAVX512, turnAVX512})
	}
	return sets
}
