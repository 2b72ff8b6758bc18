package modelfile

import (
	"io"
	"sync"
)

// printed takes what a child prints, apart from its answers, during one point.
type printed struct {
	echo io.Writer // or nil

	mu   sync.Mutex
	size int
	tail []byte
}

// Write fails with [errEndless] once there is too much.
func (p *printed) Write(data []byte) (int, error) {
	const kept = 600
	if p.echo != nil {
		_, _ = p.echo.Write(data) // a closed terminal is no reason to fail a point
	}
	p.mu.Lock()
	p.tail = append(p.tail, data[max(0, len(data)-kept):]...)
	p.tail = p.tail[max(0, len(p.tail)-kept):]
	p.mu.Unlock()
	return len(data), p.count(len(data))
}

// count is Write for bytes that are not worth keeping.
func (p *printed) count(n int) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.size += n
	if p.size > maxOutput {
		return errEndless
	}
	return nil
}

// nextPoint starts the count again.
func (p *printed) nextPoint() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.size = 0
}

func (p *printed) lastWords() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return oneLine(string(p.tail))
}
