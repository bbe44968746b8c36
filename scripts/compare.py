#!/usr/bin/env python3
"""Measure stampfold against its peers and its targets, and print ratios from this one run.

The two sides of each ratio run in turns, and each side's time is its median. A peer is an executable
that reads "N TYPE" from standard input, as the C programs in the paper's appendices do.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PEER_TYPES = {"foldings": 1, "semi-meanders": 2}
# One buffer stays in the second-level cache. The other is as large as a job of `list` at n = 19.
STORE_BUFFERS = (128 << 10, 1216 << 10)
MAPFOLDING = """
import time
from mapFolding.basecamp import countMeanders
start = time.perf_counter()
term = countMeanders("semi", 36, "matrixPolars").totalMeanders
print(term, time.perf_counter() - start)
"""

Timer = Callable[[], float]


def measure(command: list[str], stdin: str = "") -> tuple[float, int]:
    """Returns seconds and peak resident bytes. The peak is never below this script's own size."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
    assert child.stdin is not None
    with child.stdin:
        child.stdin.write(stdin)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        raise subprocess.CalledProcessError(child.returncode, command)
    return time.perf_counter() - start, usage.ru_maxrss * 1024


def timer(command: list[str], stdin: str = "") -> Timer:
    return lambda: measure(command, stdin)[0]


def row(work: str, detail: str, value: float, unit: str, least: float | None = None, most: float | None = None) -> None:
    missed = (least is not None and value < least) or (most is not None and value > most)
    target = f"at least {least:g}" if least is not None else f"at most {most:g}" if most is not None else ""
    print(f"| {work} | {detail} | {value:.3g} {unit} | {target}{', **missed**' if missed else ''} |", flush=True)


@dataclass
class Comparison:
    stampfold: str
    geni: str
    geni_quiet: str
    mapfolding: str | None
    folder: Path
    rounds: int

    def command(self, arguments: str, threads: int = 2) -> list[str]:
        return [self.stampfold, "--quiet", "--threads", str(threads), *arguments.split()]

    def output(self, arguments: str) -> str:
        return subprocess.run(self.command(arguments), capture_output=True, text=True, check=True).stdout.strip()

    def ours(self, arguments: str, threads: int = 2) -> Timer:
        return timer(self.command(arguments, threads))

    def medians(self, *timers: Timer, rounds: int = 0) -> list[float]:
        turns = [[run() for run in timers] for _ in range(rounds or self.rounds)]
        return [statistics.median(times) for times in zip(*turns, strict=True)]

    def listed_bytes(self, kind: str, n: int) -> int:
        return int(self.output(f"count {kind} {n}")) * n

    def speed(self) -> None:
        bench = ["cargo", "bench", "--quiet", "--bench", "store_limit", "--"]

        def bare_stores(size: int, buffer: int) -> Timer:
            return lambda: size / float(subprocess.check_output([*bench, str(size), "2", str(buffer)], cwd=ROOT))

        for kind, target in (("foldings", 12), ("semi-meanders", 25)):
            work, size = f"list {kind} 19 --format bytes", self.listed_bytes(kind, 19)
            peer, two, one, portable, *limits = self.medians(
                timer([self.geni_quiet], f"19 {PEER_TYPES[kind]}"),
                self.ours(work),
                self.ours(work, 1),
                self.ours(f"{work} --kernel portable", 1),
                *(bare_stores(size, buffer) for buffer in STORE_BUFFERS),
            )
            row(f"`{work}`", f"{two:.3f} s; `geni-quiet` {peer:.2f} s", peer / two, "times as fast", least=target)
            for buffer, limit in zip(STORE_BUFFERS, limits, strict=True):
                detail = f"{limit:.3f} s, {size / limit / 1e9:.0f} GB/s"
                row(f"against bare stores into {buffer >> 10} KiB", detail, 100 * limit / two, "% of the limit")
            row("the same, against 1 thread", f"{one:.3f} s", one / two, "times as fast", least=1.8)
            row("portable, 1 thread, against `geni-quiet`", f"{portable:.3f} s", peer / portable, "times as fast", 1)
            if "avx512" in self.output("--version"):
                avx2, avx512 = self.medians(self.ours(f"{work} --kernel avx2"), self.ours(work))
                row("AVX2 against AVX-512", f"{avx2:.3f} s; {avx512:.3f} s", avx512 / avx2, "of its speed", least=0.5)
        peer, text = self.medians(timer([self.geni], "15 1"), self.ours("list foldings 15"))
        row("`list foldings 15`", f"{text:.4f} s; `geni` {peer:.2f} s", peer / text, "times as fast", least=300)
        self.against_bytes("open-meanders 19 --format bytes", "semi-meanders 19", most=2)
        for kind in PEER_TYPES:
            for n in (16, 20):
                self.against_bytes(f"{kind} {n} --format packed", f"{kind} {n}", most=1.25)

    def against_bytes(self, work: str, base: str, most: float) -> None:
        timers = self.ours(f"list {work}"), self.ours(f"list {base} --format bytes")
        ours, other = self.medians(*timers, rounds=3 * self.rounds)
        row(f"`list {work}`", f"{ours:.4f} s; {base} as bytes {other:.4f} s", ours / other, "times as long", most=most)

    def scaling(self) -> None:
        orders = (16, 17, 18, 22)
        for kind in PEER_TYPES:
            times = self.medians(*(self.ours(f"list {kind} {n} --format bytes") for n in orders))
            cost = {n: 1e12 * seconds / self.listed_bytes(kind, n) for n, seconds in zip(orders, times, strict=True)}
            for small, large in ((16, 17), (18, 22)):
                work, detail = f"{kind}, n = {large} against {small}", f"{cost[large]:.1f} ps; {cost[small]:.1f} ps"
                row(f"time a byte, {work}", detail, cost[large] / cost[small], "times as long", most=1.2)

    def disk(self) -> None:
        for n, merged_target, direct_target in ((18, 0.6, 0.85), (19, 0.8, 1)):
            with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
                file = Path(scratch) / "out"

                def then_delete(command: list[str], file: Path = file) -> Timer:
                    def run() -> float:
                        seconds = measure(command)[0]
                        file.unlink()
                        os.sync()
                        return seconds

                    return run

                planning = measure([*self.command(f"plan foldings {n}"), f"{scratch}/plan"])[0]
                size = 64 + self.listed_bytes("foldings", n) // n * ((5 * n + 7) // 8)
                dd = ["dd", "if=/dev/zero", f"of={file}", "bs=1M", f"count={size}", "iflag=count_bytes", "conv=fsync"]
                generate = [*self.command(f"generate foldings {n} -o"), str(file)]
                commands = [*dd, "status=none"], generate, [*generate, "--direct"]
                peer, merged, direct = self.medians(*map(then_delete, commands))
            work = f"`generate foldings {n}`"
            row(work, f"{merged:.2f} s; `dd` {peer:.2f} s", peer / merged, "of its rate", least=merged_target)
            row("the same with `--direct`", f"{direct:.2f} s", peer / direct, "of its rate", least=direct_target)
            row("`plan` for the same", f"{planning:.3f} s", 100 * planning / direct, "% of the run", most=2)

    def within(self, work: str, command: list[str], stdin: str, seconds: float, megabytes: int | None = None) -> None:
        runs = [measure(command, stdin) for _ in range(self.rounds)]
        row(work, "time", statistics.median(run[0] for run in runs), "s", most=seconds)
        if megabytes:
            row("the same", "peak memory", max(run[1] for run in runs) / 1e6, "MB", most=megabytes)

    def access(self) -> None:
        for n, seconds, megabytes in ((32, 0.2, None), (40, 5, 1000)):
            unrank = f"unrank semi-meanders {n} {int(self.output(f'count semi-meanders {n}')) * 5 // 7}"
            pile = self.output(unrank)
            self.within(f"`unrank semi-meanders {n}`", self.command(unrank), "", seconds, megabytes)
            self.within(f"`rank` at n = {n}", self.command("rank semi-meanders"), pile, seconds, megabytes)
        samples = "sample foldings 24 --count 1000000 --seed 1"
        self.within(f"`{samples}`", self.command(samples), "", 30)

    def counting(self) -> None:
        term_36, term_45 = "terms A000682 --to 36", "terms A000682 --to 45"
        if self.mapfolding:
            printed = subprocess.check_output(
                [self.mapfolding, "-Wignore", "-c", MAPFOLDING], text=True, cwd=tempfile.gettempdir()
            )
            term, peer = printed.split()[-2:]
            if term != self.output(term_36).split()[-1]:
                sys.exit(f"error: mapFolding gives {term} for term 36")
            (ours,) = self.medians(self.ours(term_36), rounds=5 * self.rounds)
            detail = f"{ours:.3f} s; mapFolding {float(peer):.1f} s"
            row(f"`{term_36}`", detail, float(peer) / ours, "times as fast", least=250)
        for work, megabytes in ((term_36, 40), (term_45, 700), (f"{term_45} --memory 200M", 200)):
            row(f"`{work}`", "peak memory", measure(self.command(work))[1] / 1e6, "MB", most=megabytes)
        with tempfile.TemporaryDirectory(dir=self.folder) as scratch:
            spill = self.command(f"{term_45} --memory 200M")
            free, spilled, kept = self.medians(self.ours(term_45), timer(spill), timer([*spill, "--work-dir", scratch]))
        row("term 45, `--memory 200M`", f"{spilled:.2f} s; in memory {free:.2f} s", spilled / free, "times", most=3)
        row("the same with `--work-dir`", f"{kept:.2f} s", kept / free, "times", most=3)


def main() -> None:
    sections = ["speed", "scaling", "disk", "access", "counting"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("geni", help="the paper's iterative program")
    parser.add_argument("geni_quiet", help="the same with its printing taken out")
    parser.add_argument("--mapfolding", metavar="PYTHON", help="a Python that has mapFolding 0.37 and polars")
    parser.add_argument("--stampfold", default=str(ROOT / "target/release/stampfold"))
    parser.add_argument("--folder", type=Path, default=Path("."), help="on the disk to measure; needs 8 GB")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=sections, default=sections)
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    comparison = Comparison(args.stampfold, args.geni, args.geni_quiet, args.mapfolding, args.folder, args.rounds)
    try:
        print(comparison.output("--version"))
        for section in args.only:
            print(f"\n{section}\n\n| Work | Measured | Result | Target |\n| --- | --- | --- | --- |")
            getattr(comparison, section)()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
