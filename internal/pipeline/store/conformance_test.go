package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"rsuplan/internal/testkit"
	"rsuplan/internal/testkit/testservers"
)

func TestFolderConforms(t *testing.T) {
	conform(t, func(t *testing.T) Store { return open(t, Options{Location: t.TempDir() + "/not/yet/made"}) })
}

func TestFakeS3Conforms(t *testing.T) {
	setKeys(t, "tester", "not a secret")
	conformS3(t, serve(t, fakeS3()))
}

func TestRealS3Conforms(t *testing.T) {
	server := testservers.S3(t, nil)
	setKeys(t, server.AccessKey, server.SecretKey)
	conformS3(t, server.URL)
}

func conformS3(t *testing.T, endpoint string) {
	conform(t, func(t *testing.T) Store {
		return open(t, Options{Location: fmt.Sprintf("s3://new-%d/some/prefix/", rand.Uint64()), Endpoint: endpoint})
	})
}

// conform is what every store must do. Each case gets one whose folder or bucket does not exist yet.
func conform(t *testing.T, fresh func(*testing.T) Store) {
	for name, test := range map[string]func(*testing.T, Store){
		"a new store is empty":         newStoreIsEmpty,
		"objects come back as written": objectsComeBack,
		"large objects":                largeObjectsComeBack,
		"lists go by prefix":           listsGoByPrefix,
		"lists pass one page":          listsPassOnePage,
		"a failed put changes nothing": failedPutChangesNothing,
		"readers see whole objects":    readersSeeWholeObjects,
		"touch renews the time":        touchRenewsTheTime,
		"bad keys are refused":         badKeysAreRefused,
		"cancelling is no outage":      cancellingIsNoOutage,
	} {
		t.Run(name, func(t *testing.T) { test(t, fresh(t)) })
	}
}

func newStoreIsEmpty(t *testing.T, s Store) {
	for _, checked := range []bool{false, true} {
		if checked {
			must(t, s.Check(t.Context()))
			must(t, s.Check(t.Context()))
		}
		wantAbsent(t, s, "a/b")
		wantKeys(t, s, "")
		must(t, s.Delete(t.Context(), "a/b"))
		must(t, s.Tidy(t.Context(), time.Now()))
	}
}

func objectsComeBack(t *testing.T, s Store) {
	for _, key := range []string{"plain", "plans/São Paulo/東京 =1+1/plan.json", "odd/a%2Fb&c;d#e,f'g"} {
		for _, data := range []string{"first", "", "\x00\xff replaced"} {
			must(t, s.Put(t.Context(), key, []byte(data), Durability(data == "first")))
			wantObject(t, s, key, []byte(data))
		}
		wantKeys(t, s, "", key)
		wantAbsent(t, s, key+"/under")
		if folder, _, nested := strings.Cut(key, "/"); nested {
			if _, err := s.Get(t.Context(), folder); !errors.Is(err, ErrNotFound) {
				t.Errorf("getting folder %s: %v", folder, err)
			}
		}
		must(t, s.Delete(t.Context(), key))
		wantAbsent(t, s, key)
	}
}

func largeObjectsComeBack(t *testing.T, s Store) {
	testkit.Full(t)
	data := make([]byte, 33<<20) // Three parts on S3.
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	must(t, s.PutFrom(t.Context(), "large", bytes.NewReader(data), int64(len(data)-1), Durable))
	wantObject(t, s, "large", data[:len(data)-1])
	if s.PutFrom(t.Context(), "large", bytes.NewReader(data), int64(len(data)+1), Durable) == nil {
		t.Error("a source that ends early was stored")
	}
	wantObject(t, s, "large", data[:len(data)-1])
}

func listsGoByPrefix(t *testing.T, s Store) {
	all := []string{"a/b/c", "a/bb", "a/c", "ab/d", "e"}
	for _, key := range all {
		must(t, s.Put(t.Context(), key, []byte(key), Quick))
	}
	must(t, s.Tidy(t.Context(), time.Now().Add(time.Hour)))
	wantKeys(t, s, "", all...)
	wantKeys(t, s, "a", all[:4]...)
	wantKeys(t, s, "a/", all[:3]...)
	wantKeys(t, s, "a/b", all[:2]...)
	wantKeys(t, s, "a/b/c", "a/b/c")
	wantKeys(t, s, "e/")
	wantKeys(t, s, "nothing/here/")
	for info, err := range s.List(t.Context(), "a/") {
		if err != nil || info.Size != int64(len(info.Key)) || time.Since(info.Modified).Abs() > time.Hour {
			t.Errorf("listed %+v, %v", info, err)
		}
		break // A list that went on after this would panic.
	}
}

func listsPassOnePage(t *testing.T, s Store) {
	testkit.Full(t)
	var keys []string
	for i := range 1010 {
		keys = append(keys, fmt.Sprintf("many/%04d", i))
		must(t, s.Put(t.Context(), keys[i], nil, Quick))
	}
	wantKeys(t, s, "many/", keys...)
}

type brokenDisk struct{}

var errBrokenDisk = errors.New("bad sector")

func (brokenDisk) ReadAt(p []byte, _ int64) (int, error) { return len(p) / 2, errBrokenDisk }

func failedPutChangesNothing(t *testing.T, s Store) {
	must(t, s.Put(t.Context(), "kept", []byte("earlier"), Quick))
	for _, key := range []string{"kept", "new"} {
		if err := s.PutFrom(t.Context(), key, brokenDisk{}, 1000, Quick); !errors.Is(err, errBrokenDisk) || errors.Is(err, ErrUnavailable) {
			t.Errorf("from a broken source: %v", err)
		}
		if err := s.PutFrom(t.Context(), key, strings.NewReader("short"), 1000, Quick); err == nil || errors.Is(err, ErrUnavailable) {
			t.Errorf("from a short source: %v", err)
		}
	}
	wantObject(t, s, "kept", []byte("earlier"))
	wantKeys(t, s, "", "kept")
}

func readersSeeWholeObjects(t *testing.T, s Store) {
	const size = 40_000
	var workers sync.WaitGroup
	for worker := range byte(4) {
		workers.Go(func() {
			for range 4 {
				if err := s.Put(t.Context(), "shared/key", bytes.Repeat([]byte{worker}, size), Quick); err != nil {
					t.Error(err)
				}
				data, err := s.Get(t.Context(), "shared/key")
				if err != nil || len(data) != size || bytes.Count(data, data[:1]) != size {
					t.Errorf("read %d bytes that are not one writer's: %v", len(data), err)
				}
			}
		})
	}
	workers.Wait()
}

func touchRenewsTheTime(t *testing.T, s Store) {
	must(t, s.Put(t.Context(), "old", []byte("content"), Quick))
	before, err := s.Stat(t.Context(), "old")
	must(t, err)
	// S3 tells time in whole seconds.
	testservers.Eventually(t, "a later time", func() bool {
		must(t, s.Touch(t.Context(), "old"))
		after, err := s.Stat(t.Context(), "old")
		must(t, err)
		return after.Modified.After(before.Modified)
	})
	wantObject(t, s, "old", []byte("content"))
}

func badKeysAreRefused(t *testing.T, s Store) {
	for _, key := range []string{"", "/a", "a/", "a//b", "../a", "a/../b", ".a", `a\b`, "a\nb", "\xff", strings.Repeat("a", 256)} {
		_, getErr := s.Get(t.Context(), key)
		_, statErr := s.Stat(t.Context(), key)
		for _, err := range []error{s.Put(t.Context(), key, nil, Quick), getErr, statErr, s.Delete(t.Context(), key), s.Touch(t.Context(), key)} {
			wantText(t, err, "not a valid key")
		}
	}
	_, err := listKeys(t.Context(), s, "../")
	wantText(t, err, "valid key")
}

func cancellingIsNoOutage(t *testing.T, s Store) {
	must(t, s.Put(t.Context(), "a", nil, Quick))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, getErr := s.Get(ctx, "a")
	_, listErr := listKeys(ctx, s, "")
	for _, err := range []error{s.Put(ctx, "b", nil, Quick), getErr, listErr, s.Delete(ctx, "a")} {
		if !errors.Is(err, context.Canceled) || errors.Is(err, ErrUnavailable) {
			t.Errorf("got %v, want only the cancellation", err)
		}
	}
	wantKeys(t, s, "", "a")
}

func wantObject(t *testing.T, s Store, key string, want []byte) {
	t.Helper()
	got, err := s.Get(t.Context(), key)
	must(t, err)
	stream, err := s.Open(t.Context(), key)
	must(t, err)
	defer stream.Close()
	streamed, err := io.ReadAll(stream)
	must(t, err)
	info, err := s.Stat(t.Context(), key)
	must(t, err)
	if !bytes.Equal(got, want) || !bytes.Equal(streamed, want) || info.Key != key || info.Size != int64(len(want)) {
		t.Errorf("%s: got %.20q, streamed %.20q and %+v, want %.20q", key, got, streamed, info, want)
	}
}

func wantAbsent(t *testing.T, s Store, key string) {
	t.Helper()
	_, getErr := s.Get(t.Context(), key)
	_, openErr := s.Open(t.Context(), key)
	_, statErr := s.Stat(t.Context(), key)
	for i, err := range []error{getErr, openErr, statErr, s.Touch(t.Context(), key)} {
		if !errors.Is(err, ErrNotFound) {
			t.Errorf("call %d on %s: got %v, want ErrNotFound", i, key, err)
		}
	}
}

func wantKeys(t *testing.T, s Store, prefix string, want ...string) {
	t.Helper()
	if got, err := listKeys(t.Context(), s, prefix); err != nil || !slices.Equal(got, want) {
		t.Errorf("under %q: got %q, %v, want %q", prefix, got, err, want)
	}
}

func listKeys(ctx context.Context, s Store, prefix string) ([]string, error) {
	var keys []string
	for info, err := range s.List(ctx, prefix) {
		if err != nil {
			return nil, err
		}
		keys = append(keys, info.Key)
	}
	slices.Sort(keys)
	return keys, nil
}

func fakeS3() http.Handler { return gofakes3.New(s3mem.New()).Server() }

func serve(t *testing.T, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// setKeys also hides whatever S3 settings the person running the tests has.
func setKeys(t *testing.T, id, secret string) {
	for _, name := range strings.Fields(`AWS_SESSION_TOKEN AWS_REGION AWS_DEFAULT_REGION AWS_CA_BUNDLE AWS_ENDPOINT_URL
		AWS_ENDPOINT_URL_S3 MINIO_ROOT_USER MINIO_ROOT_PASSWORD MINIO_ACCESS_KEY MINIO_SECRET_KEY MINIO_REGION`) {
		t.Setenv(name, "")
	}
	t.Setenv("AWS_ACCESS_KEY_ID", id)
	t.Setenv("AWS_SECRET_ACCESS_KEY", secret)
}

func open(t *testing.T, o Options) Store {
	t.Helper()
	s, err := Open(o)
	must(t, err)
	return s
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantText(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}
