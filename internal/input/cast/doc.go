// Package cast reads the files that instruments, floats and data centres write, and cleans their profiles so that
// the models can use them. The result is a [water.Cast]. docs/water.md describes the rules for users.
//
// Read cast.go first, whose function parse runs the steps below. Then read table.go and clean.go.
//
// # Terms
//
//   - A cast is one lowering of an instrument through the water, or one ascent of a float. The downcast is its way
//     down and the upcast its way up. The soak is the wait near the surface before it, while the sensors settle.
//   - A table is the rows of one file, whatever its format.
//   - A station is a named place where casts are made. A visit is its rows at one time and position, and a pass is a
//     run of rows whose depth moves one way. A raw cast is the rows of one cast before they are cleaned.
//   - A role is what a column holds: depth, pressure, one of the four quantities (temperature, food, light and
//     oxygen), or a label that gives the station, position or date. Food is chlorophyll or its fluorescence.
//   - A measurement is depth, pressure or a quantity.
//   - A rank says how strong a column's claim to its role is.
//   - A profile is one quantity as a function of depth.
//   - A site is the position and time of a cast.
//   - The dark offset of a fluorometer or a light sensor is what it reads when there is no signal.
//   - A fill value is a number, such as -999, that stands for no value.
//   - A quality flag is a code in another column by which the data's provider marks a value as good or bad.
//   - A note tells the user what was read, dropped or extrapolated. A warning is a note that the file may not hold
//     the casts that the user expects. It is also shown whenever a sweep loads the file.
//
// # Steps
//
//  1. The format is recognised (formats.go), and the file is read into a table (table.go). The readers are in
//     seabird.go, netcdf_table.go, datacentres.go and delimited.go.
//  2. Before the rows are read, each column is given a role by its name (names.go) and is paired with its quality
//     flags (flags.go).
//  3. The table is split into raw casts (split.go and passes.go).
//  4. In each cast one column is chosen for each role (choose.go), and converted to standard units (units.go).
//  5. The rows of the downcast are selected (depth.go).
//  6. Each quantity is cleaned (clean.go), first in ways that all share (fill.go and spikes.go), and then in ways
//     that suit its sensor (food.go and light.go).
//  7. The profiles are put on one grid of depths (grid.go).
//
// To support another format, write a function that fills a table and add an entry to the list in formats.go.
//
// # Reproducibility
//
// A hash of the cleaned cast is part of every point's identity. A change that alters any cleaned value therefore
// makes users' sweeps solve that cast again. The values must also be the same on every processor. That is why
// some products are wrapped in float64(…), which stops the compiler from fusing them with an addition, and why
// the results are rounded.
//
// Notes and warnings are not part of a point's identity, but they are stored with the sweep, and so are part of its
// design ID. Rewording one loses no row, but makes an existing result directory need its resolution check again.
package cast
