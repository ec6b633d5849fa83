name: fuzz

on:
  pull_request:
  push:
    branches: [main]
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  actions: read
  contents: read

jobs:
  # Runs the groups that reach a changed file, by the coverage that prune.yml has stored.
  changed-code:
    if: github.event_name == 'pull_request'
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: code-change
      seconds: 900

  # With a build of main, a pull request fails only for a fault that it brings.
  build:
    if: github.event_name == 'push'
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: build

  all-code:
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: batch
      seconds: 14400
