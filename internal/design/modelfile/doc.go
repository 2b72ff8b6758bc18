// Package modelfile reads model files, and solves points with a user's own program: a script in Python, R or Octave,
// or any command. Read model.go first. Then follow a model file through load.go, and a point through solve.go. The
// user's side is described in docs/own-model.md.
//
// A model file that has `species` is a game. It names no program, so this package only reads it, and package game
// solves it. The terms below describe the other model files.
//
// # Terms
//
//   - A model file is a YAML or JSON file that declares a model and names the program that solves it.
//   - A [Declaration] is the part of a model file that lists the parameters, the outputs and how they are drawn.
//   - The program is a script or a command. A script defines a function, and an adapter calls it. A command is any
//     executable that reads requests and writes answers by itself.
//   - An adapter is a small program, embedded in this package, that runs in the script's interpreter. It loads the
//     script, and calls its function for each request.
//   - A child is one running process of the program. It lives for many points, and solves one at a time.
//   - A request is the parameters of one point, written to a child's standard input.
//   - An answer is a child's reply to a request: one line on its standard output, which holds a JSON object.
//   - The digest is a hash of the model file, the files of its program, the local imports that a search of their text
//     finds, and the entries of `files`. It takes the place of a solver's version in the identity of a point.
//
// # Trust
//
// A [Model] that can run a program is made only by reading a model file whose path the user of this process gave. A
// sweep that comes from a broker or a result directory holds only a declaration and a digest, and so names no program.
// [Restore] matches that digest against the model files that the user gave.
//
// # Files
//
//	load.go, declaration.go, presentation.go   reading a model file
//	game.go, game_names.go                     reading a game
//	files.go, imports.go                       the digest, and the detection of edits during a run
//	program.go, language.go, adapters/         what to start, and the protocol of the adapters
//	pool.go, child.go, system_*.go             starting, supervising and stopping children
//	solve.go, framing.go, timeout.go           one point's exchange with a child, and its retry
//	request.go, answer.go, lists.go            the text of requests and answers
//	console.go                                 whatever else a child prints
package modelfile
