#!/usr/bin/env bash
# Runs clippy for Apple silicon on the library, the command, the tests and the Python binding. Nothing is linked or run.
# Usage: check-macos.sh     (needs rustup or Debian, and root or sudo)
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
source scripts/common.sh
target=aarch64-apple-darwin
builds=${CARGO_TARGET_DIR:-$PWD/target}
export CARGO_TARGET_DIR=$builds/macos PYO3_NO_PYTHON=1

clippy=(cargo clippy)
if ! has_rust_target $target; then
    use_rust_source "$builds"
    # Clippy must be of the same build as the compiler.
    clippy=("$(dirname "$RUSTC")/cargo-clippy" clippy)
fi
"${clippy[@]}" --locked --target $target --workspace --all-targets -- -D warnings
echo "macos: clippy passes"
