package pipeline

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/runstore"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/pipeline/tasks"
	"rsuplan/internal/telemetry"
)

// checkTimeout bounds each check, none of which waits out an outage.
const checkTimeout = 15 * time.Second

// Verdict is how a check ended.
type Verdict string

// The verdicts. Only CheckFailed keeps a run from working.
const (
	CheckPassed  Verdict = "ok"
	CheckWarned  Verdict = "warning"
	CheckFailed  Verdict = "failed"
	CheckSkipped Verdict = "skipped"
)

// Check is one thing that a run needs, as it was found.
type Check struct {
	Name   string  `json:"name"`
	State  Verdict `json:"state"`
	Detail string  `json:"detail,omitempty"`
	Cure   string  `json:"cure,omitempty"`
}

// Checks is a series of checks.
type Checks []Check

// Try adds a check, and reports whether it passed. An error gives it the verdict bad, and is cured as
// its own text says after a semicolon, or else by cure.
func (c *Checks) Try(ctx context.Context, name string, bad Verdict, cure string, try func(context.Context) (detail string, err error)) bool {
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	detail, err := try(ctx)
	check := Check{Name: name, State: CheckPassed, Detail: detail}
	if err != nil {
		check.State, check.Detail, check.Cure = bad, telemetry.Redact(err.Error()), cure
		if at := strings.LastIndex(check.Detail, "; "); at >= 0 && !strings.Contains(check.Detail[at:], `")`) {
			check.Detail, check.Cure = check.Detail[:at], check.Detail[at+2:]
		}
	}
	*c = append(*c, check)
	return err == nil
}

// ExamineQueue passes a task through NATS as a run would, and asks who serves the build.
func ExamineQueue(ctx context.Context, o queue.Options, build string) (checks Checks) {
	if o.URL == "" {
		return Checks{{Name: "NATS", State: CheckSkipped, Detail: "no --nats is given, so commands plan on this machine"}}
	}
	var q *queue.Queue
	if !checks.Try(ctx, "NATS", CheckFailed, "start the server, or correct --nats", func(context.Context) (_ string, err error) {
		q, err = queue.Connect(o, slog.New(slog.DiscardHandler))
		return "connected", err
	}) {
		return checks
	}
	defer q.Close()
	const permissions = "start nats-server with JetStream (-js), and let this user publish to rsuplan.>, $JS.API.> and $JS.ACK.>, and subscribe to rsuplan.> and _INBOX.>"
	if !checks.Try(ctx, "NATS queue", CheckFailed, permissions, func(ctx context.Context) (string, error) {
		return "a task was queued, taken and acknowledged", q.Exercise(ctx, runstore.Nonce())
	}) {
		return checks
	}
	checks.Try(ctx, "workers", CheckWarned, "start workers with this same program: rsuplan worker", func(ctx context.Context) (string, error) {
		workers, err := callRoll(ctx, &tasks.Flow{Build: build, Queue: q}, build, true)
		if err != nil {
			return "", err
		}
		return "every role is served by " + buildName(build), workers.complaint(build)
	})
	return checks
}

func (c crew) complaint(build string) error {
	if troubles := c.troubles(build); len(troubles) > 0 {
		return errors.New(troubles[0])
	}
	unserved := strings.Join(c.unserved(build), ", ")
	switch others := c.otherBuilds(build); {
	case unserved == "":
		return nil
	case others != "":
		return fmt.Errorf("no worker of %s serves %s, and the others are of %s", buildName(build), unserved, others)
	}
	return errors.New("no worker serves " + unserved)
}

// ExamineStore does to an object of its own all that a run does to others.
func ExamineStore(ctx context.Context, s store.Store) (checks Checks) {
	if !checks.Try(ctx, "store", CheckFailed, "start the server, or correct --store and --s3-endpoint", func(ctx context.Context) (string, error) {
		return s.String(), s.Check(ctx)
	}) {
		return checks
	}
	// A prune clears this folder, should the object outlive the check.
	key, content := "cache/doctor/"+runstore.Nonce(), []byte("rsuplan doctor\n")
	step := func(name string, bad Verdict, cure string, do func(context.Context) error) bool {
		passed := checks.Try(ctx, "store "+name, bad, cure, func(ctx context.Context) (string, error) { return "", do(ctx) })
		if !passed {
			// The keys have just been accepted, so the store's general advice on them would mislead.
			checks[len(checks)-1].Cure = cure
		}
		return passed
	}
	if !step("write", CheckFailed, "allow s3:PutObject under the prefix, or writing to the folder, and see that there is room", func(ctx context.Context) error {
		return s.Put(ctx, key, content, store.Durable)
	}) {
		return checks
	}
	step("read", CheckFailed, "allow s3:GetObject under the prefix", func(ctx context.Context) error {
		data, err := s.Get(ctx, key)
		if err == nil && !bytes.Equal(data, content) {
			return errors.New("what was read is not what was written")
		}
		return err
	})
	step("create-only put", CheckWarned, "runs work without it; for other tools that share the bucket, use a server that honours If-None-Match", func(ctx context.Context) error {
		switch err := s.Create(ctx, key, content); {
		case err == nil:
			return errors.New("an object that was there has been overwritten")
		case !errors.Is(err, store.ErrExists):
			return err
		}
		return nil
	})
	step("list", CheckFailed, "allow s3:ListBucket, on a server whose listings show new objects at once", func(ctx context.Context) error {
		for _, err := range s.List(ctx, key) {
			return err
		}
		return errors.New("an object that was just written is not listed")
	})
	step("delete", CheckFailed, "allow s3:DeleteObject under the prefix", func(ctx context.Context) error {
		if err := s.Delete(ctx, key); err != nil {
			return err
		}
		if _, err := s.Stat(ctx, key); err == nil {
			return errors.New("an object that was deleted is still there")
		}
		return nil
	})
	return checks
}
