// Package homotopy finds an equilibrium of a game from a file, in O(M) work per step for M layers. Read problem.go
// first, then solver.go and step.go. newton.go has the linear algebra, and ties.go looks for equally good equilibria.
//
// # The complementarity problem
//
// The cost of migrating is that of a flow along the chain of layers. So a mover, which is a species that moves, needs
// only its amounts x at night and y by day, and its flows down and up between neighbouring layers at dawn. Each of these
// variables is at least 0 and has a payoff that is at most 0, and at an equilibrium one of the two is 0:
//
//	variable   payoff
//	x_i        A_i + π_i               A is the net rate of the patch, times the duration of its phase
//	y_i        A_i − π_i               π is the potential: the value of being in the layer at dawn
//	down_i     π_(i+1) − π_i − s       s is the cost of migrating by one layer
//	up_i       π_i − π_(i+1) − s
//
// The potentials are fixed by conservation: x_i − y_i = (down − up)_i − (down − up)_(i−1). The net rate is
// gain − loss − V for a difference and gain − V·loss for a ratio, where the fitness V is fixed by Σx = 1. For a steady
// species it is gain − loss, and Σx is free. A resource has one variable in each layer, whose payoff is its daily net
// rate.
//
// # The path
//
// Let b be a small positive number for each species, its barrier. Each variable v, which starts at v0, is made to obey
//
//	payoff + b (1/v − 1/v0) = 0.
//
// With large barriers the solution is close to the start, and as they fall to 0 it tends to an equilibrium. This is a
// primal-dual interior-point method, in which the slack z estimates b/v. The game need not be monotone, however, so the
// path can turn back, and two measures carry the method past such places:
//
//   - Until the barriers are small, a species' gain from its own crowding is left out of the Jacobian. The steps then
//     move away from a solution at which animals would rather gather, instead of cycling around it.
//   - The determinant of the Newton system changes sign where the path turns back. If it has the wrong sign, the step
//     is tried again with damping, which makes it an implicit Euler step of the replicator equation. This is
//     pseudo-transient continuation (Kelley & Keyes 1998, SIAM J. Numer. Anal. 35, 508–523).
//
// Neither guarantees convergence. The work is bounded, and only the certificate of package equations decides.
package homotopy
