# The checks of .ci/run that need only Go. The rest need real cities, whose licences keep them out of
# this repository.
name: check

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          # The exported API is compared with the first release's commit.
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-go@v5
        with:
          go-version: "1.26"
      - uses: actions/cache@v4
        with:
          path: ~/.cache/rsuplan-tools
          key: tools-${{ runner.os }}-${{ hashFiles('scripts/install-tools') }}
      - run: make check
