package modelfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"
)

// start returns a new child. That of a script has loaded it; a command gives no sign of that.
func (m *Model) start(ctx context.Context) (*child, error) {
	stamps, err := m.program.files.verify()
	if err != nil {
		return nil, err
	}
	c, err := startChild(m.program, m.Echo)
	if err != nil {
		return nil, err
	}
	c.stamps = stamps
	if m.program.language == nil {
		return c, nil
	}
	if err = m.awaitScript(ctx, c); err == nil {
		return c, nil
	}
	c.kill()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, m.program.loadFailure(err.Error())
}

// A script that takes slowLoad to load is remarked on, and one that takes maxLoad is given up.
// Large packages on a cluster's shared disk can take minutes.
var (
	slowLoad = 10 * time.Second
	maxLoad  = 5 * time.Minute
)

func (m *Model) awaitScript(ctx context.Context, c *child) error {
	defer stopClock(ctx)()
	ctx, cancel := context.WithTimeout(ctx, maxLoad)
	defer cancel()
	const advice = "code outside its function runs whenever it is loaded"
	if m.Log != nil {
		remark := func() { m.Log.Warn("the script is slow to load; "+advice, "script", m.program.source.Script.Text) }
		defer time.AfterFunc(slowLoad, func() { m.remarked.Do(remark) }).Stop()
	}
	greeting := answer{}
	err := c.exchange(ctx, nil, greeting, false)
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("it was still busy after %v; %s", maxLoad, advice)
	}
	return cmp.Or(err, greeting.failure())
}

// commandPatience is how long a command is watched for a failure to load. A later one shows at the
// first point, which the command has then not read.
const commandPatience = 3 * time.Second

// awaitCommand returns an error if c ends while it should be waiting for a point. To know how long
// loading takes, it starts a twin whose input is empty, and which therefore ends once it has loaded.
func (m *Model) awaitCommand(ctx context.Context, c *child) error {
	twin, err := startChild(m.program, nil)
	if err != nil {
		return err
	}
	defer twin.kill()
	twin.closeInput()
	patience := time.After(commandPatience)
	for loaded := twin.ended; ; loaded = nil {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-c.ended:
			return m.program.loadFailure(c.death().Error())
		case <-patience:
			return nil
		case <-loaded:
			if twin.cmd.ProcessState.Success() {
				return nil
			}
		}
	}
}
