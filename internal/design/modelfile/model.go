package modelfile

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/dielsweep/dielsweep/internal/input"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// Declaration is all that a model file says, except for what to run.
type Declaration struct {
	Spec schema.Spec
	// Required lists the parameters that have no default, and which every sweep must therefore set.
	Required []schema.ParamID
	// Tolerance returns the limit on the output Spec.Certificate at a point. It is nil if there is no certificate.
	Tolerance func(schema.Point) float64
	// JSONMembers is the declaration as the members of a JSON object, without the braces. A stored sweep holds it.
	JSONMembers string
}

// Model is a [solvers.Model] whose points are solved by child processes. It is safe for concurrent use.
//
// The model owns the children, because a solver is short-lived and a child is costly to start. It starts a new child
// only when all others are busy, so there is at most one for each thread.
type Model struct {
	Declaration

	// Log receives warnings about a script that is slow to load, or a command that writes extra lines. Echo receives
	// all that the program prints other than answers. Either may be nil. Set them before the model is used.
	Log  *slog.Logger
	Echo io.Writer

	// program is nil in a placeholder, which is a model known only by its declaration. whyNoProgram then tells the user
	// why it cannot solve points.
	program      *program
	whyNoProgram string

	readyMu         sync.Mutex // serialises Ready, and guards loaded
	loaded          bool       // Ready has seen a child load the program
	slowLoadWarning sync.Once  // logs the warning once for all children

	// strictFraming is set once a command has written an extra line. All its answers are confirmed from then on; see
	// framing.go.
	strictFraming atomic.Bool

	mu   sync.Mutex // guards idle
	idle []*child   // the children that are waiting for a point
}

// newModel returns a model that can run the program. It reads the program's files for the digest, but runs nothing.
func newModel(d Declaration, source programSource) (*Model, error) {
	p, err := newProgram(source, &d.Spec)
	if err != nil {
		return nil, err
	}
	d.Spec.Digest = p.files.digest()
	return &Model{Declaration: d, program: p}, nil
}

// findOrPlaceholder returns the model in models that has the declaration's name and digest. If there is none, it
// returns a placeholder, which serves to identify points and read rows, and which explains why it cannot solve.
func findOrPlaceholder(models solvers.Registry, d Declaration) solvers.Model {
	name := d.Spec.Name
	whyNoProgram := fmt.Sprintf("%s comes from a model file, and dielsweep was not started with it; "+
		"add --model FILE", name)
	for _, m := range models {
		switch spec := m.Spec(); {
		case spec.Name != name || spec.Digest == "":
		case spec.Digest == d.Spec.Digest:
			return m
		default:
			whyNoProgram = fmt.Sprintf("the files of %s differ: the sweep needs digest %s, and --model gave %s; "+
				"use the same model file, script and files everywhere, and restart a worker after an edit",
				name, d.Spec.Digest, spec.Digest)
		}
	}
	return &Model{Declaration: d, whyNoProgram: whyNoProgram}
}

// Spec implements [solvers.Model].
func (m *Model) Spec() *schema.Spec { return &m.Declaration.Spec }

// Resolve implements [solvers.Model]. It only checks that the required parameters have values.
func (m *Model) Resolve(p schema.Point) error {
	return input.CheckGiven(m.Spec(), p, m.Required)
}

// Cost implements [solvers.Model]. It returns zero, because the cost of a user's program cannot be forecast.
func (*Model) Cost(schema.Point, schema.Groups) schema.Cost { return schema.Cost{} }

// Files lists the paths of the files that the digest covers.
func (m *Model) Files() []string {
	if m.program == nil {
		return nil
	}
	return m.program.files.paths()
}

// Ready checks that the program loads and that its files have not changed. Its first call starts a child, and after one
// success it only checks the files. Unless ctx has ended, an error wraps both [solvers.ErrUnavailable] and an
// [input.Error].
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
	if m.program.isCommand() {
		if err := m.awaitCommand(ctx, c); err != nil {
			c.kill()
			return err
		}
	}
	m.release(c)
	m.loaded = true
	return nil
}

// unavailable marks an error as one that every point would meet. Unlike any other error, it fails no row. The
// coordinator's own worker ends the run, and any other worker releases the job.
func unavailable(cause error) error { return fmt.Errorf("%w: %w", solvers.ErrUnavailable, cause) }
