package queue

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/design/points"
)

// Protocol is the version of the messages' format. The subjects' prefixes and the headers stay the same in
// every version, so that a worker can always requeue a job that it cannot read.
const Protocol = "2"

// Limits on a job and its outcomes. They keep each message within 64 KB, the lowest limit of a server that
// dielsweep supports.
const (
	MaxJobPoints = 1 << 18
	MaxJobRanges = 2000 // separate ranges of points in a job
	MaxMidpoints = 1000 // points in a job of a refinement, whose values are listed one by one
	MaxFailures  = 20   // failed points that an outcome lists
	maxReason    = 300  // bytes of the reason for each of those
	// MaxShardBytes is the size, in memory, that a job's rows are planned to stay below.
	MaxShardBytes = 32 << 20
)

// JobKey identifies a job within its sweep. A job consists of those points of its span that had no row when it
// was created, so a restarted coordinator can adopt the jobs of the previous one from their keys alone.
type JobKey struct {
	Round   string       // 8 hexadecimal digits that identify the design, or one round of its refinement
	Span    points.Range // from the job's first point to just after its last
	Attempt uint32       // random, to tell apart jobs with the same span
}

// String returns the key as it appears in a subject: ROUND-FROM-TO-ATTEMPT.
func (k JobKey) String() string {
	return fmt.Sprintf("%s-%d-%d-%08x", k.Round, k.Span.From, k.Span.To, k.Attempt)
}

var jobNamePattern = regexp.MustCompile(`^([0-9a-f]{16})\.([0-9a-f]{8})-(\d{1,10})-(\d{1,10})-([0-9a-f]{8})$`)

// ParseName parses a job's name, SWEEP.KEY. The subjects of the job and of its outcomes end with this name.
func ParseName(name string) (sweepID string, key JobKey, err error) {
	match := jobNamePattern.FindStringSubmatch(name)
	if match == nil {
		return "", key, errors.New("its subject names no job")
	}
	from, _ := strconv.Atoi(match[3]) // the pattern admits only digits
	to, _ := strconv.Atoi(match[4])
	attempt, _ := strconv.ParseUint(match[5], 16, 32)
	return match[1], JobKey{match[2], points.Range{From: from, To: to}, uint32(attempt)}, nil
}

// Job asks a worker to solve some points of a published design. It never contains code or a command: a worker
// solves it only with a model that the worker was started with.
type Job struct {
	Model         string     `json:"model"`
	SolverVersion int        `json:"solver_version"`
	Design        string     `json:"design"` // the design's ID; set by [Sweep.Submit]
	Points        points.Set `json:"ranges"`
	// In a round of a refinement, the points are numbered within the round, which a worker cannot expand by
	// itself. The job's kth point is then the design's point with the kth of these numbers, moved along the
	// refined axis to the kth of these values.
	Lines  []int     `json:"lines,omitempty"`
	Values []float64 `json:"midpoints,omitempty"`

	// Staging is the kind of store that the coordinator reads shards from. It is never a location: a worker
	// writes only to the store that it was started with.
	Staging string `json:"staging"`
	// MaxPayload is the message size limit of the coordinator's server, which may be lower than that of the
	// worker's. [Sweep.Submit] sets it.
	MaxPayload int64 `json:"max_payload"`

	HeartbeatInterval time.Duration `json:"beat_every"` // the longest allowed while the worker holds the job
	PointTime         time.Duration `json:"point_time"` // the expected time for one point; 0 if unknown
	// TimeLimit guards against a job that takes far longer than planned. After this long the worker sends the
	// rows that it has, and releases the points that it has not started.
	TimeLimit time.Duration `json:"time_limit"`
	// PointTimeout, unless it is 0, turns a point that takes longer into a failed row.
	PointTimeout time.Duration `json:"point_timeout,omitempty"`

	// These are set if one of the points is suspected of crashing the process that solves it.
	Isolate   bool `json:"isolate,omitempty"` // solve the job in a child process
	Exclusive bool `json:"alone,omitempty"`   // solve no other job at the same time
}

var designIDPattern = regexp.MustCompile(`^[0-9a-f]{24}$`)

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
	case !designIDPattern.MatchString(j.Design):
		return nil, errors.New("it names no design")
	case j.HeartbeatInterval <= 0 || j.TimeLimit <= 0 || j.PointTime < 0 || j.PointTimeout < 0:
		return nil, errors.New("its times are out of range")
	}
	return &j, nil
}

// Outcome is a worker's reply to a job. A job that runs too long or grows too large has several outcomes, each
// with the rows finished since the one before.
type Outcome struct {
	Worker string `json:"worker"`

	// These describe a shard in staging. They are all zero if the outcome has no rows.
	Shard    string        `json:"shard,omitempty"` // its key in staging
	Size     int           `json:"size,omitempty"`  // in bytes
	Checksum string        `json:"checksum,omitempty"`
	Points   points.Set    `json:"ranges,omitempty"`   // the points whose rows it has
	Time     time.Duration `json:"time,omitempty"`     // spent solving them, summed over the threads
	Failures []Failure     `json:"failures,omitempty"` // the first [MaxFailures] of its failed points

	// The worker releases the job's points that are numbered ReleaseFrom or higher, and keeps the others. The
	// coordinator reclaims those that have no row. A job's last outcome has 0, and so releases all its points.
	ReleaseFrom int `json:"until"`
}

// Failure is a point whose row is failed.
type Failure struct {
	Point  int    `json:"point"`
	Reason string `json:"reason"`
}

// maxStagedBytes is far above the size of any real shard. The coordinator allocates a buffer of the size that
// an outcome gives, so a wrong size must not be allowed to exhaust its memory.
const maxStagedBytes = 1 << 31

// ParseOutcome decodes an outcome and checks that its points lie within the span of its job.
func ParseOutcome(data []byte, key JobKey) (Outcome, error) {
	var o Outcome
	if err := json.Unmarshal(data, &o); err != nil {
		return o, err
	}
	if o.Shard == "" && len(o.Points) == 0 {
		return o, nil
	}
	span := o.Points.Span()
	valid := span.Len() > 0 && span.From >= key.Span.From && span.To <= key.Span.To
	for _, f := range o.Failures {
		valid = valid && f.Point >= span.From && f.Point < span.To
	}
	if !valid || o.Size < 1 || int64(o.Size) > maxStagedBytes || o.Time < 0 {
		return o, errors.New("its numbers are out of range")
	}
	return o, nil
}

// ShortReason returns as much of the reason for a failure as an outcome carries.
func ShortReason(reason string) string {
	return strings.ToValidUTF8(reason[:min(len(reason), maxReason)], "")
}
