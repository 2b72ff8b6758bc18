package modelfile

// MaxLoad lets a test shorten the wait.
var MaxLoad = &maxLoad
