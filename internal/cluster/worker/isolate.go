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

const (
	// crashesBeforeFailing is how many child processes must die on a point before its row is failed. A single
	// death may have another cause.
	crashesBeforeFailing = 2
	// maxStderrBytes is how much of a child's standard error is kept, to explain its death.
	maxStderrBytes = 200
)

// childRequest is the one message that a child process reads from its standard input. The child replies on its
// standard output with the value true once it is ready, and then with a [schema.Result] for each point of the
// block, in order. All of these are encoded with package gob.
type childRequest struct {
	Design []byte // the sweep, as JSON
	Job    *queue.Job
	Block  points.Range
}

// ServeIsolated is the main function of a child process that solves points for a worker; see [Config.Isolate]. It
// reads a request from in, and writes the results to out. It stops early if in is closed, which happens when the
// worker dies.
func ServeIsolated(models solvers.Registry, in io.Reader, out io.Writer) error {
	var request childRequest
	if err := gob.NewDecoder(in).Decode(&request); err != nil {
		return err
	}
	s, err := sweep.Restore("the design", request.Design, models)
	if err != nil {
		return err
	}
	jp, err := newJobPoints(s, request.Job)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, in) // an error means the same as the end of the input
		cancel()
	}()
	results := gob.NewEncoder(out)
	if err := results.Encode(true); err != nil {
		return err
	}
	sendResult := func(_ int, _ schema.Point, _ []string, r *schema.Result) bool { return results.Encode(r) == nil }
	return jp.solveSerially(ctx, solvers.New(s.Model, s.Want), request.Block, sendResult)
}

// isolatedSolver solves a block in a child process, one point at a time. If a point kills its process, for example
// by exhausting the memory, it is then known which point that was, and the worker and the other points survive. An
// isolatedSolver belongs to the goroutine that solves the block.
type isolatedSolver struct {
	command []string // see [Config.Isolate]
	points  *jobPoints
	log     *slog.Logger
	onStart func(took time.Duration) // is called after each attempt to start a child

	child   *exec.Cmd    // nil while none is running
	results *gob.Decoder // reads the child's standard output
	stderr  prefixWriter
}

// solve is like [jobPoints.solve]. When a child dies, it starts another at the same point, and if that one dies
// too, the point gets a failed row. If no child can be started, it solves the remaining points with fallback, in
// this process.
func (s *isolatedSolver) solve(ctx context.Context, fallback *solvers.Solver, block points.Range, onRow rowFunc) error {
	defer s.stopChild() //nolint:errcheck // how a child ends matters only if it was in the middle of a point
	p := s.points.sweep.NewPoint()
	for crashes := 0; block.Len() > 0; {
		if s.child == nil {
			if err := s.startChild(ctx, block); err != nil && ctx.Err() == nil {
				s.log.Warn("cannot start a process for the job; solving it here", "cause", err)
				return s.points.solve(ctx, fallback, block, onRow)
			}
		}
		r := new(schema.Result)
		if s.child == nil || s.results.Decode(r) != nil {
			exit := s.stopChild()
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if crashes++; crashes < crashesBeforeFailing {
				continue
			}
			reason := fmt.Sprintf("this point killed the process that solved it, twice (%v)", exit)
			r = rows.Failure(s.points.sweep.Spec(), reason)
		}
		if !onRow(block.From, p, s.points.resolvedPoint(block.From, p), r) {
			return nil
		}
		block.From++
		crashes = 0
	}
	return nil
}

// startChild starts a process that solves a block, and waits until it is ready. A child that dies before that has
// started no point, so no point is held responsible.
func (s *isolatedSolver) startChild(ctx context.Context, block points.Range) error {
	defer func(start time.Time) { s.onStart(time.Since(start)) }(time.Now())
	child := exec.CommandContext(ctx, s.command[0], s.command[1:]...)
	s.stderr = nil
	child.Stderr = &s.stderr
	in, inErr := child.StdinPipe()
	out, outErr := child.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return err
	}
	if err := child.Start(); err != nil {
		return err
	}
	s.child, s.results = child, gob.NewDecoder(out)
	request := childRequest{Design: s.points.sweep.JSON(), Job: s.points.message, Block: block}
	var ready bool
	if gob.NewEncoder(in).Encode(request) != nil || s.results.Decode(&ready) != nil {
		return s.stopChild()
	}
	return nil
}

// stopChild kills the child if it is still running. It returns an error with the child's exit status and the first
// line of its standard error, or nil if there was no child.
func (s *isolatedSolver) stopChild() error {
	if s.child == nil {
		return nil
	}
	child := s.child
	s.child = nil
	_ = child.Process.Kill() // it may be dead already
	_ = child.Wait()         // its state is reported below
	if line, _, _ := strings.Cut(strings.ToValidUTF8(string(s.stderr), ""), "\n"); line != "" {
		return fmt.Errorf("%v: %s", child.ProcessState, line)
	}
	return errors.New(child.ProcessState.String())
}

// prefixWriter keeps the first maxStderrBytes that are written to it, and discards the rest.
type prefixWriter []byte

func (w *prefixWriter) Write(data []byte) (int, error) {
	*w = append(*w, data[:min(len(data), maxStderrBytes-len(*w))]...)
	return len(data), nil
}
