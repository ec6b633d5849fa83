#!/usr/bin/env bash
# Puts each fuzz target in $OUT, with its seeds and options under the names that ClusterFuzzLite looks for.
# It runs in the project's top folder.
set -euo pipefail

cargo fuzz build --release --debug-assertions --codegen-units 16
binaries=${CARGO_TARGET_DIR:-fuzz/target}/$(rustc -vV | sed -n 's/^host: //p')/release

cp fuzz/dictionaries/*.dict "$OUT"
for source in fuzz/targets/*.rs; do
    target=$(basename "$source" .rs)
    cp "$binaries/$target" "$OUT"
    find corpus -type f -path "*/$target/*" | zip --quiet --junk-paths "$OUT/${target}_seed_corpus.zip" -@
    {
        echo '[libfuzzer]'
        fuzz/options "$target" | tr ' ' '\n' | sed 's/^-//; s|fuzz/dictionaries/||'
    } >"$OUT/$target.options"
done
