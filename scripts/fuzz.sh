#!/usr/bin/env bash
# Fuzzes each reader of what users write. It needs cargo-fuzz: cargo install cargo-fuzz --locked
# Usage: fuzz.sh SECONDS_EACH [TARGET...]
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:?usage: fuzz.sh SECONDS_EACH [TARGET...]}
shift
# cargo-fuzz passes flags that only a nightly compiler takes. The readers are safe Rust, so they need no sanitiser.
export RUSTC_BOOTSTRAP=1
targets=("$@")
((${#targets[@]})) || mapfile -t targets < <(cargo fuzz list --fuzz-dir .ci/fuzz)
for target in "${targets[@]}"; do
    cargo fuzz run --fuzz-dir .ci/fuzz --sanitizer none --debug-assertions "$target" -- \
        -max_total_time="$seconds" -max_len=20000 -timeout=20 -dict=.ci/fuzz/words.dict
done
