// Package store keeps the objects that the pipeline's stages hand one another, in a folder or in an
// S3 bucket. An object is written whole or not at all.
package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"rsuplan/internal/fault"
)

// The failures that callers treat differently, to be found with [errors.Is].
var (
	// ErrNotFound means that no object has the key.
	ErrNotFound = errors.New("not in the store")
	// ErrExists means that an object has the key already.
	ErrExists = errors.New("in the store already")
	// ErrCorrupt means that an object is damaged or not what its key promises. Build it again.
	ErrCorrupt = errors.New("the stored object is damaged")
	// ErrNewer means that a later release wrote the object. Leave it be.
	ErrNewer = errors.New("written by a newer rsuplan")
	// ErrUnavailable means an outage, which is no fault of the task that met it. Wait and try again.
	ErrUnavailable = errors.New("the store is unavailable")
	// ErrDenied means that the server refused our keys, or we its certificate.
	ErrDenied = errors.New("no access to the store")
)

// Durability says whether a write must outlive a power cut. S3 writes always do.
type Durability bool

const (
	// Quick suits what is sealed and can be built again.
	Quick Durability = false
	// Durable waits for the disk.
	Durable Durability = true
)

// Info describes an object.
type Info struct {
	Key  string
	Size int64
	// Modified is when the object was last written or touched, by the store's clock.
	Modified time.Time
}

// Store is a set of objects, safe for use by many goroutines and processes at once.
//
// A key is a slash-separated path of UTF-8 segments without control characters or backslashes. No
// segment is empty or starts with a dot, and no key may be a folder of another key.
type Store interface {
	// Put stores data under key, replacing what was there.
	Put(ctx context.Context, key string, data []byte, d Durability) error
	// Create is Put for a key that no object has. Some S3 servers ignore that condition, so no run depends on it.
	Create(ctx context.Context, key string, data []byte) error
	// PutFrom stores the first size bytes of src, such as an open file, in bounded memory.
	PutFrom(ctx context.Context, key string, src io.ReaderAt, size int64, d Durability) error
	// Get returns a whole object.
	Get(ctx context.Context, key string) ([]byte, error)
	// Open streams an object. A missing one is reported here, not by the first read.
	Open(ctx context.Context, key string) (io.ReadCloser, error)
	// Stat describes an object.
	Stat(ctx context.Context, key string) (Info, error)
	// List yields the objects whose keys start with prefix, in no set order. An error ends it.
	List(ctx context.Context, prefix string) iter.Seq2[Info, error]
	// Delete removes an object. A missing one is no error.
	Delete(ctx context.Context, key string) error
	// Touch sets an object's time to now, so that pruning spares it. On S3 that costs a copy, so
	// touch only what [Store.Stat] shows to be old, and only objects whose content never changes.
	Touch(ctx context.Context, key string) error
	// Tidy clears what writers that were killed before the given time left unfinished.
	Tidy(ctx context.Context, before time.Time) error
	// Check reports whether the store can be used now, and makes its folder or bucket if need be.
	Check(ctx context.Context) error
	// String is the folder's absolute path or the s3:// address. It holds no secret.
	String() string
}

// Options say where a store is.
type Options struct {
	// Location is a folder or s3://BUCKET/PREFIX.
	Location string
	// Endpoint is the S3 server's URL. Empty, it is read from AWS_ENDPOINT_URL_S3 or AWS_ENDPOINT_URL.
	Endpoint string
	// CAFile holds PEM certificates to trust beside the system's. Empty, it is read from AWS_CA_BUNDLE.
	CAFile string
	// Credentials is where the keys come from, such as [KeysFromFile]. Empty, it is the environment.
	Credentials string
}

// Open returns the store that o names, touching neither its disk nor its server; see [Store.Check].
// Its errors are [fault.Input].
func Open(o Options) (Store, error) {
	scheme, rest, isURL := strings.Cut(o.Location, "://")
	switch {
	case o.Location == "":
		return nil, fault.New("--store", "no store is named", "give a folder or s3://BUCKET/PREFIX")
	case !isURL:
		return NewFolder(o.Location), nil
	case strings.EqualFold(scheme, "s3"):
		return newS3(rest, o)
	}
	return nil, fault.New("--store", fmt.Sprintf("%s:// is no kind of store", scheme),
		"give a folder or s3://BUCKET/PREFIX, and the server's URL as --s3-endpoint")
}

// Missing reports whether err says that an object has to be built: it is absent or damaged.
func Missing(err error) bool { return errors.Is(err, ErrNotFound) || errors.Is(err, ErrCorrupt) }

// The most that S3 allows a key, and that file systems allow a name.
const maxKeyBytes, maxSegmentBytes = 1024, 255

// validKey keeps every key inside the store, and the same in a folder as in a bucket.
func validKey(key string) bool {
	valid := len(key) <= maxKeyBytes && utf8.ValidString(key) &&
		!strings.ContainsFunc(key, func(r rune) bool { return r == '\\' || unicode.IsControl(r) })
	for segment := range strings.SplitSeq(key, "/") {
		valid = valid && segment != "" && segment[0] != '.' && len(segment) <= maxSegmentBytes
	}
	return valid
}

func checkKey(key string) error {
	if !validKey(key) {
		return fmt.Errorf("%q is not a valid key", key)
	}
	return nil
}

// checkPrefix accepts whatever a valid key can start with.
func checkPrefix(prefix string) error {
	if !validKey(prefix) && !validKey(prefix+"x") {
		return fmt.Errorf("%q is not the start of a valid key", prefix)
	}
	return nil
}

func notFound(key string) error { return fmt.Errorf("%s: %w", key, ErrNotFound) }

// source reads what is to be stored. It turns an early end into an error, and remembers errors so
// that they are not blamed on the store.
type source struct {
	ctx  context.Context
	src  io.ReaderAt
	fail context.CancelCauseFunc
}

// newSource returns a reader of src's first size bytes, and a context that ends with its first error.
func newSource(ctx context.Context, src io.ReaderAt, size int64) (context.Context, *io.SectionReader, func()) {
	ctx, fail := context.WithCancelCause(ctx)
	return ctx, io.NewSectionReader(source{ctx, src, fail}, 0, size), func() { fail(nil) }
}

func (s source) ReadAt(p []byte, offset int64) (int, error) {
	if s.ctx.Err() != nil {
		return 0, context.Cause(s.ctx)
	}
	n, err := s.src.ReadAt(p, offset)
	if n == len(p) {
		return n, nil
	}
	if errors.Is(err, io.EOF) {
		err = errors.New("the file shrank while it was being stored")
	}
	s.fail(err)
	return n, err
}
