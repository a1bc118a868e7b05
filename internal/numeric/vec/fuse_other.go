//go:build !amd64 || !unix || purego || nofuse

package vec

func fastLoop([]Instruction) *Loop { return nil }

func callLoop(*byte, *[]float64, int) {}
