package layers

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"rsuplan/internal/testkit"
)

// The compiler fuses a product and a sum on arm64, even across an inlined call, and the result is rounded otherwise.
func TestTheSolverHasNoFusedMultiplyAdd(t *testing.T) {
	testkit.Full(t)
	build := exec.CommandContext(t.Context(), "go", "build", "-trimpath", "-gcflags=-S",
		"./model", "./aggregator", "./pathworker", "./coverworker/...", "./internal/solver/...")
	build.Dir, build.Env = testkit.Root(), append(os.Environ(), "GOARCH=arm64")
	listing, err := build.CombinedOutput()
	if err != nil || !strings.Contains(string(listing), "\tFMULD\t") {
		t.Fatalf("no listing: %v\n%.2000s", err, listing)
	}
	// These are exact products, so fusing changes nothing.
	exact := regexp.MustCompile(`\+ ?random\.Float64\(\)|Horizon\(\)`)
	for _, at := range regexp.MustCompile(`\(rsuplan/(\S+):(\d+)\)\tFN?M(?:ADD|SUB)`).FindAllStringSubmatch(string(listing), -1) {
		source, err := os.ReadFile(filepath.Join(testkit.Root(), at[1]))
		if err != nil {
			t.Fatal(err)
		}
		number, _ := strconv.Atoi(at[2])
		if line := strings.Split(string(source), "\n")[number-1]; !exact.MatchString(line) && !strings.Contains(at[1], "solvetest") {
			t.Errorf("%s:%d: convert the product before adding it: %s", at[1], number, strings.TrimSpace(line))
		}
	}
}
