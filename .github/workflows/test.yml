# Runs all checks on Debian, and the tests on each system. For a tag, it also attaches each system's binary to a release.
name: test

on:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # The script installs s3270, tshark and the other programs that the tests compare with.
  checks:
    runs-on: ubuntu-24.04
    container: rust:1-bookworm
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
        with:
          # The library is compared with its last release.
          fetch-depth: 0
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: git config --global --add safe.directory "$PWD" && .ci/run

  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest Linux gives the binary that runs on the most systems.
          - runner: ubuntu-24.04
            binary: dissect3270
          - runner: windows-latest
            binary: dissect3270.exe
            # So that it needs no Visual C++ runtime.
            rustflags: -C target-feature=+crt-static
          - runner: macos-latest
            binary: dissect3270
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    env:
      RUSTFLAGS: ${{ matrix.rustflags }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal && rustup default stable
      - run: cargo test --locked
      # Most users of `record` have Windows, so there its tests against OpenSSL may not be skipped.
      - if: runner.os == 'Windows'
        env:
          DISSECT3270_REQUIRE_ORACLES: 1
        run: |
          cargo test --locked --test cli record:: -- --skip s3270
      - if: github.ref_type == 'tag'
        env:
          BINARY: ${{ matrix.binary }}
        run: |
          cargo build --locked --release
          name=dissect3270-$GITHUB_REF_NAME-$(rustc -vV | sed -n 's/^host: //p')
          mkdir -p "$name" archives
          cp -R "target/release/$BINARY" README.md LICENSE-* docs captures "$name"
          if [[ $RUNNER_OS == Windows ]]; then 7z a "archives/$name.zip" "$name"; else tar czf "archives/$name.tar.gz" "$name"; fi
      - if: github.ref_type == 'tag'
        uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.runner }}
          path: archives

  release:
    if: github.ref_type == 'tag'
    needs: [checks, test]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: |
          sha256sum dissect3270-* >SHA256SUMS
          gh release view "$GITHUB_REF_NAME" >/dev/null || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" --clobber dissect3270-* SHA256SUMS
