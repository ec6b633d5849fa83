# One run of ClusterFuzzLite, for fuzz.yml and prune.yml. It keeps the corpus, builds, coverage and
# any failing input as artifacts, which later runs fetch with the token.
name: clusterfuzzlite

on:
  workflow_call:
    inputs:
      mode:
        description: code-change, batch, prune or coverage; or build, which only keeps the binaries
        type: string
        required: true
      seconds:
        description: The time, which the groups of fuzz/targets.txt share equally
        type: number
        default: 600

permissions:
  actions: read
  contents: read

jobs:
  run:
    runs-on: ubuntu-24.04
    timeout-minutes: 350
    env:
      SANITIZER: ${{ inputs.mode == 'coverage' && 'coverage' || 'address' }}
    steps:
      - uses: google/clusterfuzzlite/actions/build_fuzzers@v1
        with:
          language: rust
          sanitizer: ${{ env.SANITIZER }}
          github-token: ${{ github.token }}
          upload-build: ${{ inputs.mode == 'build' }}
      # ClusterFuzzLite passes over a seed archive once its stored corpus has more than five inputs.
      # It downloads that corpus into these folders, and keeps what is already there.
      - name: Add the seeds to the stored corpus
        if: inputs.mode != 'build'
        run: |
          mkdir -p cifuzz-corpus
          for archive in build-out/*_seed_corpus.zip; do
            unzip -qo "$archive" -d "cifuzz-corpus/$(basename "$archive" _seed_corpus.zip)"
          done
      - if: inputs.mode != 'build'
        uses: google/clusterfuzzlite/actions/run_fuzzers@v1
        with:
          language: rust
          sanitizer: ${{ env.SANITIZER }}
          github-token: ${{ github.token }}
          mode: ${{ inputs.mode }}
          fuzz-seconds: ${{ inputs.seconds }}
          parallel-fuzzing: true
