// Package sweep reads and validates a sweep file, and expands it into points. A point is computed from its number when
// it is asked for, so a sweep of 10⁹ points takes little memory. Read sweep.go first, and then load.go. The file format
// is described in docs/sweeps.md.
//
// # Terms
//
//   - A point has a value for every parameter of a model. It is unresolved as the sweep gives it, and resolved once the
//     model has filled in the parameters that it works out from others.
//   - A [Design] is a numbered list of points: the whole [Sweep], or one round of a refinement ([Midpoints]).
//   - A case is one row of a table of values that go together ([Cases]). Its labels are its columns of text, which are
//     copied to the results.
//   - The grid is every combination of the values of some axes. An [Axis] is the values of one parameter.
//   - A cell is one combination of a case and a value of each axis. It holds one point, or a whole [Sample].
//   - A [Derivation] computes a parameter from others. An exclusion is a condition that leaves points out.
//   - A [Cast] is the profiles measured at one place and time. The casts of a sweep are its [Water].
//   - A point's identity is a hash of its model, its resolved values and its labels. Rows are found by it, so the
//     values that a given file expands to must be the same on every processor and in every release.
//   - A stored sweep is the self-contained text that [Sweep.JSON] writes for the broker and the result directory.
//
// # Files
//
//	sweep.go, cases.go, axis.go, sample.go      a sweep, and its expansion into points
//	derive.go, formula.go, refine.go            expressions over points and rows, and refinement
//	water.go, water_labels.go                   measured water
//	identity.go, describe.go                    hashes of points and designs; points in words
//	load.go, reader.go, read_*.go, single.go    reading a sweep, with a file for each section
//	validate.go, near_duplicates.go             the checks and warnings that need more than one value
//	json.go, water_json.go                      the stored sweep
package sweep
