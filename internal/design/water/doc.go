// Package water holds measured water in the form that the models use, and connects it to a model. Package cast
// produces that form from files. Read cast.go first, then station.go and binding.go.
//
// # Terms
//
//   - A [Cast] is the cleaned measurements from one place and time, on one grid of depths.
//   - A [Profile] is one [Quantity] of a cast as a function of depth: temperature, food, light or oxygen.
//   - A [Station] is a cast that has been validated, together with its ID and the values that models derive from it.
//   - Idealised water is a model's own formulas for the profiles. The model uses them for any quantity that is not
//     measured.
//   - A [Binding] connects a model to a set of stations. It adds a parameter, cast_id, whose value selects the
//     station of each point. The cast is thereby part of the point's identity, like any other parameter.
package water
