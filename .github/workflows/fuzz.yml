name: fuzz

on:
  pull_request:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  fuzz:
    runs-on: ubuntu-latest
    timeout-minutes: 180
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install nightly --profile minimal
      - run: cargo install cargo-fuzz --locked
      # A cache entry cannot change, so each run saves a new one and restores the latest.
      - uses: actions/cache/restore@v4
        with:
          path: fuzz/work
          key: fuzz-corpus-${{ github.run_id }}
          restore-keys: fuzz-corpus-
      - run: fuzz/run ${{ github.event_name == 'pull_request' && 30 || 1200 }}
      - uses: actions/cache/save@v4
        if: always() && github.event_name != 'pull_request'
        with:
          path: fuzz/work
          key: fuzz-corpus-${{ github.run_id }}
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: failing-inputs
          path: fuzz/artifacts
