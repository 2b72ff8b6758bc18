// Package replicator iterates the discrete replicator equation of Pinti & Visser (2019) on the layered game. Read
// game.go first, for the game, and then replicator.go for a run, layout.go for the memory and portable.go for the
// arithmetic of a step. general.go runs the same steps for a game with any species and rates. The scheme is
// described in docs/models/layered-game.md.
//
// # Terms
//
//   - A strategy is a night layer i and a day layer j, out of M layers. Its frequency is the share of a species
//     that follows it, and F_ij is its fitness.
//   - A step sets Δτ = λ / max|F|, over both species and all strategies. It multiplies each frequency by its factor
//     1 + Δτ F_ij, renormalises, and keeps each frequency at or above a small value, the floor.
//   - The profiles are a species' shares in each layer at night and by day. They are the row sums and the column
//     sums of its matrix of frequencies.
//   - An integral is a sum over steps, weighted by Δτ. The integrals give the mean state (mean.go).
//   - A band is eight neighbouring layers, and a tile is the 8 × 8 strategies that join a night band to a day band.
//   - A kernel is the arithmetic of a step for one instruction set. The program in gen writes those in assembly.
//
// # Speed
//
// No matrix of fitness is stored. F_ij = u_i + v_j − s|i−j| is a night term plus a day term on either side of the
// diagonal (see [split]). So max|F| takes O(M) work, and a step is one pass over each species' frequencies. The
// pass leaves out bands whose strategies are all at the floor and are sure to stay there (inactive.go).
//
// # Rounding
//
// The dynamics are often chaotic, so a difference in the last bit grows until it changes the whole result. All
// kernels therefore do the same roundings in the same order, and give the same bits. The Go compiler may fuse a
// product with a sum on some processors. To prevent that, every such product is written either with math.FMA, or
// inside a conversion to float64, which forbids fusing.
package replicator
