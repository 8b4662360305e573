// Package browser opens the real program's reports in Chromium.
package browser

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	cdplog "github.com/chromedp/cdproto/log"

	"rsuplan/internal/testkit"
	"rsuplan/model"
)

// workshop holds the program and its cache for all the tests.
var workshop string

func TestMain(m *testing.M) {
	var err error
	if workshop, err = os.MkdirTemp("", "rsuplan-browser"); err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(workshop)
	m.Run()
}

var build = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-o", workshop, "rsuplan/cmd/rsuplan").CombinedOutput()
})

// rsuplan runs the program in dir, and wants the given exit code.
func rsuplan(t *testing.T, dir string, code int, args ...string) {
	t.Helper()
	testkit.Full(t)
	if out, err := build(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	cmd := exec.CommandContext(t.Context(), filepath.Join(workshop, "rsuplan"), args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "RSUPLAN_STORE="+filepath.Join(workshop, "store"), "RSUPLAN_NATS=")
	if out, err := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != code {
		t.Fatalf("rsuplan %s: %v, want exit code %d\n%s", strings.Join(args, " "), err, code, out)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func readPlan(t *testing.T, dir string) *model.Plan {
	t.Helper()
	plan, err := model.ReadPlan(strings.NewReader(read(t, dir, "plan.json")))
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// tab is a page in a browser of its own. At the end of the test it reports anything that was written
// to the console, and any request but for a page that the test opened.
type tab struct {
	*testing.T
	ctx context.Context

	mu     sync.Mutex
	faults []error
}

func newTab(t *testing.T) *tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testkit.Program(t, "chromium")), chromedp.NoSandbox, chromedp.WindowSize(1280, 900),
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	b := &tab{T: t}
	b.ctx, cancel = chromedp.NewContext(ctx, chromedp.WithListener(b.watch))
	t.Cleanup(cancel)
	t.Cleanup(func() {
		if err := b.takeFaults(); err != nil {
			t.Error(err)
		}
	})
	return b
}

func (b *tab) watch(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		b.faults = append(b.faults, fmt.Errorf("exception: %s %+v", e.ExceptionDetails.Text, e.ExceptionDetails.Exception))
	case *runtime.EventConsoleAPICalled:
		b.faults = append(b.faults, fmt.Errorf("console.%s was called", e.Type))
	case *cdplog.EventEntryAdded:
		if e.Entry.Level != "verbose" {
			b.faults = append(b.faults, fmt.Errorf("console: %s", e.Entry.Text))
		}
	case *network.EventRequestWillBeSent:
		if address := e.Request.URL; e.Type != network.ResourceTypeDocument && !strings.HasPrefix(address, "data:") || strings.HasPrefix(address, "http") {
			b.faults = append(b.faults, fmt.Errorf("request for %s", address))
		}
	}
}

func (b *tab) takeFaults() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	faults := b.faults
	b.faults = nil
	return errors.Join(faults...)
}

// do runs the steps, and waits until the page has painted what they changed.
func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
	evaluate[bool](b, `new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))`)
}

func (b *tab) open(path ...string) {
	b.Helper()
	b.do(chromedp.Navigate((&url.URL{Scheme: "file", Path: filepath.Join(path...)}).String()))
}

func evaluate[T bool | int | float64 | string | []string | [2]float64](b *tab, script string) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	if err != nil {
		b.Fatalf("%s: %v", script, err)
	}
	return value
}

// all returns a property of each element that matches.
func (b *tab) all(selector, property string) []string {
	b.Helper()
	return evaluate[[]string](b, fmt.Sprintf(`[...document.querySelectorAll(%q)].map((e) => String(e.%s))`, selector, property))
}

func (b *tab) text(selector string) string {
	b.Helper()
	return strings.Join(b.all(selector, "innerText"), "\n")
}

func (b *tab) wantText(selector string, phrases ...string) {
	b.Helper()
	text := b.text(selector)
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			b.Errorf("%s lacks %q:\n%s", selector, phrase, text)
		}
	}
}

// wantRepaint wants the steps to change the picture on a canvas.
func (b *tab) wantRepaint(canvas, cause string, steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	before := b.all(canvas, "toDataURL()")[0]
	if b.do(steps...); b.all(canvas, "toDataURL()")[0] == before {
		b.Errorf("%s left %s as it was", cause, canvas)
	}
}

// mapCenter scrolls to the map, and returns its middle on the screen.
func (b *tab) mapCenter() (x, y float64) {
	b.Helper()
	at := evaluate[[2]float64](b, `{ const map = document.querySelector("#map"); map.scrollIntoView({block: "center"});
		const box = map.getBoundingClientRect(); [box.left + box.width / 2, box.top + box.height / 2] }`)
	return at[0], at[1]
}

func (b *tab) wantToFitAPhone() {
	b.Helper()
	const width = 360
	b.do(chromedp.EmulateViewport(width, 740))
	if wide := evaluate[int](b, `document.documentElement.scrollWidth`); wide > width {
		b.Errorf("%s is %d pixels wide on a phone of %d", b.text("h1"), wide, width)
	}
	b.do(chromedp.EmulateViewport(1280, 900))
}
