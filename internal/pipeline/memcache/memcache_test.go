package memcache

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
)

func sized(limit int64) *Cache[int64] { return New(limit, func(size int64) int64 { return size }) }

// use reports whether the value had to be loaded.
func use(t *testing.T, c *Cache[int64], key string, size int64) (loaded bool, release func()) {
	t.Helper()
	_, release, err := c.Use(t.Context(), key, func() (int64, error) {
		loaded = true
		return size, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return loaded, release
}

func TestTheLeastRecentlyUsedGoesFirst(t *testing.T) {
	c := sized(20)
	for i, step := range []struct {
		key  string
		size int64
		load bool
	}{
		{"a", 10, true}, {"b", 10, true}, {"a", 10, false}, {"c", 10, true}, {"a", 10, false}, {"b", 10, true},
		{"huge", 99, true}, {"huge", 99, false}, {"a", 10, true}, {"huge", 99, true},
	} {
		loaded, release := use(t, c, step.key, step.size)
		release()
		if loaded != step.load {
			t.Errorf("step %d: %s loaded = %v", i, step.key, loaded)
		}
	}
}

func TestAValueInUseStays(t *testing.T) {
	c := sized(10)
	use(t, c, "held", 10)
	_, release := use(t, c, "other", 10)
	release()
	if loaded, _ := use(t, c, "held", 10); loaded {
		t.Error("it was dropped")
	}
}

func TestSparesDoNotPileUp(t *testing.T) {
	c := sized(1 << 40)
	for i := range 100 {
		c.Offer(fmt.Sprint("offered", i), 1)
		_, release := use(t, c, fmt.Sprint("used", i), 1)
		release()
		c.Retire(fmt.Sprint("used", i))
	}
	if len(c.entries) != spares {
		t.Errorf("%d values are kept", len(c.entries))
	}
	if loaded, _ := use(t, c, "offered99", 1); loaded {
		t.Error("the latest offer was dropped")
	}
}

func TestManyUsersLoadOnce(t *testing.T) {
	c := sized(10)
	var (
		loads atomic.Int32
		users sync.WaitGroup
	)
	for range 20 {
		users.Go(func() {
			value, release, err := c.Use(t.Context(), "a", func() (int64, error) { return int64(loads.Add(1)), nil })
			if value != 1 || err != nil {
				t.Errorf("got %d, %v", value, err)
			}
			release()
		})
	}
	users.Wait()
}

func TestAFailureOrPanicIsNotKept(t *testing.T) {
	c, failure := sized(10), errors.New("no")
	if _, _, err := c.Use(t.Context(), "a", func() (int64, error) { return 0, failure }); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	func() {
		defer func() { _ = recover() }()
		_, _, _ = c.Use(t.Context(), "a", func() (int64, error) { panic(failure) })
	}()
	if loaded, _ := use(t, c, "a", 1); !loaded {
		t.Error("the value was not loaded again")
	}
}
