# Drops from ClusterFuzzLite's corpus the inputs that reach nothing new, so that each night starts
# quickly. Then it stores which files each group reaches.
name: prune

on:
  schedule:
    - cron: "17 12 * * *"
  workflow_dispatch:

permissions:
  actions: read
  contents: read

jobs:
  # Each group has 15 minutes at most, and takes only what it needs.
  prune:
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: prune
      seconds: 10800

  coverage:
    needs: prune
    uses: ./.github/workflows/clusterfuzzlite.yml
    with:
      mode: coverage
