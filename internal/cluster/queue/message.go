package queue

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

// Protocol numbers the form of the messages. The subjects' prefixes and the headers stay the same
// in every version, so that a worker can always put back a job that it cannot read.
const Protocol = "2"

// Limits on a job. They keep it, and its answers, within the 64 KB that an operator may allow a message.
const (
	MaxJobPoints = 1 << 18
	MaxJobRanges = 2000
	MaxMidpoints = 1000
	MaxFailures  = 20  // in an outcome
	MaxReason    = 300 // bytes of each
	// MaxShardBytes is the size, in memory, that a job's rows are planned to stay below.
	MaxShardBytes = 32 << 20
)

// JobKey names one attempt at a job. It is all that a restarted coordinator needs to know of its
// predecessor's jobs: a job has those points of its span that lacked a row when it was cut.
type JobKey struct {
	Round   string // 8 hexadecimal digits for the design, or the round of a refinement
	Span    points.Range
	Attempt uint32 // random
}

func (k JobKey) String() string {
	return fmt.Sprintf("%s-%d-%d-%08x", k.Round, k.Span.From, k.Span.To, k.Attempt)
}

var namePattern = regexp.MustCompile(`^([0-9a-f]{16})\.([0-9a-f]{8})-(\d{1,10})-(\d{1,10})-([0-9a-f]{8})$`)

// ParseName reads the end of a job's or a result's subject: CHANNEL.KEY.
func ParseName(name string) (channel string, key JobKey, err error) {
	match := namePattern.FindStringSubmatch(name)
	if match == nil {
		return "", key, errors.New("its subject names no job")
	}
	from, _ := strconv.Atoi(match[3]) // the pattern admits only digits
	to, _ := strconv.Atoi(match[4])
	attempt, _ := strconv.ParseUint(match[5], 16, 32)
	return match[1], JobKey{match[2], points.Range{From: from, To: to}, uint32(attempt)}, nil
}

// Job names some points of a published design. It never says what to run: a worker solves it only
// with a model that it was started with.
type Job struct {
	Model         string     `json:"model"`
	SolverVersion int        `json:"solver_version"`
	Design        string     `json:"design"`
	Points        points.Set `json:"ranges"`
	// In a refinement Points are numbered within the round, and these give each one's place in the design.
	Lines  []int     `json:"lines,omitempty"`
	Values []float64 `json:"midpoints,omitempty"`

	Staging    string `json:"staging"`     // the kind that the coordinator reads from, never a place
	MaxPayload int64  `json:"max_payload"` // of the coordinator's server, which may allow less than the worker's

	HeartbeatInterval time.Duration `json:"beat_every"`
	PointTime         time.Duration `json:"point_time"` // expected; 0 if unknown
	// TimeLimit is when to send in what is solved and start nothing more, should the job prove long.
	TimeLimit    time.Duration `json:"time_limit"`
	PointTimeout time.Duration `json:"point_timeout,omitempty"`

	Isolate   bool `json:"isolate,omitempty"` // solve it in a child process
	Exclusive bool `json:"alone,omitempty"`   // and nothing else meanwhile
}

var designPattern = regexp.MustCompile(`^[0-9a-f]{24}$`)

// ParseJob decodes a job and checks that it is consistent in itself.
func ParseJob(data []byte) (*Job, error) {
	var j Job
	if err := json.Unmarshal(data, &j); err != nil {
		return nil, err
	}
	switch n := j.Points.Len(); {
	case n < 1 || n > MaxJobPoints:
		return nil, fmt.Errorf("it has %d points", n)
	case len(j.Lines) != len(j.Values) || len(j.Lines) > 0 && len(j.Lines) != n:
		return nil, errors.New("its midpoints do not match its number of points")
	case !designPattern.MatchString(j.Design):
		return nil, errors.New("it names no design")
	case j.HeartbeatInterval <= 0 || j.TimeLimit <= 0 || j.PointTime < 0 || j.PointTimeout < 0:
		return nil, errors.New("its times are out of range")
	}
	return &j, nil
}

// Outcome is a worker's answer to a job. A long job gets several, each with the rows finished since
// the one before.
type Outcome struct {
	Worker string `json:"worker"`

	// A shard in staging with the rows of Points, unless there are none.
	Shard    string        `json:"shard,omitempty"`
	Size     int           `json:"size,omitempty"`
	Checksum string        `json:"checksum,omitempty"`
	Points   points.Set    `json:"ranges,omitempty"`
	Time     time.Duration `json:"time,omitempty"`     // that all threads spent solving
	Failures []Failure     `json:"failures,omitempty"` // the first few

	// Until gives back the points from this one on. The last answer gives back all that have no row.
	Until int `json:"until"`
}

// Failure is a point whose row is failed.
type Failure struct {
	Point  int    `json:"point"`
	Reason string `json:"reason"`
}

// maxStagedBytes is far above any shard, and keeps a wrong size from exhausting memory.
const maxStagedBytes = 1 << 31

// ParseOutcome decodes an outcome and checks it against its job's key.
func ParseOutcome(data []byte, key JobKey) (Outcome, error) {
	var o Outcome
	if err := json.Unmarshal(data, &o); err != nil {
		return o, err
	}
	if o.Shard == "" && len(o.Points) == 0 {
		return o, nil
	}
	span := o.Points.Span()
	sound := span.Len() > 0 && span.From >= key.Span.From && span.To <= key.Span.To
	for _, f := range o.Failures {
		sound = sound && f.Point >= span.From && f.Point < span.To
	}
	if !sound || o.Size < 1 || int64(o.Size) > maxStagedBytes || o.Time < 0 {
		return o, errors.New("its numbers are out of range")
	}
	return o, nil
}
