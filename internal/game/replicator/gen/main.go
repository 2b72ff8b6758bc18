// Command gen writes the replicator's assembly kernels. Run it with `go generate` in the directory above. It writes
// ../kernel_amd64.s with the library avo, and ../kernel_arm64.s with package neon. It is a module of its own so
// that the main module does not depend on avo.
//
// Each kernel repeats the roundings of ../portable.go exactly, so read that file first. Then read emitter.go, and
// prepare.go and reproduce.go, which emit the functions of the same names. The offsets of fields come from
// go_asm.h, which the compiler writes, so the fields of the structures in ../layout.go may be reordered freely.
//
// A part is as much of a vector as fits in one register: all eight lanes with AVX-512, and four with AVX2.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"

	"github.com/dielsweep/dielsweep/internal/game/replicator/gen/layout"
	"github.com/dielsweep/dielsweep/internal/game/replicator/gen/neon"
)

func main() {
	files, err := generate()
	if err != nil {
		log.Fatal(err)
	}
	for path, text := range files {
		if err := os.WriteFile(path, text, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// generate returns the text of each file by its path.
func generate() (map[string][]byte, error) {
	x86, err := generateAMD64()
	return map[string][]byte{"../kernel_amd64.s": x86, "../kernel_arm64.s": neon.Generate()}, err
}

// generateAMD64 returns the text of the AVX2 and AVX-512 kernels.
func generateAMD64() ([]byte, error) {
	ctx := build.NewContext()
	ctx.ConstraintExpr("!purego")
	width := map[string]int{} // of the registers that each function uses, by its name
	for _, e := range []*emitter{{Context: ctx, suffix: "AVX2", width: 4}, {Context: ctx, suffix: "AVX512", width: 8}} {
		width[e.prepare()] = e.width
		width[e.reproduce("reproduce", false)] = e.width
		width[e.reproduce("integrateAndReproduce", true)] = e.width
	}
	file, err := ctx.Result()
	if err != nil {
		return nil, err
	}
	file.Includes = append(file.Includes, "go_asm.h")
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	for _, f := range file.Functions() {
		if width[f.Name] < layout.Lanes {
			if err := checkAVX2(f); err != nil {
				return nil, err
			}
		}
	}
	return printer.NewGoAsm(printer.Config{Name: "the program in ./gen"}).Print(file)
}

// checkAVX2 returns an error if f uses one of the vector registers 16 to 31, which need AVX-512. avo assigns them
// when it runs out of the others. The result would pass every test on a processor with AVX-512, and crash on one
// without.
func checkAVX2(f *ir.Function) error {
	for _, instruction := range f.Instructions() {
		for _, r := range instruction.Registers() {
			if r.Kind() == reg.KindVector && reg.ToPhysical(r).PhysicalIndex() >= 16 {
				return fmt.Errorf("%s needs %s, which AVX2 lacks", f.Name, r.Asm())
			}
		}
	}
	return nil
}
