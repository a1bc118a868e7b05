//go:build unix && !purego && !nofuse

#include "textflag.h"

// func callLoop(code *byte, slices *[]float64, n int)
TEXT ·callLoop(SB), NOSPLIT|NOFRAME, $0-24
	MOVQ code+0(FP), AX
	MOVQ slices+8(FP), DI
	MOVQ n+16(FP), DX
	JMP  AX
