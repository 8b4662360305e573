//go:build !noasm

// NEON kernels. They are written by hand, since the generator of the amd64 ones knows no arm64.
// Four registers hold sixteen lanes: a block, or a quarter of a word.

#include "go_asm.h"
#include "textflag.h"

// Go's assembler lacks these instructions. They take the numbers of registers, and work on four lanes.
#define SMAX(m, n, d) WORD $(0x4ea06400 | (m)<<16 | (n)<<5 | (d))
#define SMIN(m, n, d) WORD $(0x4ea06c00 | (m)<<16 | (n)<<5 | (d))
#define FMUL(m, n, d) WORD $(0x6e20dc00 | (m)<<16 | (n)<<5 | (d))
#define SCVTF(n, d) WORD $(0x4e21d800 | (n)<<5 | (d))
#define SCVTF_OVER_65536(n, d) WORD $(0x4f30e400 | (n)<<5 | (d))
#define FCVTZS(n, d) WORD $(0x4ea1b800 | (n)<<5 | (d))

// EACH does "a = a op e", and so on for four pairs of registers.
#define EACH(op, e, f, g, h, a, b, c, d) \
	op e.S4, a.S4, a.S4; \
	op f.S4, b.S4, b.S4; \
	op g.S4, c.S4, c.S4; \
	op h.S4, d.S4, d.S4

#define COPY(e, f, g, h, a, b, c, d) \
	VMOV e.B16, a.B16; \
	VMOV f.B16, b.B16; \
	VMOV g.B16, c.B16; \
	VMOV h.B16, d.B16

#define ZERO(a, b, c, d) \
	VMOVI $0, a.B16; \
	VMOVI $0, b.B16; \
	VMOVI $0, c.B16; \
	VMOVI $0, d.B16

// LANE_BITS gives each of the sixteen lanes of V28 to V31 its own bit.
#define LANE_BITS \
	VMOVQ $0x200000001, $0x800000004, V28; \
	VSHL  $4, V28.S4, V29.S4; \
	VSHL  $8, V28.S4, V30.S4; \
	VSHL  $12, V28.S4, V31.S4

// KEEP clears the lanes that the low sixteen bits of a mask lack. It uses V24 to V27.
#define KEEP(mask, a, b, c, d) \
	VDUP   mask, V27.S4; \
	VCMTST V28.S4, V27.S4, V24.S4; \
	VCMTST V29.S4, V27.S4, V25.S4; \
	VCMTST V30.S4, V27.S4, V26.S4; \
	VCMTST V31.S4, V27.S4, V27.S4; \
	VAND   V24.B16, a.B16, a.B16; \
	VAND   V25.B16, b.B16, b.B16; \
	VAND   V26.B16, c.B16, c.B16; \
	VAND   V27.B16, d.B16, d.B16

// The cell kernels keep the block in R0, the blocks left in R1 and the block's offset in a plane in R2.

#define LOAD(plane, offset, a, b, c, d) \
	ADD  offset, plane, R10; \
	VLD1 (R10), [a.S4, b.S4, c.S4, d.S4]

#define STORE(a, b, c, d, plane) \
	ADD  R2, plane, R10; \
	VST1 [a.S4, b.S4, c.S4, d.S4], (R10)

// BESIDE sets R6 to R9 to the offsets of the neighbours on each side.
#define BESIDE \
	SUB   $4, R2, R6; \
	ADD   $4, R2, R7; \
	MOVWU Block_Below(R0), R8; \
	MOVWU Block_Above(R0), R9; \
	LSL   $2, R8; \
	LSL   $2, R9

#define KEEP_JOINED(side, a, b, c, d) \
	MOVHU (Block_bySide+2*side)(R0), R11; \
	KEEP(R11, a, b, c, d)

#define NEXT_BLOCK(loop) \
	ADD  $Block__size, R0; \
	ADD  $(4*const_Lanes), R2; \
	SUB  $1, R1; \
	CBNZ R1, loop

#define STEP_FROM(side, offset) \
	LOAD(R4, offset, V4, V5, V6, V7); \
	KEEP_JOINED(side, V4, V5, V6, V7); \
	EACH(VUMAX, V4, V5, V6, V7, V0, V1, V2, V3)

// func stepNEON(blocks []Block, first int, next, prev, weight *uint32)
TEXT ·stepNEON(SB), NOSPLIT, $0-56
	MOVD blocks_base+0(FP), R0
	MOVD blocks_len+8(FP), R1
	MOVD first+24(FP), R2
	MOVD next+32(FP), R3
	MOVD prev+40(FP), R4
	MOVD weight+48(FP), R5
	LSL  $6, R2
	LANE_BITS

block:
	BESIDE
	LOAD(R4, R2, V0, V1, V2, V3)
	STEP_FROM(const_Left, R6)
	STEP_FROM(const_Right, R7)
	STEP_FROM(const_Below, R8)
	STEP_FROM(const_Above, R9)
	LOAD(R5, R2, V4, V5, V6, V7)
	EACH(VADD, V4, V5, V6, V7, V0, V1, V2, V3)
	STORE(V0, V1, V2, V3, R3)
	NEXT_BLOCK(block)
	RET

// PLANE sets R12 to one of some Planes.
#define PLANE(planes, index) MOVD (24*(index))(planes), R12

// COME_IN is the best walk that comes in by a side, given the weights in V16 to V19.
#define COME_IN(side, offset, a, b, c, d) \
	PLANE(R4, side^1); \
	LOAD(R12, offset, a, b, c, d); \
	EACH(VADD, V16, V17, V18, V19, a, b, c, d); \
	LOAD(R13, offset, V20, V21, V22, V23); \
	EACH(VUMAX, V20, V21, V22, V23, a, b, c, d); \
	KEEP_JOINED(side, a, b, c, d)

// OR_STAY stores a side's plane, given the best walk that comes in by another side.
#define OR_STAY(side, a, b, c, d) \
	PLANE(R4, side); \
	LOAD(R12, R2, V20, V21, V22, V23); \
	EACH(VUMAX, V20, V21, V22, V23, a, b, c, d); \
	PLANE(R3, side); \
	STORE(a, b, c, d, R12)

// func turnNEON(blocks []Block, first int, next, prev *Planes, weight *uint32)
TEXT ·turnNEON(SB), NOSPLIT, $0-56
	MOVD blocks_base+0(FP), R0
	MOVD blocks_len+8(FP), R1
	MOVD first+24(FP), R2
	MOVD next+32(FP), R3
	MOVD prev+40(FP), R4
	MOVD weight+48(FP), R5
	MOVD (24*const_Best)(R4), R13
	LSL  $6, R2
	LANE_BITS

block:
	BESIDE
	LOAD(R5, R2, V16, V17, V18, V19)
	COME_IN(const_Left, R6, V0, V1, V2, V3)
	COME_IN(const_Right, R7, V4, V5, V6, V7)
	COME_IN(const_Below, R8, V8, V9, V10, V11)
	COME_IN(const_Above, R9, V12, V13, V14, V15)

	// Each side takes in the two that lie across it, and then serves the plane of the side that it faces.
	COPY(V0, V1, V2, V3, V16, V17, V18, V19)
	EACH(VUMAX, V4, V5, V6, V7, V16, V17, V18, V19)
	COPY(V8, V9, V10, V11, V20, V21, V22, V23)
	EACH(VUMAX, V12, V13, V14, V15, V20, V21, V22, V23)
	EACH(VUMAX, V20, V21, V22, V23, V0, V1, V2, V3)
	EACH(VUMAX, V20, V21, V22, V23, V4, V5, V6, V7)
	EACH(VUMAX, V16, V17, V18, V19, V8, V9, V10, V11)
	EACH(VUMAX, V16, V17, V18, V19, V12, V13, V14, V15)
	OR_STAY(const_Right, V0, V1, V2, V3)
	OR_STAY(const_Left, V4, V5, V6, V7)
	OR_STAY(const_Above, V8, V9, V10, V11)
	OR_STAY(const_Below, V12, V13, V14, V15)
	EACH(VUMAX, V4, V5, V6, V7, V0, V1, V2, V3)
	PLANE(R3, const_Best)
	STORE(V0, V1, V2, V3, R12)
	NEXT_BLOCK(block)
	RET

// The word kernels keep the plane and its length in R0 and R1, the index and what is left of it in R2
// and R3, and the masks or loads in R4.

// NEXT_WORD sets R5 to the next word, or leaves the loop at the index's end or outside the plane.
#define NEXT_WORD(done) \
	CBZ     R3, done; \
	MOVWU.P 4(R2), R5; \
	CMP     R1, R5; \
	BHS     done; \
	SUB     $1, R3; \
	ADD     R5<<8, R0, R5

// ALL_INSIDE sets R6 to whether the loop reached the index's end.
#define ALL_INSIDE \
	CMP  $0, R3; \
	CSET EQ, R6

// ADD_QUARTER adds the word's next sixteen lanes, where the mask in R6 has them.
#define ADD_QUARTER(a, b, c, d) \
	VLD1.P 64(R5), [V16.S4, V17.S4, V18.S4, V19.S4]; \
	KEEP(R6, V16, V17, V18, V19); \
	LSR    $16, R6; \
	EACH(VADD, V16, V17, V18, V19, a, b, c, d)

#define ZERO_SUMS \
	ZERO(V0, V1, V2, V3); \
	ZERO(V4, V5, V6, V7); \
	ZERO(V8, V9, V10, V11); \
	ZERO(V12, V13, V14, V15)

#define STORE_SUMS(to) \
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(to); \
	VST1.P [V4.S4, V5.S4, V6.S4, V7.S4], 64(to); \
	VST1.P [V8.S4, V9.S4, V10.S4, V11.S4], 64(to); \
	VST1.P [V12.S4, V13.S4, V14.S4, V15.S4], 64(to)

// func sumNEON(plane []Word, index []int32, masks []uint64) (sum uint64, inside bool)
TEXT ·sumNEON(SB), NOSPLIT, $0-81
	MOVD plane_base+0(FP), R0
	MOVD plane_len+8(FP), R1
	MOVD index_base+24(FP), R2
	MOVD index_len+32(FP), R3
	MOVD masks_base+48(FP), R4
	LANE_BITS
	ZERO(V4, V5, V6, V7)

word:
	NEXT_WORD(done)
	MOVD.P 8(R4), R6
	ZERO(V0, V1, V2, V3)
	ADD_QUARTER(V0, V1, V2, V3)
	ADD_QUARTER(V0, V1, V2, V3)
	ADD_QUARTER(V0, V1, V2, V3)
	ADD_QUARTER(V0, V1, V2, V3)

	// Eight values below WordLimit fit a lane. From there on the sums take 64 bits.
	VADD    V1.S4, V0.S4, V0.S4
	VADD    V3.S4, V2.S4, V2.S4
	VUADDW  V0.S2, V4.D2, V4.D2
	VUADDW2 V0.S4, V5.D2, V5.D2
	VUADDW  V2.S2, V6.D2, V6.D2
	VUADDW2 V2.S4, V7.D2, V7.D2
	B       word

done:
	VADD V5.D2, V4.D2, V4.D2
	VADD V7.D2, V6.D2, V6.D2
	VADD V6.D2, V4.D2, V4.D2
	VMOV V4.D[0], R7
	VMOV V4.D[1], R8
	ADD  R8, R7
	MOVD R7, sum+72(FP)
	ALL_INSIDE
	MOVB R6, inside+80(FP)
	RET

// func foldNEON(plane []Word, index []int32, masks []uint64, sums *Word) (inside bool)
TEXT ·foldNEON(SB), NOSPLIT, $0-81
	MOVD plane_base+0(FP), R0
	MOVD plane_len+8(FP), R1
	MOVD index_base+24(FP), R2
	MOVD index_len+32(FP), R3
	MOVD masks_base+48(FP), R4
	MOVD sums+72(FP), R7
	LANE_BITS
	ZERO_SUMS

word:
	NEXT_WORD(done)
	MOVD.P 8(R4), R6
	ADD_QUARTER(V0, V1, V2, V3)
	ADD_QUARTER(V4, V5, V6, V7)
	ADD_QUARTER(V8, V9, V10, V11)
	ADD_QUARTER(V12, V13, V14, V15)
	B      word

done:
	STORE_SUMS(R7)
	ALL_INSIDE
	MOVB R6, inside+80(FP)
	RET

// SPREAD_QUARTER adds V8 to the word's next sixteen lanes, where the mask in R6 has them.
#define SPREAD_QUARTER \
	COPY(V8, V8, V8, V8, V4, V5, V6, V7); \
	KEEP(R6, V4, V5, V6, V7); \
	LSR    $16, R6; \
	VLD1   (R5), [V0.S4, V1.S4, V2.S4, V3.S4]; \
	EACH(VADD, V4, V5, V6, V7, V0, V1, V2, V3); \
	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R5)

// func spreadNEON(plane []Word, index []int32, masks []uint64, amount uint32) (inside bool)
TEXT ·spreadNEON(SB), NOSPLIT, $0-81
	MOVD  plane_base+0(FP), R0
	MOVD  plane_len+8(FP), R1
	MOVD  index_base+24(FP), R2
	MOVD  index_len+32(FP), R3
	MOVD  masks_base+48(FP), R4
	MOVWU amount+72(FP), R7
	VDUP  R7, V8.S4
	LANE_BITS

word:
	NEXT_WORD(done)
	MOVD.P 8(R4), R6
	SPREAD_QUARTER
	SPREAD_QUARTER
	SPREAD_QUARTER
	SPREAD_QUARTER
	B      word

done:
	ALL_INSIDE
	MOVB R6, inside+80(FP)
	RET

// TAPER turns the room in one register into a part of the weight in another, by way of a spare one.
// V28 holds 0, and V29 TaperOne.
#define TAPER(room, weight, spare) \
	SMIN(29, room, room); \
	SMAX(28, room, room); \
	SCVTF_OVER_65536(room, room); \
	SCVTF(weight, spare); \
	FMUL(spare, room, room); \
	FCVTZS(room, room)

// TAPER_QUARTER tapers the next sixteen lanes of the word, the top in R6 and the load, and adds them up.
#define TAPER_QUARTER(a, b, c, d) \
	VLD1.P 64(R6), [V16.S4, V17.S4, V18.S4, V19.S4]; \
	VLD1   (R4), [V24.S4, V25.S4, V26.S4, V27.S4]; \
	VLD1.P 64(R5), [V20.S4, V21.S4, V22.S4, V23.S4]; \
	EACH(VSUB, V24, V25, V26, V27, V16, V17, V18, V19); \
	TAPER(16, 20, 24); \
	TAPER(17, 21, 25); \
	TAPER(18, 22, 26); \
	TAPER(19, 23, 27); \
	EACH(VUMIN, V20, V21, V22, V23, V16, V17, V18, V19); \
	VST1.P [V16.S4, V17.S4, V18.S4, V19.S4], 64(R4); \
	EACH(VADD, V16, V17, V18, V19, a, b, c, d)

// func taperNEON(plane []Word, index []int32, loads []Word, top, sums *Word) (inside bool)
TEXT ·taperNEON(SB), NOSPLIT, $0-89
	MOVD  plane_base+0(FP), R0
	MOVD  plane_len+8(FP), R1
	MOVD  index_base+24(FP), R2
	MOVD  index_len+32(FP), R3
	MOVD  loads_base+48(FP), R4
	MOVD  top+72(FP), R8
	MOVD  sums+80(FP), R7
	MOVD  $const_TaperOne, R6
	VDUP  R6, V29.S4
	VMOVI $0, V28.B16
	ZERO_SUMS

word:
	NEXT_WORD(done)
	MOVD R8, R6
	TAPER_QUARTER(V0, V1, V2, V3)
	TAPER_QUARTER(V4, V5, V6, V7)
	TAPER_QUARTER(V8, V9, V10, V11)
	TAPER_QUARTER(V12, V13, V14, V15)
	B    word

done:
	STORE_SUMS(R7)
	ALL_INSIDE
	MOVB R6, inside+88(FP)
	RET
