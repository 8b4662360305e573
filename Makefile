# The everyday commands. PKG narrows the tests and the linter: make test PKG=./model
PKG ?= ./...
export CGO_ENABLED := 0

.PHONY: help build demo test test-full lint fmt api generate check ci bench

help: ## list these commands
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-10s %s\n", $$1, $$2 }' Makefile

build: ## build ./rsuplan
	go build -o rsuplan ./cmd/rsuplan

demo: ## plan the invented town, into ./rsuplan-demo
	go run ./cmd/rsuplan demo

test: ## run the tests that need only Go
	go test $(PKG)

test-full: ## run the slow tests too; needs ../shared and the programs that .ci/run installs
	tools=$$(scripts/install-tools nats-server versitygw jaeger) && PATH="$$tools:$$PATH" RSUPLAN_TEST_FULL=1 go test -timeout 30m $(PKG)

lint: ## run golangci-lint, building it if need be
	tools=$$(scripts/install-tools golangci-lint) && "$$tools/golangci-lint" run $(PKG)

fmt: ## format the Go files
	go fmt $(PKG)

api: ## compare the exported API with the first release's
	scripts/check-api

generate: ## write the vector kernels' assembly again
	go generate ./internal/solver/kernel

check: ## run every check that needs only Go, as the GitHub workflow does
	bash .ci/run go

ci: ## run every check; needs Debian, root, Docker and ../shared
	bash .ci/run

bench: ## rerun the benchmarks; needs ../shared and an idle machine
	go run ./bench
