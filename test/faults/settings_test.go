package faults

import "testing"

func TestSettings(t *testing.T) {
	try(t, []trial{
		{"config-no-break-space", "plan --config c.yaml", 0, func(o *outcome) { o.near("budget", o.plan().Params.Budget, 20) }},
	})
}
