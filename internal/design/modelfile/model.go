// Package modelfile solves points with a user's own program: a script in Python, R or Octave, or any command.
//
// A [Model] that can run anything comes only from [newModel], with paths that the user of this process
// gave. What comes from a broker or a result directory is a [Declaration], which names no program.
package modelfile

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// Declaration is what a model file says, apart from what to run.
type Declaration struct {
	Spec schema.Spec
	// Required lists the parameters that have no default and cannot be left out.
	Required []schema.ParamID
	// Tolerance gives the limit on the output Spec.Certificate. It is nil if there is none.
	Tolerance func(schema.Point) float64
	// JSONMembers declares all this again, as the members of a JSON object.
	JSONMembers string
}

// Model is a [solvers.Model] whose points are solved by child processes. It owns them, since solvers
// come and go: it starts one only when all are busy, so there is at most one for each thread.
type Model struct {
	Declaration

	// Log is told of a slow load or a late line, and Echo gets whatever the program prints.
	// Either may be nil. Set them before the model is used.
	Log  *slog.Logger
	Echo io.Writer

	program      *program // nil if the model is only declared
	whyNoProgram string   // why it is nil

	readyMu         sync.Mutex
	loaded          bool      // a child has been seen to load
	slowLoadWarning sync.Once // on a slow load

	strictFraming atomic.Bool // the command has written a line too many, so all its answers are confirmed

	mu   sync.Mutex
	idle []*child
}

// newModel reads the files of a model, to give it its digest. It runs nothing.
func newModel(d Declaration, source programSource) (*Model, error) {
	p, err := newProgram(source, &d.Spec)
	if err != nil {
		return nil, err
	}
	d.Spec.Digest = p.files.digest()
	return &Model{Declaration: d, program: p}, nil
}

// findOrPlaceholder returns the model that has the declaration's name and digest. If there is none, it returns
// one that serves to find and read rows, and explains why it cannot solve.
func findOrPlaceholder(models solvers.Registry, d Declaration) solvers.Model {
	name := d.Spec.Name
	whyNoProgram := fmt.Sprintf("%s comes from a model file, and this program was not started with it; add --model FILE", name)
	for _, m := range models {
		switch spec := m.Spec(); {
		case spec.Name != name || spec.Digest == "":
		case spec.Digest == d.Spec.Digest:
			return m
		default:
			whyNoProgram = fmt.Sprintf("the files of %s differ: the sweep needs digest %s, and --model gave %s; "+
				"use the same model file, script and files everywhere, and restart a worker after an edit", name, d.Spec.Digest, spec.Digest)
		}
	}
	return &Model{Declaration: d, whyNoProgram: whyNoProgram}
}

// Spec implements [solvers.Model].
func (m *Model) Spec() *schema.Spec { return &m.Declaration.Spec }

// Resolve implements [solvers.Model].
func (m *Model) Resolve(p schema.Point) error {
	for _, id := range m.Required {
		if schema.IsNull(p[id]) {
			return fmt.Errorf("%s has no default; give it a value, or a `default` in the model file", m.Spec().Params[id].Name)
		}
	}
	return nil
}

// Cost implements [solvers.Model]. Nothing is known of it beforehand.
func (*Model) Cost(schema.Point, schema.Groups) schema.Cost { return schema.Cost{} }

// Files lists the paths of the files that the digest covers.
func (m *Model) Files() []string {
	if m.program == nil {
		return nil
	}
	return m.program.files.paths()
}

// Ready returns an error, which wraps [solvers.ErrUnavailable] and an [input.Error], unless the
// program loads and its files are as they were. It is quick once it has succeeded.
func (m *Model) Ready(ctx context.Context) error {
	if m.program == nil {
		return unavailable(input.Errorf("%s", m.whyNoProgram))
	}
	m.readyMu.Lock()
	defer m.readyMu.Unlock()
	if m.loaded {
		_, err := m.program.files.verify()
		return err
	}
	c, err := m.acquire(ctx)
	if err != nil {
		return err
	}
	if m.program.language == nil {
		if err := m.awaitCommand(ctx, c); err != nil {
			c.kill()
			return err
		}
	}
	m.release(c)
	m.loaded = true
	return nil
}

// Close ends the children that are not solving a point. The others end when their context does.
func (m *Model) Close() error {
	m.mu.Lock()
	idle := m.idle
	m.idle = nil
	m.mu.Unlock()
	var all sync.WaitGroup
	for _, c := range idle {
		all.Go(c.shutDown)
	}
	all.Wait()
	return nil
}

// acquire returns a child that has loaded the program, for the caller alone.
func (m *Model) acquire(ctx context.Context) (*child, error) {
	m.mu.Lock()
	if last := len(m.idle) - 1; last >= 0 {
		c := m.idle[last]
		m.idle = slices.Delete(m.idle, last, last+1)
		m.mu.Unlock()
		return c, nil
	}
	m.mu.Unlock()
	return m.startLoadedChild(ctx)
}

func (m *Model) release(c *child) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.idle = append(m.idle, c)
}

func unavailable(cause error) error { return fmt.Errorf("%w: %w", solvers.ErrUnavailable, cause) }
