package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"rsuplan/internal/config/settings"
	"rsuplan/internal/fault"
	"rsuplan/internal/output/delay"
	"rsuplan/internal/output/export"
	"rsuplan/internal/pipeline"
)

func run(ctx context.Context, args ...string) (code int, stdout, stderr string) {
	var out, errs bytes.Buffer
	code = Program{Version: "v1.2.3", Stdout: &out, Stderr: &errs}.Run(ctx, args)
	return code, out.String(), errs.String()
}

func TestEveryHelpHasExamplesThatParse(t *testing.T) {
	for _, c := range commands() {
		code, help, _ := run(t.Context(), c.name, "--help")
		if code != exitDone || !strings.Contains(help, "Examples:\n  rsuplan "+c.name) || !strings.Contains(help, "--json") {
			t.Errorf("%s --help gave %d:\n%s", c.name, code, help)
		}
		if _, same, _ := run(t.Context(), "help", c.name); same != help {
			t.Errorf("help %s differs from %[1]s --help", c.name)
		}
		for _, example := range c.examples {
			line, _, _ := strings.Cut(example, " > ")
			bound := c.bind(Program{}, nil)
			if err := bound.ParseFlags(strings.Fields(line)[1:]); err != nil {
				t.Errorf("%s: %v", example, err)
			} else if err := bound.ValidateArgs(bound.Flags().Args()); err != nil {
				t.Errorf("%s: %v", example, err)
			}
		}
	}
}

// The settings know nothing of the packages that they configure, so they repeat these.
func TestSettingsAgreeWithWhatTheyConfigure(t *testing.T) {
	d := settings.Defaults()
	format, _ := settings.Lookup("format")
	for name, same := range map[string]bool{
		"roles":      slices.Equal(d.Worker.Roles, pipeline.Roles()),
		"format":     slices.Equal(format.Choices, export.Formats()),
		"trials":     d.Command.Trials == delay.DefaultTrials,
		"cache-size": d.Cluster.CacheBytes == pipeline.DefaultCacheBytes,
		"task-lease": d.Worker.Lease == pipeline.DefaultLease,
		"task-tries": d.Worker.Tries == pipeline.DefaultTries,
	} {
		if !same {
			t.Errorf("--%s disagrees", name)
		}
	}
}

func TestVersion(t *testing.T) {
	for _, arg := range []string{"version", "--version"} {
		if code, stdout, _ := run(t.Context(), arg); code != exitDone || !strings.HasPrefix(stdout, "rsuplan v1.2.3") {
			t.Errorf("%s gave %d, %q", arg, code, stdout)
		}
	}
	var info buildInfo
	if _, stdout, _ := run(t.Context(), "version", "--json"); json.Unmarshal([]byte(stdout), &info) != nil || info.Version != "v1.2.3" {
		t.Errorf("version --json gave %q", stdout)
	}
}

func TestCompletion(t *testing.T) {
	for _, shell := range completionCommand().operands {
		if code, script, _ := run(t.Context(), "completion", shell); code != exitDone || !strings.Contains(script, "__complete") {
			t.Errorf("completion %s gave %d", shell, code)
		}
	}
	for typed, want := range map[string]string{"ev": "evaluate\t", "plan --cost-tr": "--cost-transit\t", "plan --effort t": "thorough\n"} {
		if _, offered, _ := run(t.Context(), strings.Fields("__complete "+typed)...); !strings.Contains(offered, want) {
			t.Errorf("%q completes to %q", typed, offered)
		}
	}
}

func TestErrorsKeepSecrets(t *testing.T) {
	const secret = "hunter2-hunter2"
	for _, line := range []string{
		"worker --nats-tokne=" + secret,
		"worker -nats-token=" + secret,
		"status nats://admin:" + secret + "@127.0.0.1:1 --store " + t.TempDir(),
	} {
		if code, _, stderr := run(t.Context(), strings.Fields(line)...); code != exitBadInput || strings.Contains(stderr, secret) {
			t.Errorf("%s gave %d: %s", line, code, stderr)
		}
	}
}

type closedPipe struct{}

func (closedPipe) Write([]byte) (int, error) { return 0, errors.New("closed") }

func TestLostResultIsAFailure(t *testing.T) {
	for _, args := range [][]string{{"version"}, {"version", "--json"}} {
		var stderr bytes.Buffer
		if code := (Program{Stdout: closedPipe{}, Stderr: &stderr}).Run(t.Context(), args); code != exitFailed {
			t.Errorf("%q gave %d: %s", args, code, &stderr)
		}
	}
}

func TestVerdictOfARun(t *testing.T) {
	bad := fault.New("map.osm", "it is cut short", "download it again")
	status := func(state pipeline.State, dir string) *pipeline.Status {
		failed := pipeline.ScenarioStatus{Name: "day", State: pipeline.Failed, Cause: bad.Error(), Err: bad, Dir: dir}
		return &pipeline.Status{State: state, Plans: 2, Failed: 2, Cities: []pipeline.CityStatus{
			{Name: "porto", Scenarios: []pipeline.ScenarioStatus{failed, failed}},
		}}
	}
	if err := verdict(status(pipeline.Failed, "porto/day")); !errors.Is(err, errPartly) || strings.Count(err.Error(), "porto: map.osm") != 1 {
		t.Errorf("a region: %v", err)
	}
	if err := verdict(status(pipeline.Failed, ".")); !fault.IsInput(err) {
		t.Errorf("one city: %v", err)
	}
	for _, state := range []pipeline.State{pipeline.Running, pipeline.Cancelled} {
		if err := verdict(status(state, "porto/day")); err == nil || errors.Is(err, errPartly) || fault.IsInput(err) {
			t.Errorf("%s: %v", state, err)
		}
	}
}

func TestTableAlignsWideScripts(t *testing.T) {
	var out bytes.Buffer
	newTerminal(&out, nil).table("lr", [][]string{{"City", "Cost"}, {"東京都", "5"}, {"a\x1bb"}})
	if want := "  City    Cost\n  東京都     5\n  a\ufffdb\n"; out.String() != want {
		t.Errorf("got\n%swant\n%s", &out, want)
	}
}

func TestFoldIndentsAndKeepsLongWordsWhole(t *testing.T) {
	if got, want := fold("note: ", "one two a/long/path end", 14), "note: one two\n      a/long/path\n      end\n"; got != want {
		t.Errorf("got %q", got)
	}
}

func TestProgressOffATerminalIsAFewLines(t *testing.T) {
	var errs bytes.Buffer
	shown := newTerminal(nil, &errs).showProgress()
	for step := range 100 {
		shown.hear(pipeline.Event{City: "porto", State: pipeline.Running, Phase: fmt.Sprint("phase ", step%2), Step: step, Steps: 100, Plans: 1})
	}
	shown.stop()
	if want := "porto: phase 0\nporto: phase 1\n"; errs.String() != want {
		t.Errorf("got %q", &errs)
	}
}

func TestWarningOutlivesTheProgressBar(t *testing.T) {
	var errs bytes.Buffer
	shown := (&terminal{stderr: &errs, errWidth: 80}).showProgress()
	shown.hear(pipeline.Event{City: "porto", State: pipeline.Running, Phase: "routes", Step: 1, Steps: 4, Plans: 1})
	shown.hear(pipeline.Event{Warning: "no worker serves path"})
	shown.stop()
	if !strings.Contains(errs.String(), "warning: no worker serves path\n") {
		t.Errorf("got %q", &errs)
	}
}

func TestReadinessURL(t *testing.T) {
	for listen, want := range map[string]string{":81": "127.0.0.1:81", "0.0.0.0:81": "127.0.0.1:81", "[::1]:81": "[::1]:81"} {
		if got := readinessURL(listen); got != "http://"+want+"/readyz" {
			t.Errorf("%s gives %s", listen, got)
		}
	}
}
