module github.com/dielsweep/dielsweep/tests/readers

go 1.26.0
