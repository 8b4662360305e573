// Package job is the seam between the solver and whatever carries its work to the workers: the orders
// that the aggregator gives, and their answers, as bytes. An order names only what its answer depends
// on, so that scenarios share work.
package job

import "context"

// Role names the workers that can do a job.
type Role string

// The roles that serve the solver.
const (
	Path  Role = "path"
	Cover Role = "cover"
)

// Job is a pure function of a city's instance and Body: the same two give the same result, so a
// result may be kept and reused by any scenario of that city.
type Job struct {
	Role Role
	Body []byte
	// Name, Round and Shard describe the job in traces and logs, and are no part of its identity.
	Name         string
	Round, Shard int
}

// Runner does a job and returns its result. It is called from many goroutines at once.
type Runner func(ctx context.Context, j Job) ([]byte, error)

// Progress hears that done of total steps of a named phase are finished. It is called from one
// goroutine at a time and must not block.
type Progress func(phase string, done, total int)
