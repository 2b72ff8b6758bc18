//go:build linux

package main

import "log"

// frames measures loading a million rows with the Python package, beside pyarrow's reading of the same shards.
func (b *bench) frames() {
	const million, interpreter = 1_000_000, ".tools/python/bin/python"
	b.run("scripts/python-env")
	header("10⁶ rows as a pandas data frame", "`to_pandas()`", "pyarrow alone", "ratio")
	for _, c := range [][2]string{
		{"`twolayer`", twolayerSweep(million)},
		{"`habitat`, scalars", exactSweep(million, 30) + "\noutputs: [scalars]"},
		{"`habitat`, with profiles", exactSweep(million, 30)},
	} {
		b.sweep(c[1])
		load := func(reader string) func() float64 {
			return func() float64 {
				r := b.peer(interpreter, "bench/peers/frames.py", reader, b.path("out"))
				if r.Count != million {
					log.Panicf("%s read %g rows", reader, r.Count)
				}
				return r.Seconds
			}
		}
		m := b.medians(load("dielsweep"), load("pyarrow"))
		row(c[0], seconds(m[0]), seconds(m[1]), times(m[0]/m[1]))
	}
}
