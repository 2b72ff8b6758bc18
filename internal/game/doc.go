// Package game makes a model of a game file: a layered game whose species and rates a user gives as formulas. It
// declares the columns, solves a point from several starts, and warns of outputs that the game does not fix. Read
// model.go first, then columns.go and solve.go. docs/models/game.md describes such games for users.
//
// Package modelfile reads the file. The packages below this one do the numerical work:
//
//   - formula differentiates formulas and evaluates them in all layers at a time.
//   - equations compiles a game, and computes its rates and its certificate.
//   - homotopy is the exact method, which finds an equilibrium from a start.
//   - replicator is the published method, and nash defines the gap. The built-in layered models use these two as well.
//
// Two equilibria are tied if the state midway between them is an equilibrium too, as when prey are equally safe in any
// of several dark layers. Otherwise, if they differ, they are distinct. Only distinct ones are counted.
package game
