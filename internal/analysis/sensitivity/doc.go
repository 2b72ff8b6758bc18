// Package sensitivity computes sensitivity indices from the rows of a finished sampled sweep. Read analysis.go first,
// then cell.go, which chooses the estimator. The estimators are in sobol.go, binned.go, morris.go and prcc.go.
//
// # Terms
//
//   - An input is a parameter that the sample varies.
//   - A factor is what gets an index: one input, or a named set of inputs. The user's messages call a factor an input,
//     and call such a set a group of inputs.
//   - A sample group, or just group in this package, is a set of consecutive points that are analysed together: the
//     points A, B, AB and BA of a Sobol design, one trajectory of a Morris design, or one point of a Latin hypercube. A
//     group is complete if every point in it has a value.
//   - A cell is one copy of the sample, at one case and one set of grid values. Each cell gets its own indices.
//   - A response is the number that is analysed, at each point of a cell. An output that is a list gives one response
//     for each position along the list, such as each depth. In a sweep that refines, the position of the
//     boundary is a response too (boundary.go).
//   - A choice is an output or input whose values are classes with no order.
//   - A statistic is one kind of index, such as S1 or mu_star.
//
// A point has no value if its row is not ok, if its warning names the output, or if the output is null or infinite. In
// the code such a point holds [schema.Null].
package sensitivity
