// Package fit scores the rows of a result directory against observed depth distributions, and finds the
// parameters that match them best. It only reads stored rows, and solves nothing. docs/fit.md describes it for users.
//
// Read fit.go first, whose function [New] runs the steps below.
//
// # Terms
//
//   - A tow is a haul of a net through a range of depths. An echosounder gives data of the same form.
//   - A [Stratum] is such a range of depths, with the share of the observed animals that were in it.
//   - A phase is day or night.
//   - A [Profile] is the strata of one species in one phase, at one cast if the observations name casts.
//   - A station is the profiles that one row is compared with: those at the row's cast, or else all of them.
//   - A predictor reads from a row the model's distribution for one profile.
//   - The distance between an observed and a predicted distribution is the earth mover's distance, in metres.
//   - The misfit is the mean of the distances over all the profiles.
//   - The outside share is the share of the model's animals that are in no stratum. They do not affect the misfit.
//   - A candidate is one set of swept parameters, with a row at each station. Messages call it a point.
//   - The good candidates are the best few per cent. The range of a parameter is taken over them.
//
// # Steps
//
//  1. The table of observations is read (observed.go), and its densities become shares (shares.go).
//  2. Each profile gets a predictor (predict.go).
//  3. Each row is assigned to its station (assign.go), and the swept parameters are found (swept.go).
//  4. Each row is scored (score.go and distance.go).
//  5. The rows are combined into candidates, which are ranked (rank.go).
//  6. The best candidate is described (best.go), and the parameters' ranges are found (ranges.go).
//  7. The caller saves the scores and the summary (save.go).
package fit
