// Package input reads text, numbers, dates, paths and tables in the forms in which people and their programs save
// them. It accepts whatever has only one meaning. What could mean two things, such as 1,250 or 03/05/2017, it
// refuses with a message that says how to write it.
//
// Read error.go first. It has [Error], which the whole program uses for a mistake in what the user gave. The other
// files follow the steps of reading a table:
//
//   - path.go finds a file, and explains why it cannot be read.
//   - text.go reads the file and decodes its text, and workbook.go turns a sheet of an .xlsx file into text.
//   - delimited.go finds the header and splits the text into cells.
//   - decimal.go decides what points and commas mean in the table's numbers.
//   - number.go and date.go parse one cell.
//   - names.go compares names, and param.go finds a model's parameters and outputs by name.
//
// # Tables
//
// Users give three kinds of table: cases (rows of parameters for a sweep), tows (observations for a fit) and casts
// (profiles of the water). All three share the decoding, [SplitRecord], [HasRowNumber] and [NumberFormat].
//
// Cases and tows are read by [ReadDelimited]. Package cast has its own search for the header, because instruments
// write files by other rules. A long preamble may name the same quantities as the header, so of two equally good
// lines a cast takes the one nearer to the numbers, where ReadDelimited takes the first. A header that is delimited
// by spaces may have unknown names, and headings such as "Depth [m]"; ReadDelimited takes such a line for a title.
// A cast may also have millions of rows, so its cells are parsed as they are read and are not kept as text.
//
// The subpackages read particular languages and formats: cast, expression and yamldoc.
package input
