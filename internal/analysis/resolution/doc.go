// Package resolution measures the discretisation error of a sweep's outputs, by solving a sample of the sweep's points
// again at a finer resolution. Read check.go first, for the steps of a check. policy.go decides when a check is made
// and how long it may take.
//
// Both sides of every comparison are solved afresh by this program. The result therefore does not depend on the solver
// version, the format or the solution method of the stored rows.
//
// # Terms
//
//   - A resolution parameter is one that sets how finely a model is discretised. It is a count, such as a number of
//     layers, or a step, such as a time step. The model declares them in [schema.Resolution].
//   - A level says, for each resolution parameter, how many times finer it is than in the sweep.
//   - A setting is a level as the user reads it, such as "M = 240".
//   - The sample is the set of points that a check solves. It is not the same as a sampled sweep, which is one that has
//     a `sample` key.
//   - A cell is the part of a sampled sweep that shares one case and one set of grid values.
//   - A point is resolved once the model has filled in the parameters that it computes from others. The word has
//     nothing to do with resolution.
//   - A line is the set of points of a refined sweep that differ only along the refined axis.
//   - The budget is the time that a check may take. It is spent by the model's forecasts of its own cost, and not by
//     the clock, so that a busy machine gives the same report as an idle one.
//
// The messages say that an output "is off" if its error exceeds [Limit], and that a setting "would do" if it brings the
// error within the limit.
package resolution
