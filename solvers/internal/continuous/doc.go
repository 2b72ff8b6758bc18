// Package continuous solves the game of Thygesen & Patterson (2019) between predators and prey that choose their
// depth freely at every instant. Equation numbers are the paper's, and docs/models/continuous.md has the equations.
// Read game.go first, for the iteration, and then column.go, for the search that it repeats.
//
// # Terms
//
//   - The growth g(z) is the prey's growth rate at depth z. It depends on temperature (thermal.go).
//   - The clearance β is the volume of water that one predator searches in a year. It depends on light (optics.go).
//     The densities of both species are proportional to 1/β, so the code works with that inverse.
//   - The fitness V is the growth that a prey can expect over the rest of its life.
//   - The habitat is the water that both species occupy at one time. It ends at the depth limit z̄.
//   - The prey integral J = ∫ 1/β dz and the predator integral F = ∫ (g − g(z̄))/β dz are taken over the habitat.
//     At equilibrium F = P̄V, where P̄ is the number of predators under a square metre.
//   - A line search finds the habitat whose F has a given value.
//
// # Method
//
// The day is divided into time steps of constant light (day.go). For a trial fitness, a line search gives the
// habitat of each step. The habitats then give a better fitness (fitness.go), and this is repeated until the
// fitness no longer changes. The certificate integrates the result again at other nodes (certificate.go), and
// report.go computes the outputs.
//
// In idealised water, growth falls with depth, so the habitat is all the water above z̄. The depths are divided
// into panels, which form a mesh (mesh.go). A column is that mesh under one surface light (column.go).
//
// In measured water, which comes from a cast (measured.go), growth may rise and fall. The habitat is then all the
// water in which growth exceeds a level g*, and it may consist of several bands with empty water between them.
// Strata take the place of the panels (strata.go), and a banded column takes the place of the column (bands.go).
package continuous
