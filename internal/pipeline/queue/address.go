package queue

import (
	"cmp"
	"strings"
)

const taskPrefix = "rsuplan.task."

// FirstRelease stands for the build of the first release. Its subjects have no token for the build, so
// its workers never see a later build's tasks, and no filter matches its tasks unless it names it.
const FirstRelease = "first"

// Address places a task in the stream. Each field is one token of a subject, so none may hold a
// user's text. In a filter, an empty field matches anything.
type Address struct {
	Build string `json:"build,omitempty"`
	Role  string `json:"role,omitempty"`
	Run   string `json:"run,omitempty"`
	Group string `json:"group,omitempty"`
	ID    string `json:"id,omitempty"`
}

func (a Address) join(separator, wildcard string) string {
	tokens := []string{a.Build, a.Role, a.Run, a.Group, a.ID}
	if a.Build == FirstRelease {
		tokens = tokens[1:]
	}
	for i, token := range tokens {
		tokens[i] = cmp.Or(token, wildcard)
	}
	return strings.Join(tokens, separator)
}

func (a Address) subject() string { return taskPrefix + a.join(".", "*") }

func (a Address) consumerName() string { return a.join("_", "all") }

func parseAddress(subject string) Address {
	tokens := [5]string{FirstRelease}
	given := strings.Split(strings.TrimPrefix(subject, taskPrefix), ".")
	copy(tokens[max(len(tokens)-len(given), 0):], given)
	return Address{Build: tokens[0], Role: tokens[1], Run: tokens[2], Group: tokens[3], ID: tokens[4]}
}
