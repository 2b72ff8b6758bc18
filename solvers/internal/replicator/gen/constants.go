package main

import "github.com/mmcloughlin/avo/operand"

// constant addresses a field of the variable `constants` in ../constants.go.
func constant(name string) operand.Mem {
	return operand.NewDataAddr(operand.Symbol{Name: "·constants+constantTable_" + name}, 0)
}
