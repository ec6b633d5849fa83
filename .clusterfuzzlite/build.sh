#!/usr/bin/env bash
# Puts a binary for each group of fuzz targets in $OUT, with its seeds and options.
# It runs in the project's top folder.
set -euo pipefail

cargo fuzz build --release --debug-assertions --codegen-units 16 any
python3 fuzz/package "${CARGO_TARGET_DIR:-fuzz/target}/$(rustc -vV | sed -n 's/^host: //p')/release/any" "$OUT"
