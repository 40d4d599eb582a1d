name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 30
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates
      - uses: actions/checkout@v6
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  gate:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 45
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates
      - uses: actions/checkout@v6
        with:
          # HEAD is the pull request merged into its base, so HEAD^1 is that base. The event's base.sha may be older.
          fetch-depth: 2
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: scripts/require.sh --list build counters counts | xargs apt-get install -y --no-install-recommends
      - run: git show 'HEAD^1:scripts/require.sh' | bash -s -- --list build | xargs -r apt-get install -y --no-install-recommends
      - run: make regress BASE='HEAD^1' MEASURE=both
      - if: always()
        run: cat results/regress/compare.md >> "$GITHUB_STEP_SUMMARY"
      - if: always()
        uses: actions/upload-artifact@v7
        with:
          name: gate
          path: results/regress
