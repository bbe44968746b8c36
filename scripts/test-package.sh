#!/usr/bin/env bash
# Installs the command outside the checkout, from its package and from a git URL, and runs the main job with each.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/common.sh
source scripts/common.sh
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# `cargo install` moves the program out of its build folder, so that must not be the folder of the checkout's own build.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target}/installs
# Only the packaging is in question, so the builds are not optimised.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16

# Installing from the package below is the verification. The manifest names no repository yet, and cargo warns of that.
cargo package --locked --no-verify 2>&1 | tee "$scratch/log"
! grep '^warning' "$scratch/log" | grep -v 'no documentation, homepage or repository' || fail "cargo package warns"
name=stampfold-$(cargo pkgid | sed 's/.*[#@]//')
package=$CARGO_TARGET_DIR/package/$name.crate
# The sources, tests, docs and notices take about 950 kB. The limit is there to catch a stray dataset or picture.
(($(wc -c <"$package") < 1100000)) || fail "the package has grown past 1.1 MB"

cd "$scratch"
tar -xzf "$package"
cargo install --quiet --locked --root from-package --path "$name"
cargo install --quiet --locked --root from-git --git "file://$checkout" --rev "$(git -C "$checkout" rev-parse HEAD)"
for root in from-package from-git; do
    "$root/bin/stampfold" generate foldings 13 -o foldings-13.fold
    "$root/bin/stampfold" verify foldings-13.fold | grep "ok: 485,914 piles"
    rm foldings-13.fold
    "$root/bin/stampfold" licenses | grep "Bitstream Vera Fonts Copyright"
done
echo "package: both installs ran the main job"
