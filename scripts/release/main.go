// Command release builds an archive of rsuplan for each system, and a list of their checksums.
// Run it from the top of the checkout:
//
//	go run ./scripts/release -version v1.0.0
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"rsuplan/internal/fileio/atomicfile"
)

const (
	program    = "./cmd/rsuplan"
	allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"
)

type release struct {
	version, out, targets string
	trimPath              bool
}

func main() {
	var r release
	flag.StringVar(&r.version, "version", "", "the version to stamp (default: what git describe says)")
	flag.StringVar(&r.out, "out", "dist", "the folder to write to")
	flag.StringVar(&r.targets, "targets", allTargets, "the systems to build for")
	flag.BoolVar(&r.trimPath, "trimpath", true, "leave this machine's paths out; without it, the build cache of go test is reused")
	flag.Parse()
	if err := r.run(); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func (r release) run() error {
	if _, err := os.Stat(program); err != nil {
		return errors.New("run this from the top of the checkout")
	}
	if r.version == "" {
		described, err := output(nil, "git", "describe", "--tags", "--always", "--dirty")
		if err != nil {
			return fmt.Errorf("give -version: %w", err)
		}
		r.version = strings.TrimSpace(described)
	}
	if !regexp.MustCompile(`^[\w.+-]+$`).MatchString(r.version) {
		return fmt.Errorf("version %q cannot be part of a file name; give one such as v1.0.0", r.version)
	}
	manual, err := readManual(os.DirFS("."))
	if err != nil {
		return err
	}
	var files atomicfile.Set
	defer files.Discard()
	var sums []byte
	for target := range strings.SplitSeq(r.targets, ",") {
		fmt.Fprintln(os.Stderr, "building", target)
		name, archive, err := r.archive(target, manual)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := files.Add(filepath.Join(r.out, name), atomicfile.Bytes(archive)); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	if err := files.Add(filepath.Join(r.out, "SHA256SUMS"), atomicfile.Bytes(sums)); err != nil {
		return err
	}
	if err := files.Commit(); err != nil {
		return err
	}
	_, err = os.Stdout.Write(sums)
	return err
}

func (r release) archive(target string, manual []member) (name string, archive []byte, err error) {
	system, processor, found := strings.Cut(target, "/")
	if !found {
		return "", nil, errors.New("a target is written as in linux/amd64")
	}
	env := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor}
	binary, err := r.build(env)
	if err != nil {
		return "", nil, err
	}
	licences, err := readLicences(env)
	if err != nil {
		return "", nil, err
	}
	folder := fmt.Sprintf("rsuplan-%s-%s-%s", r.version, system, processor)
	members := append([]member{{"rsuplan", binary, 0o755}, licences}, manual...)
	if system == "windows" {
		members[0].name += ".exe"
		archive, err = packZip(folder, members)
		return folder + ".zip", archive, err
	}
	archive, err = packTar(folder, members)
	return folder + ".tar.gz", archive, err
}

func (r release) build(env []string) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "rsuplan-release-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	binary := filepath.Join(scratch, "rsuplan")
	_, err = output(env, "go", "build", fmt.Sprintf("-trimpath=%t", r.trimPath),
		"-ldflags", "-s -w -X main.version="+r.version, "-o", binary, program)
	if err != nil {
		return nil, err
	}
	return os.ReadFile(binary)
}

func output(env []string, name string, args ...string) (string, error) {
	command := exec.Command(name, args...)
	command.Env, command.Stderr = append(os.Environ(), env...), os.Stderr
	text, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", name, args[0], err)
	}
	return string(text), nil
}
