#!/usr/bin/env bash
# Builds for 64-bit ARM, and runs the kernel suite under qemu. That checks results, and not speed.
# A full run also builds the command, and holds it against another build.
# Usage: test-arm.sh STAMPFOLD     (an x86-64 build; needs rustup or Debian, and root or sudo)
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
stampfold=$(realpath "${1:?usage: test-arm.sh STAMPFOLD}")
cd "$(dirname "$0")/.."
need_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
target=aarch64-unknown-linux-gnu
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}/arm

# Where rustup has no standard library for ARM, Debian's compiler and its library are unpacked beside the build.
if ! has_rust_target $target; then
    as_root "${apt_turn[@]}" dpkg --add-architecture arm64
    use_debian_rust "$CARGO_TARGET_DIR/debian" LIBRARY:arm64 libstd-rust-web-dev:arm64
fi
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc QEMU_LD_PREFIX=/usr/aarch64-linux-gnu
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-aarch64 CARGO_PROFILE_DEV_DEBUG=false

STAMPFOLD_REQUIRE_KERNEL=neon cargo test --locked --target $target --lib -- kernel::tests::neon codec::tests
$FULL_RUN || exit 0

# With an example, the dependencies have the features of the tests, and are not built again.
cargo build --locked --target $target --bin stampfold --example count_batches
arm=(qemu-aarch64 "$CARGO_TARGET_DIR/$target/debug/stampfold" --quiet)
"${arm[@]}" --version | grep "neon kernel"

# The hot loops are the functions that the back end enables. Their shuffles and compares must be vector instructions.
assembly=$CARGO_TARGET_DIR/stampfold.s
aarch64-linux-gnu-objdump --disassemble --demangle "${arm[1]}" | awk '/^[0-9a-f]+ </ { keep = /Neon.*enable/ } keep' >"$assembly"
for instruction in tbl cmeq addp; do
    grep -cE "\s$instruction\s+v[0-9]+\.16b" "$assembly" | sed "s/$/ $instruction of 16 bytes in the NEON kernel/" ||
        fail "the NEON kernel has no $instruction"
done

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
for piles in "foldings 13" "meanders 34 --limit 100000"; do
    read -ra words <<<"$piles"
    "${arm[@]}" generate "${words[@]}" -o "$scratch/arm.fold" --force
    "${arm[@]}" verify "$scratch/arm.fold" --deep
    "$stampfold" --quiet generate "${words[@]}" -o "$scratch/x86.fold" --force
    cmp "$scratch/arm.fold" "$scratch/x86.fold"
done
"${arm[@]}" terms A000682 --to 32 | cmp - <("$stampfold" terms A000682 --to 32)
echo "arm: the same bytes and terms as on x86-64"
