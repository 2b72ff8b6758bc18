// Package report draws the figures that suit the shape of a sweep, and puts them on one HTML page with a summary of the
// result directory. It knows no model by name: what it draws follows from the roles that a model declares for its
// outputs, which package views interprets. Package chart does the drawing, and package regions traces the outlines of
// classes.
//
// Read report.go first, where [New] lists the figures in the order of the page. Then read dimension.go and
// selection.go, which decide what goes on the axes, and pointtable.go, through which every figure reads its rows. Most
// other files draw one kind of figure.
//
// # Terms
//
//   - A point is identified by its number in the design.
//   - A dimension is a direction in which the design varies: an axis of the grid, the cases, or the casts. The user's
//     messages call all of these axes.
//   - A level is one of a dimension's values, identified by its index.
//   - A dimension is pinned if the user fixed its level with --at.
//   - The overlay is a dimension with a few unordered levels, such as a model's variants. Its levels are drawn as
//     curves in the same panel where that is possible, and otherwise get a figure each.
//   - A slice is the set of points that a figure or a panel shows. They vary along one or two dimensions, and are at
//     fixed levels of all others.
//   - The anchor is the point that supplies those fixed levels, so every figure passes through it.
//   - A quantity is a scalar output or an expression. Its values are numbers, or classes such as regimes.
//   - A response is a name whose sensitivity indices are drawn: a quantity, or the boundary of a refinement.
//   - A line is the points along one dimension, together with those that a refinement added. They are its vertices.
//   - An axis is thinned if it has more levels than a figure can show, and only some are drawn.
//   - A point is flagged if its row is not ok or has a warning. The figures mark such points.
//   - A list is an output with several values at each point, such as a distribution over depth. The axis of a list is
//     another output, which holds the coordinates of those values.
//   - A phase is a part of the daily cycle, such as day or night.
//   - A caveat is a message at the top of the page that the reader must see before trusting the figures. A warning is
//     always the `warning` column of a row.
//
// The helpers that return part of a caption return it with a leading space, or empty, so that parts can be
// concatenated.
package report
