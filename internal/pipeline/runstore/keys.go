package runstore

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"path"

	"rsuplan/internal/city"
	"rsuplan/internal/pipeline/store"
	"rsuplan/internal/solver/job"
	"rsuplan/internal/source"
)

const (
	cachePrefix      = "cache/"
	runsPrefix       = "runs/"
	openPrefix       = "open/"
	statePrefix      = "state/"
	plansPrefix      = "plans/"
	triesPrefix      = "tries/"
	submittingPrefix = "submitting/"
	pruningPrefix    = "pruning/"
	probeKey         = "probe"
)

// The formats of what can be built again.
var (
	SourceFormat  = store.Format{Name: "source", Version: source.Version}
	CityFormat    = store.Format{Name: "city", Version: city.Version}
	RequestFormat = store.Format{Name: "request", Version: 1}
	ResultFormat  = store.Format{Name: "result", Version: 1}
	SolvedFormat  = store.Format{Name: "solved", Version: 1}
)

// InputKey is where an uploaded file lies.
func InputKey(hash string) string { return cachePrefix + "inputs/" + hash }

// Identify sets the source's key from its files and settings, and the build that is to read them.
func (s *Source) Identify(build string) (err error) {
	s.Key, err = hashedKey(build, "sources", SourceFormat, s.Request, s.Hashes)
	return err
}

// Identify sets the keys of the city and its scenarios from their sources and settings. Names play
// no part.
func (c *City) Identify(build string) (err error) {
	var sources []string
	for _, src := range c.Sources {
		if src.ForGrid() {
			sources = append(sources, src.Key)
		}
	}
	c.Key, err = hashedKey(build, "cities", CityFormat, c.Settings, sources)
	for i := 0; i < len(c.Scenarios) && err == nil; i++ {
		s := &c.Scenarios[i]
		s.Key, err = hashedKey(build, "solved", SolvedFormat, s.Settings, append([]string{c.Key}, s.Places[:]...))
	}
	return err
}

// WithBudget returns a scenario that shares a budget, as it is with a part of that. Its key lies with the
// city's jobs, where a prune spares it.
func (c *City) WithBudget(scenario int, budget float64) Scenario {
	s := c.Scenarios[scenario]
	s.Settings.Budget, s.Key = budget, fmt.Sprintf("%s%s-%v", c.jobsPrefix(), path.Base(s.Key), budget)
	return s
}

func (r *Run) rekey(build string) error {
	r.Build = build
	for c := range r.Cities {
		city, renamed := &r.Cities[c], map[string]string{}
		for i, old := range city.Sources {
			if err := city.Sources[i].Identify(build); err != nil {
				return err
			}
			renamed[old.Key] = city.Sources[i].Key
		}
		for s, scenario := range city.Scenarios {
			for i, key := range scenario.Places {
				city.Scenarios[s].Places[i] = renamed[key]
			}
		}
		if err := city.Identify(build); err != nil {
			return err
		}
	}
	return nil
}

func hashedKey[Settings any](build, folder string, format store.Format, settings Settings, inputs []string) (string, error) {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %d %q\n", build, format.Version, inputs)
	if err := json.NewEncoder(hash).Encode(settings); err != nil {
		return "", fmt.Errorf("name the stored %s: %w", format.Name, err)
	}
	return cachePrefix + folder + "/" + hex.EncodeToString(hash.Sum(nil)[:16]), nil
}

// JobID names one of the city's jobs. It covers the city's key, and so the build.
func (c *City) JobID(j job.Job) string {
	hash := sha256.New()
	fmt.Fprintln(hash, j.Role, c.Key)
	hash.Write(j.Body)
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

// ResultKey is where the result of one of the city's jobs lies.
func (c *City) ResultKey(jobID string) string { return c.jobsPrefix() + jobID }

// RequestKey is where the body of a job lies, if it is too large for a message.
func (c *City) RequestKey(jobID string) string { return c.ResultKey(jobID) + "-request" }

func (c *City) jobsPrefix() string { return cachePrefix + "jobs/" + path.Base(c.Key) + "/" }

// FileKey is where a person finds one of a run's files, given its path within the run.
func FileKey(run, name string) string { return plansPrefix + run + "/" + name }

func outcomesPrefix(run string) string { return statePrefix + run + "/outcomes/" }

func outcomeKey(run string, t Target) string {
	return fmt.Sprintf("%s%d-%d", outcomesPrefix(run), t.City, t.Scenario)
}
