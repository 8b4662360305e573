//go:build linux && amd64 && !noasm

package kernel

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"rsuplan/internal/testkit"
)

func TestNEONPassesTheseTestsUnderEmulation(t *testing.T) {
	testkit.Full(t)
	run := exec.CommandContext(t.Context(), testkit.Program(t, "go"), "test", "-v", "-count=1", "-vet=asmdecl", "-exec", testkit.Program(t, "qemu-aarch64"), ".")
	run.Env = append(os.Environ(), "GOARCH=arm64", "CGO_ENABLED=0")
	output, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	for _, test := range []string{"TestEverySetGivesTheTwinsBytes", "TestWordKernelsMatchTheirDefinitions", "TestAnIndexOutsideThePlanePanics"} {
		if !strings.Contains(string(output), "--- PASS: "+test+"/neon") {
			t.Errorf("%s did not try the NEON kernels:\n%s", test, output)
		}
	}
}
