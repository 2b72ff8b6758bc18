// Package chart draws figures of lettered panels as SVG and PNG files, on the canvases of gonum/plot. It knows nothing
// of sweeps or models. Read figure.go first, then layers.go for what a panel can hold, and layout.go for how a figure
// is drawn.
//
// # Terms
//
//   - A [Figure] is a grid of panels with a heading and a legend.
//   - A [Panel] is a pair of axes and the layers that are drawn between them.
//   - The frame is the rectangle that a panel's axes enclose. Ticks, labels and titles lie outside it.
//   - A [Layer] is anything that is drawn inside the frame, such as a curve, a set of markers or a map.
//   - A value is off the scale if it lies outside the range of its axis.
//
// Positions in a layer are in the units of the panel's axes. Lengths on the page are in typographic points, of which
// there are 72 to the inch, and the page's origin is at the bottom left.
package chart
