package runstore

import (
	"context"
	"strings"

	"rsuplan/internal/pipeline/store"
)

// Try is a trace of an attempt at a task. It is all in its key, so one listing reads every try.
type Try struct {
	Role string
	// Task begins with its run and names the task among those of its role, and Worker the process that made the attempt.
	Task, Worker string
	Nonce        string
	// Failed marks an attempt that ended in an error. Otherwise the attempt is under way, or its
	// worker died in it.
	Failed bool
}

func (t Try) key() string {
	state := "begun"
	if t.Failed {
		state = "failed"
	}
	return triesPrefix + strings.Join([]string{t.Role, t.Task, t.Worker, t.Nonce, state}, ".")
}

// runOfTry returns the run that a try's key names, or nothing for another key.
func runOfTry(key string) string {
	_, task, _ := strings.Cut(key, ".")
	if !strings.HasPrefix(key, triesPrefix) || len(task) < idLength {
		return ""
	}
	return task[:idLength]
}

// PutTry records a try.
func (l *Ledger) PutTry(ctx context.Context, t Try) error {
	return l.put(ctx, t.key(), markFormat.Seal(nil), store.Quick)
}

// DeleteTry forgets a try.
func (l *Ledger) DeleteTry(ctx context.Context, t Try) error { return l.Delete(ctx, t.key()) }

// Tries lists the tries of all tasks. They are few, since only a task in trouble has any.
func (l *Ledger) Tries(ctx context.Context) ([]Try, error) {
	infos, err := l.list(ctx, triesPrefix)
	var tries []Try
	for _, info := range infos {
		if parts := strings.Split(strings.TrimPrefix(info.Key, triesPrefix), "."); len(parts) == 5 {
			tries = append(tries, Try{Role: parts[0], Task: parts[1], Worker: parts[2], Nonce: parts[3], Failed: parts[4] == "failed"})
		}
	}
	return tries, err
}
