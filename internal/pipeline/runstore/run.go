// Package runstore is the pipeline's view of the store: what a run is, what has come of it, and the
// key and format of every object.
package runstore

import (
	"crypto/rand"
	"regexp"
	"slices"
	"strings"
	"time"

	"rsuplan/internal/config"
	"rsuplan/internal/source"
)

// Run is a submitted region, with every file replaced by the hash of its content. It changes only
// when it is moved to another build.
type Run struct {
	ID string `json:"id"`
	// Build made the keys, and only its workers may fill them. It is empty for the first release.
	Build     string    `json:"build,omitempty"`
	Title     string    `json:"title,omitempty"`
	Submitted time.Time `json:"submitted"`
	// Parent is the traceparent of the run's first span, and TraceID its trace if that is recorded.
	Parent  string `json:"traceparent,omitempty"`
	TraceID string `json:"trace_id,omitempty"`
	Goal    Goal   `json:"goal"`
	Cities  []City `json:"cities"`
	// SharedBudgets are as in [config.Region].
	SharedBudgets map[int]float64 `json:"shared_budgets,omitempty"`
}

// Shares reports whether the cities share one budget in a scenario.
func (r *Run) Shares(scenario int) bool {
	_, shared := r.SharedBudgets[scenario]
	return shared
}

// Goal is what a run is to leave.
type Goal string

// The goals of a run.
const (
	// GoalRegion is a plan for each city and scenario, with a summary.
	GoalRegion Goal = "region"
	// GoalPlan is one plan, and no summary.
	GoalPlan Goal = "plan"
	// GoalGrid is one gridded city; its one scenario only stands for that.
	GoalGrid Goal = "grid"
)

// City is one city of a run.
type City struct {
	Name string `json:"name"`
	// Parent and TraceID are as a run's, if the run is so large that each city has a trace of its own.
	Parent  string `json:"traceparent,omitempty"`
	TraceID string `json:"trace_id,omitempty"`
	// Key is where the gridded city is stored.
	Key      string      `json:"key"`
	Settings config.City `json:"settings"`
	// Sources are what the gridder needs, in order, and then the places that scenarios name.
	Sources   []Source   `json:"sources"`
	Scenarios []Scenario `json:"scenarios"`
}

// Source is one ingest task.
type Source struct {
	Key     string         `json:"key"`
	Request source.Request `json:"request"`
	// Hashes are the SHA-256 of each of Request.Files.
	Hashes []string `json:"hashes"`
}

// Scenario is one plan to make for a city.
type Scenario struct {
	Name string `json:"name"`
	// Key is where the solver's answer is stored.
	Key      string          `json:"key"`
	Settings config.Scenario `json:"settings"`
	// Places are the keys of each of [config.Scenario.Files]; each may be empty.
	Places [config.ScenarioFiles]string `json:"places"`
}

// Target is one city under one scenario, by their positions in a run.
type Target struct {
	City, Scenario int
}

// Targets lists every plan of the run, in the region's order.
func (r *Run) Targets() []Target {
	var targets []Target
	for c, city := range r.Cities {
		for s := range city.Scenarios {
			targets = append(targets, Target{c, s})
		}
	}
	return targets
}

// Names returns what the user calls a target.
func (r *Run) Names(t Target) (city, scenario string) {
	return r.Cities[t.City].Name, r.Cities[t.City].Scenarios[t.Scenario].Name
}

// Dir is the folder of a target's files, relative to the run's.
func (r *Run) Dir(t Target) string {
	city, scenario := r.Names(t)
	return config.Folder(city) + "/" + config.Folder(scenario)
}

// ForGrid reports whether the gridder needs the source; otherwise only some scenarios do.
func (s Source) ForGrid() bool {
	return s.Request.Kind != source.KindPlaces && s.Request.Kind != source.KindDistricts
}

// Needs reports whether the scenario cannot be planned without the source.
func (s Scenario) Needs(src Source) bool {
	return src.ForGrid() || slices.Contains(s.Places[:], src.Key)
}

const idLength = len("20060102-150405-abcd2345")

// NewID returns a run id that sorts by time.
func NewID(now time.Time) string { return now.UTC().Format("20060102-150405-") + Nonce() }

// Nonce returns a short random word that is safe in keys and subjects.
func Nonce() string { return strings.ToLower(rand.Text()[:8]) }

// IsID reports whether text has the form of a run id, and so is safe in keys and subjects.
func IsID(text string) bool {
	matches, _ := regexp.MatchString(`^\d{8}-\d{6}-[a-z0-9]{8}$`, text)
	return matches
}
