package modelfile

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"sync"
)

// Limits on what a program may write for one point. Lines count too, because short ones that are
// flushed one by one would take minutes to reach the size.
const (
	maxOutput = 16 << 20 // of its answer, and of the rest
	maxLines  = 1_000_000
)

var errEndless = fmt.Errorf("the model wrote more than %d MiB or %d lines for one point, and was stopped", maxOutput>>20, maxLines)

// printed takes what a child writes apart from its answers.
type printed struct {
	echo io.Writer // or nil

	mu          sync.Mutex
	size, lines int // since the point began
	tail        []byte
}

// Write fails with [errEndless] once there is too much.
func (p *printed) Write(data []byte) (int, error) {
	const kept = 16 << 10
	if p.echo != nil {
		_, _ = p.echo.Write(data) // a closed terminal is no reason to fail a point
	}
	p.mu.Lock()
	p.tail = append(p.tail, data[max(0, len(data)-kept):]...)
	p.tail = p.tail[max(0, len(p.tail)-kept):]
	p.mu.Unlock()
	return len(data), p.count(data)
}

// count is Write for what is not worth keeping.
func (p *printed) count(data []byte) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.size += len(data)
	p.lines += bytes.Count(data, []byte("\n"))
	if p.size > maxOutput || p.lines > maxLines {
		return errEndless
	}
	return nil
}

// nextPoint starts the counts again.
func (p *printed) nextPoint() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.size, p.lines = 0, 0
}

// crashNoise is what follows the script's own lines in Python's report of a crash.
var crashNoise = regexp.MustCompile(`(?m)^(Extension modules: |  File "<(adapter|string)>").*$`)

func (p *printed) lastWords() string {
	const shown = 600
	p.mu.Lock()
	defer p.mu.Unlock()
	words := crashNoise.ReplaceAll(p.tail, nil)
	return oneLine(string(words[max(0, len(words)-shown):]))
}
