package modelfile

// SlowAfter lets a test shorten the wait.
var SlowAfter = &slowAfter
