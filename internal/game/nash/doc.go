// Package nash defines the layered predator-prey game, measures how far a state is from its Nash
// equilibrium, and finds out whether an equilibrium is unique. It knows nothing of the methods that look
// for an equilibrium, so it can check the result of any of them. docs/models/layered-game.md describes the game.
//
// The water column has M layers, numbered from the surface down. The package uses these terms:
//
//   - A phase is the night or the day.
//   - A share is a fraction of one species' population.
//   - A strategy is a night layer i and a day layer j. A resident has i = j, and a migrant does not.
//   - A strategy matrix is a mixed strategy: it gives the share of a species that uses each strategy.
//   - A patch is one layer in one phase. Its payoff is what an animal gains by spending that phase there.
//   - The fitness of a strategy is the sum of its two payoffs, less the cost of migrating and, for the prey,
//     their background mortality. It is a growth rate, per day.
//   - The gap is (best fitness − mean fitness)/max(1, |mean fitness|), for the species in which that is larger.
//     It is 0 at an equilibrium, and it is the certificate of a row.
//   - The regret of a patch is how far the best strategy through it falls short of the best strategy of all.
//   - The free share of a patch is the uncertainty of a species' share there: how much could enter or leave
//     before the fitness changed by more than the regret. A patch is free if that is not negligible, and its
//     animals are indifferent if it is large. freeshare.go has both thresholds.
//   - A tie is a set of patches that are equally good, as far as a computed state can show, so that the
//     equilibrium does not fix how the animals divide between them.
//
// Read game.go first, then state.go and gap.go. foodchain.go adds a resource and population growth.
// ties.go introduces the search for ties, whose steps are in freeshare.go, shift.go and refuge.go.
package nash
