#!/usr/bin/env bash
# Builds for Windows, and runs the integration tests under wine. Then holds that program against a Linux one: their output and
# their files must be the same, and each must finish what the other began.
# Usage: test-windows.sh STAMPFOLD [FILTER]     (a Linux build; needs Debian or Ubuntu, and root or sudo)
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
stampfold=$(realpath "${1:?usage: test-windows.sh STAMPFOLD [FILTER]}")
cd "$(dirname "$0")/.."
need_packages gcc-mingw-w64-x86-64-win32 wine64 wine
target=x86_64-pc-windows-gnu
builds=${CARGO_TARGET_DIR:-$PWD/target}
export CARGO_TARGET_DIR=$builds/windows

if ! has_rust_target $target; then
    use_rust_source "$builds"
    # The linker also needs two start-up objects, which cargo does not build.
    libraries=$(dirname "$RUSTC")/../lib/rustlib
    mkdir -p "$libraries/$target/lib"
    for object in rsbegin rsend; do
        [[ -f $libraries/$target/lib/$object.o ]] || "$RUSTC" --target $target --emit=obj -Cpanic=abort -O \
            -o "$libraries/$target/lib/$object.o" "$libraries/src/rust/library/rtstartup/$object.rs"
    done
fi

# Wine takes the encoding of file names from the locale.
export WINEPREFIX=$CARGO_TARGET_DIR/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree=;mshtml=" LC_ALL=C.UTF-8
scratch=$(mktemp -d)
trap 'wineserver --kill; rm -rf "$scratch"' EXIT
mkdir -p "$WINEPREFIX"
# A server that stays, and that holds no pipe of ours, saves seconds on each call.
wineserver --persistent </dev/null >/dev/null 2>&1
wineboot --init </dev/null >/dev/null 2>&1

# Wine 8 lacks the library that Rust takes its random numbers from.
random=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[[ -f $random ]] || x86_64-w64-mingw32-gcc -xc - -shared -ladvapi32 -o "$random" <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return RtlGenRandom(bytes, count); }
C

CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine cargo test --locked --target $target --test it -- "${@:2}"

linux() { "$stampfold" --quiet "$@"; }
windows() { wine "$CARGO_TARGET_DIR/$target/debug/stampfold.exe" --quiet "$@"; }
cd "$scratch"

while read -ra words; do
    linux "${words[@]}" >linux.out </dev/null
    windows "${words[@]}" >windows.out </dev/null
    cmp linux.out windows.out || fail "the outputs differ: ${words[*]}"
done <<'COMMANDS'
list foldings 12
list semi-meanders 14 --format packed
list meanders 33 --from 1e12 --limit 1e5 --format moves
list closed-meanders 14 --format bytes --inverse
sample foldings 24 --count 1000 --seed 1
tally foldings 13 --by first,creases
terms A000682 --to 34 --memory 20M
draw meanders 7 --river
COMMANDS

for name in piles.fold piles.npy piles.txt; do
    linux generate foldings 13 -o "linux-$name"
    windows generate foldings 13 -o "Z:${scratch//\//\\}\\Fält 折 $name"
    cmp "linux-$name" "Fält 折 $name"
done

# Kills a run once it has saved its progress. Its lock goes too, as the other side would take it for that of another
# machine, and wait for half a minute.
begin_and_kill() {
    local side=$1 saved=$2 pattern=$3 process
    shift 3
    if [[ $side == linux ]]; then
        "$stampfold" --quiet "$@" >/dev/null &
    else
        wine "$CARGO_TARGET_DIR/$target/debug/stampfold.exe" --quiet "$@" >/dev/null &
    fi
    process=$!
    wait_until 120 grep -qsE "$pattern" "$saved"
    kill -KILL $process
    wait $process 2>/dev/null || true
    [[ -f $saved ]] || fail "it ended before it could be killed: $*"
    rm -rf "$(dirname "$saved")"/*lock.*
}

for sides in "linux windows" "windows linux"; do
    read -r first second <<<"$sides"
    mkdir "$first-first" && cd "$first-first"

    # GenR is slow enough to be caught part way.
    begin_and_kill "$first" a.fold.partial/state.json '"records":[1-9]' generate foldings 17 -o a.fold --algorithm genr --threads 1
    "$second" generate foldings 17 -o a.fold
    linux verify a.fold --deep | grep "the whole listing"
    rm a.fold

    "$first" plan foldings 13 parts >/dev/null
    "$first" work parts --shard 0/2
    "$second" work parts --shard 1/2
    "$second" merge parts -o merged.fold
    cmp merged.fold ../linux-piles.fold
    "$first" status parts --verify | grep -q "complete  *true" || fail "$first does not know the merge of $second"

    for work in "terms A000682 --to 36" "tally foldings 13 --by descents"; do
        read -ra words <<<"$work"
        "$first" "${words[@]}" --work-dir "${words[0]}" --shard 0/2
        "$second" status "${words[0]}" | grep -q "missing  *shard 1" || fail "$second does not see the shard of $first"
        "$second" "${words[@]}" --work-dir "${words[0]}" | cmp - <(linux "${words[@]}")
    done
    cd ..
done
echo "windows: the same bytes as on Linux, and each side finishes the other's runs"
