// Package chain is the exact method. It finds equilibria of the layered game of package nash by an interior-point
// method, in O(M) work per iteration for M layers. Read column.go first, then game.go, ladder.go and monitor.go.
// steady.go and grazing.go are variations on game.go. task.go and lanes.go run problems in the vector kernels.
//
// # The complementarity problem
//
// The layers form a chain, and the cost s|i−j| of migrating from layer i to layer j is that of a flow along it.
// So a species needs no M × M strategy matrix, but only its amounts x at night and y by day in each layer, and the
// flows down and up between neighbouring layers at dawn. Let U and W be the payoffs of a night and of a day in a
// layer, and V the species' fitness. An equilibrium then satisfies
//
//	x_i ⊥ V − U_i − π_i         down_i ⊥ s − (π_(i+1) − π_i)
//	y_i ⊥ π_i − W_i             up_i   ⊥ s + (π_(i+1) − π_i)
//	x_i − y_i = (down − up)_i − (down − up)_(i−1)
//
// Here a ⊥ b means that the unknown a and its slack b are both at least 0, and that one of them is 0. The last line
// conserves the animals of layer i. Its multiplier π_i, the potential, is the value of being in that layer at dawn.
//
// The predators' fitness is weighted so that they gain from an encounter what the prey lose. That makes the problem
// monotone, which is what package interior requires.
//
// # Terms
//
//   - The right-hand side (rhs) is that of the Newton system, as in [interior.Problem].
//   - A response is the matrix that gives the change of some unknowns from their right-hand side, while the
//     potentials and V are held fixed. It is the inverse of their diagonal block of the Newton system.
//   - A stiffness is a diagonal element of that system: how fast an unknown's slack rises with the unknown.
//   - The gap is the certificate of package nash. It is computed from a state, never from the solver's residuals.
//   - A kernel is the code of one step for one instruction set, and a lane is one element of its vectors. Each lane
//     holds a different problem; see package lanes.
//   - A [Task] is a problem that can be solved in a lane.
//
// # The three solvers
//
//   - [GameTask] solves the game between populations of fixed size. It fixes Σx = 1 and finds V.
//   - [SteadyTask] finds the steady state of a food chain. It fixes V, and finds the abundances and the resource.
//   - [GrazingSolver] solves a game whose prey deplete their food. It has no kernel.
//
// The scalar code in this package is the reference implementation of the kernels' step. It also solves again any task
// that misses its tolerance in a lane.
package chain
