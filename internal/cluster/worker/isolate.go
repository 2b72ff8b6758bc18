package worker

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os/exec"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/cluster/queue"
	"github.com/dielsweep/dielsweep/internal/design/points"
	"github.com/dielsweep/dielsweep/internal/design/sweep"
	"github.com/dielsweep/dielsweep/internal/store/rows"
	"github.com/dielsweep/dielsweep/schema"
	"github.com/dielsweep/dielsweep/solvers"
)

// isolatedJob is what a child process reads. It answers true, then a result for each point.
type isolatedJob struct {
	Design []byte
	Job    *queue.Job
	Block  points.Range
}

// ServeIsolated is the child's side of an isolation. It stops when in closes, as it does when the
// parent dies.
func ServeIsolated(models solvers.Registry, in io.Reader, out io.Writer) error {
	var request isolatedJob
	if err := gob.NewDecoder(in).Decode(&request); err != nil {
		return err
	}
	s, err := sweep.Restore("the design", request.Design, models)
	if err != nil {
		return err
	}
	w, err := newWork(s, request.Job)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, in) // any end will do
		cancel()
	}()
	results := gob.NewEncoder(out)
	if err := results.Encode(true); err != nil {
		return err
	}
	return w.solveSingly(ctx, solvers.New(s.Model, s.Want), request.Block, func(_ int, _ schema.Point, _ []string, r *schema.Result) bool {
		return results.Encode(r) == nil
	})
}

// isolation solves a block in a child process. A point that kills its process, by exhausting memory
// say, is then known exactly, and takes neither the worker nor another point with it.
type isolation struct {
	command []string
	work    *work
	log     *slog.Logger
	started func(took time.Duration) // is told of each child

	child    *exec.Cmd
	results  *gob.Decoder
	lastWord firstLine
}

// solve is [work.solve]. A point gets two children, since one may die of something else. The
// solver serves if no child can be started.
func (b *isolation) solve(ctx context.Context, solver *solvers.Solver, block points.Range, use useRow) error {
	defer b.stop() //nolint:errcheck // how it ends matters only in the middle of a point
	p := b.work.sweep.NewPoint()
	for deaths := 0; block.Len() > 0; {
		if b.child == nil {
			if err := b.start(ctx, block); err != nil && ctx.Err() == nil {
				b.log.Warn("cannot start a process for the job; solving it here", "cause", err)
				return b.work.solve(ctx, solver, block, use)
			}
		}
		r := new(schema.Result)
		if b.child == nil || b.results.Decode(r) != nil {
			death := b.stop()
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if deaths++; deaths < 2 {
				continue
			}
			r = rows.Failure(b.work.sweep.Spec(), fmt.Sprintf("this point killed the process that solved it, twice (%v)", death))
		}
		if !use(block.From, p, b.work.resolve(block.From, p), r) {
			return nil
		}
		block.From++
		deaths = 0
	}
	return nil
}

func (b *isolation) start(ctx context.Context, block points.Range) error {
	defer func(begun time.Time) { b.started(time.Since(begun)) }(time.Now())
	child := exec.CommandContext(ctx, b.command[0], b.command[1:]...)
	b.lastWord = nil
	child.Stderr = &b.lastWord
	in, inErr := child.StdinPipe()
	out, outErr := child.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return err
	}
	if err := child.Start(); err != nil {
		return err
	}
	b.child, b.results = child, gob.NewDecoder(out)
	var ready bool
	if gob.NewEncoder(in).Encode(isolatedJob{b.work.sweep.JSON(), b.work.job, block}) != nil || b.results.Decode(&ready) != nil {
		return b.stop()
	}
	return nil
}

// stop ends the child and says how it ended.
func (b *isolation) stop() error {
	if b.child == nil {
		return nil
	}
	child := b.child
	b.child = nil
	_ = child.Process.Kill() // it may be dead already
	_ = child.Wait()         // its state is reported below
	if said, _, _ := strings.Cut(strings.ToValidUTF8(string(b.lastWord), ""), "\n"); said != "" {
		return fmt.Errorf("%v: %s", child.ProcessState, said)
	}
	return errors.New(child.ProcessState.String())
}

// firstLine keeps the start of what is written to it.
type firstLine []byte

func (l *firstLine) Write(data []byte) (int, error) {
	*l = append(*l, data[:min(len(data), 200-len(*l))]...)
	return len(data), nil
}
