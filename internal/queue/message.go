package queue

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dielsweep/dielsweep/internal/rows"
	"github.com/dielsweep/dielsweep/schema"
)

// Protocol numbers the form of the messages. The subjects and headers stay the same in every
// version, so that a worker can always put back a job that it cannot read.
const Protocol = "1"

// Limits on a job. Its values, in base64, and its labels stay below NATS's 1 MiB for a message.
const (
	MaxJobPoints = 1 << 15
	MaxJobBytes  = 256 << 10
	// MaxShardBytes is the size, in memory, that a job's rows are planned to stay below.
	MaxShardBytes = 8 << 20
)

// MaxLosses is how many workers may vanish with a job before it is reported as Lost.
const MaxLosses = 8

// Key names a job by its content, so that a restarted coordinator knows its predecessor's jobs.
type Key struct {
	First  rows.ID // of the first point
	Points int
}

func (k Key) String() string { return k.First.String() + "-" + strconv.Itoa(k.Points) }

var subjectPattern = regexp.MustCompile(`^dielsweep\.(?:jobs|results)\.([0-9a-f]{16})\.([0-9a-f]{24})-([1-9]\d{0,5})$`)

func parseSubject(subject string) (channel string, key Key, err error) {
	match := subjectPattern.FindStringSubmatch(subject)
	if match == nil {
		return "", key, errors.New("its subject names no job")
	}
	key.Points, _ = strconv.Atoi(match[3]) // the pattern admits only digits
	key.First, err = rows.ParseID(match[2])
	return match[1], key, err
}

// Job is a block of points with all that is needed to solve them.
type Job struct {
	Model         string        `json:"model"`
	SolverVersion int           `json:"solver_version"`
	Want          schema.Groups `json:"outputs"`
	Staging       string        `json:"staging"` // the kind that the coordinator reads from, never a place
	AckWait       time.Duration `json:"ack_wait"`
	// TimeLimit is when to stop and answer in part, should the job prove far longer than forecast.
	TimeLimit time.Duration `json:"time_limit"`
	// Isolate asks for a process of its own from the first delivery on.
	Isolate bool `json:"isolate,omitempty"`

	Points     int              `json:"points"`
	Base       Floats           `json:"base"`
	Varying    []schema.ParamID `json:"varying"`
	Values     Floats           `json:"values"` // for each point, those of the varying parameters
	LabelNames []string         `json:"label_names,omitempty"`
	Labels     []string         `json:"labels,omitempty"` // point by point
}

// Point writes point i, unresolved, to p and returns its labels.
func (j *Job) Point(i int, p schema.Point) []string {
	for id := range p {
		p[id] = j.Base.at(id)
	}
	for k, id := range j.Varying {
		p[id] = j.Values.at(i*len(j.Varying) + k)
	}
	return j.Labels[i*len(j.LabelNames):][:len(j.LabelNames)]
}

// ParseJob decodes a job and checks that it is consistent in itself.
func ParseJob(data []byte) (*Job, error) {
	var j Job
	if err := json.Unmarshal(data, &j); err != nil {
		return nil, err
	}
	switch {
	case j.Points < 1 || j.Points > MaxJobPoints:
		return nil, fmt.Errorf("it has %d points", j.Points)
	case len(j.Values) != 8*j.Points*len(j.Varying) || len(j.Labels) != j.Points*len(j.LabelNames):
		return nil, errors.New("its values do not match its number of points")
	case slices.ContainsFunc(j.Varying, func(id schema.ParamID) bool { return id < 0 || int(id) >= len(j.Base)/8 }):
		return nil, errors.New("it varies a parameter that it does not have")
	}
	return &j, nil
}

// Fits returns an error unless the job's values are valid for a model.
func (j *Job) Fits(spec *schema.Spec) error {
	if len(j.Base) != 8*len(spec.Params) {
		return fmt.Errorf("it has %d parameters, and model %s has %d", len(j.Base)/8, spec.Name, len(spec.Params))
	}
	names := map[string]bool{}
	for _, f := range (rows.Layout{Spec: spec, Want: j.Want, Labels: j.LabelNames}).Fields() {
		if f.Name == "" || names[strings.ToLower(f.Name)] {
			return fmt.Errorf("it has a label called %q", f.Name)
		}
		names[strings.ToLower(f.Name)] = true
	}
	p := make(schema.Point, len(spec.Params))
	j.Point(0, p)
	for id := range p {
		if err := fits(&spec.Params[id], p[id]); err != nil {
			return err
		}
	}
	for i := range j.Points * len(j.Varying) {
		if err := fits(&spec.Params[j.Varying[i%len(j.Varying)]], j.Values.at(i)); err != nil {
			return err
		}
	}
	return nil
}

// fits checks what a column needs in order to hold a value. A number that is merely out of range
// is left to become a failed row.
func fits(p *schema.Param, v float64) error {
	if p.Kind == schema.Float && !math.IsInf(v, 0) || schema.IsNull(v) {
		return nil
	}
	return p.Check(v)
}

// Floats is numbers as little-endian bytes, which unlike JSON's numbers can be null and cost
// nothing to read.
type Floats []byte

// Append adds numbers.
func (f Floats) Append(values ...float64) Floats {
	for _, v := range values {
		f = binary.LittleEndian.AppendUint64(f, math.Float64bits(v))
	}
	return f
}

func (f Floats) at(i int) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(f[8*i:])) }

// Outcome is a worker's answer to a job.
type Outcome struct {
	Worker string `json:"worker"`

	// A shard in staging with the job's first Rows points. A worker may stop early, and the
	// coordinator then sends the rest out again.
	Shard    string        `json:"shard,omitempty"`
	Size     int           `json:"size,omitempty"`
	Checksum string        `json:"checksum,omitempty"`
	Rows     int           `json:"rows,omitempty"`
	Time     time.Duration `json:"time,omitempty"` // spent solving

	// Lost is set, with no shard, once MaxLosses workers have vanished while holding the job.
	Lost bool `json:"lost,omitempty"`
}

// maxStagedBytes is far above any shard, and keeps a wrong size from exhausting memory.
const maxStagedBytes = 1 << 30

// ParseOutcome decodes an outcome and checks it against its job's key.
func ParseOutcome(data []byte, key Key) (Outcome, error) {
	var o Outcome
	if err := json.Unmarshal(data, &o); err != nil {
		return o, err
	}
	if !o.Lost && (o.Rows < 1 || o.Rows > key.Points || o.Size < 1 || o.Size > maxStagedBytes || o.Time < 0) {
		return o, errors.New("its numbers are out of range")
	}
	return o, nil
}
