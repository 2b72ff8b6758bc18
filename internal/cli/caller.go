package cli

import (
	"encoding/json"
	"io"
	"os"
	"strconv"
	"sync"
	"time"
)

// A caller is a program that runs commands for its user, as the Python package does. It puts its own process ID in
// callerVariable. Standard error then carries one [Event] on each line, and the command stops if the caller dies.
//
// The package carries the programs that it calls, so this protocol may change with any release.
const callerVariable = "DIELSWEEP_CALLER"

// stopAllowance is how long a command whose caller has died gets to stop cleanly.
const stopAllowance = 5 * time.Second

// Event is a message to a caller. One of its fields is set.
type Event struct {
	Text     string    `json:"text,omitempty"` // what a user would read, with its line ends
	Warning  string    `json:"warning,omitempty"`
	Error    string    `json:"error,omitempty"`
	Dir      string    `json:"dir,omitempty"` // the result directory of a run
	Progress *Progress `json:"progress,omitempty"`
}

// Progress is the state of a run's current round.
type Progress struct {
	Done  int    `json:"done"`
	Total int    `json:"total"`
	Text  string `json:"text"`
}

// Caller is the standard error of a command that has a caller. What is written to it becomes [Event.Text].
type Caller struct {
	mu      sync.Mutex
	encoder *json.Encoder
}

// findCaller returns nil if this process has no caller. Otherwise it starts to watch for the caller's death.
func findCaller(stderr io.Writer) *Caller {
	pid, err := strconv.Atoi(os.Getenv(callerVariable))
	if err != nil {
		return nil
	}
	_ = os.Unsetenv(callerVariable) // The children of this process have no caller.
	go func() {
		interruptWhenOrphaned(pid)
		time.Sleep(stopAllowance)
		os.Exit(ExitUnfinished)
	}()
	return &Caller{encoder: json.NewEncoder(stderr)}
}

// Send writes an event.
func (c *Caller) Send(e Event) {
	c.mu.Lock()
	defer c.mu.Unlock()
	_ = c.encoder.Encode(e) // If the caller is gone, the command is about to stop.
}

func (c *Caller) Write(text []byte) (int, error) {
	c.Send(Event{Text: string(text)})
	return len(text), nil
}
