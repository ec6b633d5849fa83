# Drops from ClusterFuzzLite's corpus the inputs that reach nothing new, so that each night starts quickly.
name: prune

on:
  schedule:
    - cron: "17 12 * * *"
  workflow_dispatch:

permissions:
  actions: read
  contents: read

jobs:
  prune:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: google/clusterfuzzlite/actions/build_fuzzers@v1
        with:
          language: rust
      - uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          language: rust
          github-token: ${{ github.token }}
          mode: prune
          fuzz-seconds: 1800
