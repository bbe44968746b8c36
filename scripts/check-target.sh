#!/usr/bin/env bash
# Runs clippy for another platform on the library, the command, the tests and the Python binding. Nothing is linked or run.
# Usage: check-target.sh TARGET     (a Rust target, such as aarch64-apple-darwin; needs rustup or Debian, and root or sudo)
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
source scripts/common.sh
target=${1:?usage: check-target.sh TARGET}
builds=${CARGO_TARGET_DIR:-$PWD/target}
export CARGO_TARGET_DIR=$builds/other-targets PYO3_NO_PYTHON=1
# The compiler calls MinGW's dlltool to describe the system's libraries.
[[ $target != *-windows-gnu ]] || need_packages binutils-mingw-w64-x86-64

clippy=(cargo clippy)
if ! has_rust_target "$target"; then
    use_rust_source "$builds"
    # Clippy must be of the same build as the compiler.
    clippy=("$(dirname "$RUSTC")/cargo-clippy" clippy)
fi
"${clippy[@]}" --locked --target "$target" --workspace --all-targets -- -D warnings
echo "$target: clippy passes"
