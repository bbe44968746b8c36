#!/usr/bin/env python3
"""Measure stampfold against its peers, and print the ratios of this one run as Markdown tables.

The sides of each ratio run in turns, and each side's time is its median. A row whose peer is not given is left out.
"""

import argparse
import os
import random
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SECTIONS = [
    "paper",
    "streams",
    "files",
    "steps",
    "meanders",
    "tallies",
    "tables",
    "searches",
    "planner",
    "chains",
    "samples",
    "counting",
    "triangles",
    "transfer",
    "shards",
    "disk",
    "serial",
    "python",
    "release",
]
METHODS = ["transfer", "forest", "search", "enumerate"]
MAPFOLDING = """
import time
from mapFolding.basecamp import countMeanders
start = time.perf_counter()
term = countMeanders("semi", 36, "matrixPolars").totalMeanders
print(term, time.perf_counter() - start)
"""


# The best NumPy that we found for each statistic. It works on columns, and on pieces that stay in the cache.
NUMPY = """
import sys, numpy as np, stampfold as sf
kind, n, name, limit = sys.argv[1], int(sys.argv[2]), sys.argv[3], int(sys.argv[4])
def places(stamps):
    found, place = np.zeros_like(stamps), np.arange(n, dtype=np.uint8)[:, None]
    for stamp in range(n):
        ((stamps == stamp + 1).view(np.uint8) * place).sum(axis=0, dtype=np.uint8, out=found[stamp])
    return found.view(np.int8)
def descents(stamps):
    return (stamps[:-1] > stamps[1:]).view(np.uint8).sum(axis=0, dtype=np.uint8)
def creases(stamps):
    where, word = places(stamps), np.zeros(stamps.shape[1], np.uint32)
    for s in range(n - 1):
        word += word
        word += where[s + 1] < where[s] if s % 2 == 0 else where[s + 1] > where[s]
    return word
def width(stamps):
    return np.abs(np.diff(places(stamps), axis=0)).max(axis=0) - 1
counts = np.zeros(2 ** (n - 1) if name == "creases" else n, np.int64)
for rows in sf.Listing(kind, n)[:limit].batches(order="F", threads=2):
    values = [globals()[name](rows[at : at + 16384].T) for at in range(0, len(rows), 16384)]
    counts += np.bincount(np.concatenate(values), minlength=len(counts))
print(*counts[counts > 0], sep="\\n")
"""
RANDOM_ACCESS = [
    "sample foldings 30 --count 1e6 --seed 1 --format bytes",
    "sample closed-meanders 30 --count 3e5 --seed 1 --format bytes",
    "unrank foldings 30 $(cat ranks.txt)",
]
# NumPy tallies this many, and its time is scaled up.
NUMPY_PILES = 50_000_000


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float = 0
    megabytes: float = 0


Work = Callable[[], Cost]


def shell(command: str) -> Work:
    """The memory is that of the largest process, and never below this script's own."""

    def run() -> Cost:
        start = time.perf_counter()
        child = subprocess.Popen(command, shell=True, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != 0:
            raise subprocess.CalledProcessError(child.returncode, command)
        return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)

    return run


def output(command: str) -> str:
    return subprocess.check_output(command, shell=True, text=True).strip()


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


@dataclass
class Comparison:
    args: argparse.Namespace

    def ours(self, arguments: str, threads: int = 2) -> str:
        return f"{self.args.stampfold} --quiet --threads {threads} {arguments}"

    def medians(self, *works: Work) -> list[Cost]:
        turns = [[work() for work in works] for _ in range(self.args.rounds)]
        return [Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*turns, strict=True)]

    def compare(self, label: str, work: Work, peer_label: str, peer: Work) -> None:
        ours, theirs = self.medians(work, peer)
        shown = [f"{cost.seconds:.3g} s, {cost.megabytes:.0f} MB" for cost in (ours, theirs)]
        row(label, shown[0], f"{peer_label}: {shown[1]}", f"{theirs.seconds / ours.seconds:.3g} times as fast")

    def against_zeros(self, arguments: str, pipe: str = "") -> None:
        """The limit is one thread that makes as many bytes, all zero."""
        size = output(self.ours(f"{arguments} | wc -c"))
        zeros = shell(f"dd if=/dev/zero bs=1M count={size} iflag=count_bytes status=none {pipe}")
        label = f"`{arguments}`, {int(size) / 1e9:.2g} GB" + (", piped" if pipe else "")
        self.compare(label, shell(self.ours(f"{arguments} {pipe}")), "`dd`", zeros)

    def count(self, what: str) -> int:
        return int(output(self.ours(f"count {what}")))

    def paper(self) -> None:
        for program, arguments, stdin in [
            (self.args.geni_quiet, "list foldings 19 --format bytes", "19 1"),
            (self.args.geni_quiet, "list semi-meanders 19 --format bytes", "19 2"),
            (self.args.geni_quiet, "list foldings 17 --format bytes --algorithm genr", "17 1"),
            (self.args.geni, "list foldings 15", "15 1"),
        ]:
            if program:
                self.compare(f"`{arguments}`", shell(self.ours(arguments)), "paper", shell(f"echo {stdin} | {program}"))

    def streams(self) -> None:
        self.against_zeros("list foldings 17 --format bytes", "| cat")
        self.against_zeros("list foldings 18 --format packed")
        self.against_zeros("list foldings 17 --format moves")
        self.against_zeros("list semi-meanders 30 --limit 1e8 --format bytes")

    def make_inputs(self) -> None:
        output(self.ours("generate foldings 17 -o F17.fold --force"))
        output(self.ours("generate foldings 13 -o F13.txt --force"))
        output(self.ours("sample semi-meanders 24 --count 20000 --seed 1 > S24.txt && cat F17.fold > /dev/null"))

    def write_ranks(self) -> None:
        ranks = random.Random(1).sample(range(self.count("foldings 30")), 5000)
        Path("ranks.txt").write_text(" ".join(map(str, ranks)))

    def samples(self) -> None:
        self.write_ranks()
        for work in RANDOM_ACCESS:
            self.compare(f"`{work}`", shell(self.ours(work)), "one thread", shell(self.ours(work, threads=1)))
        plain = "sample foldings 30 --count 1e6 --seed 1 --format bytes"
        self.slower_by(f"{plain} --distinct", plain)

    def files(self) -> None:
        self.make_inputs()
        for work, peer in [
            ("cat F17.fold", "cat F17.fold"),
            ("cat F17.fold --format bytes", "cat F17.fold"),
            ("verify F17.fold", "cksum F17.fold"),
            ("verify F17.fold --deep", "cksum F17.fold"),
            ("check F13.txt", "wc -w F13.txt"),
            ("rank foldings F13.txt", "wc -w F13.txt"),
        ]:
            self.compare(f"`{work}`", shell(self.ours(work)), f"`{peer}`", shell(peer))

    def steps(self) -> None:
        for piles in ("foldings 17", "meanders 21"):
            self.slower_by(f"steps {piles}", f"list {piles} --format moves")
        output(self.ours("generate foldings 15 -o F15.txt --force"))
        self.slower_by("steps foldings F15.txt", "rank foldings F15.txt")

    def meanders(self) -> None:
        for piles in ("meanders 21", "meanders 22 --limit 1e8", "closed-meanders 22"):
            self.against_zeros(f"list {piles} --format bytes")
        self.against_zeros("list meanders 21")

    def release(self) -> None:
        """Not for the docs: this shows whether a change has cost speed."""
        if not self.args.release:
            return
        self.make_inputs()
        self.write_ranks()
        for work in [
            "list semi-meanders 19 --format bytes",
            "list foldings 19 --format bytes",
            "list semi-meanders 20 --format packed",
            "list foldings 19 --format packed",
            "list semi-meanders 30 --limit 1e8 --format bytes",
            "list semi-meanders 40 --limit 1e8 --format bytes",
            "list foldings 15",
            "list foldings 17 --format bytes | cat",
            "list foldings 17 --format moves",
            *(f"list meanders {n} --limit 1e8 --format bytes" for n in (21, 22, 31)),
            *(f"list meanders 21 --format {style}" for style in ("text", "moves")),
            "list meanders 21 --format bytes",
            "tally semi-meanders 20 --by descents",
            *RANDOM_ACCESS,
            "count semi-meanders 22 --method enumerate",
            "cat F17.fold",
            "cat F17.fold --format bytes",
            "verify F17.fold --deep",
            "check F13.txt",
            "rank foldings F13.txt",
            "rank semi-meanders S24.txt",
            "terms A000682 --to 42",
            "count open-meanders 40",
            self.unrank("semi-meanders 36"),
        ]:
            peer = shell(f"{self.args.release} --quiet --threads 2 {work}")
            self.compare(f"`{work}`", shell(self.ours(work)), "release", peer)

    def tallies(self) -> None:
        for piles, by in [
            ("foldings 19", "descents"),
            ("foldings 19", "creases"),
            ("semi-meanders 20", "descents"),
            ("semi-meanders 20", "width"),
        ]:
            work = f"tally {piles} --by {by}"
            self.slower_by(work, f"list {piles} --format bytes")
            if self.args.python:
                numpy = f"{self.args.python} -c {shlex.quote(NUMPY)} {piles} {by} {NUMPY_PILES}"
                if output(numpy) != output(self.ours(f"{work} --limit {NUMPY_PILES} | tail -n +2 | cut -f 2")):
                    sys.exit(f"error: NumPy gives another result for {work}")
                ours, theirs = self.medians(shell(self.ours(work)), shell(numpy))
                seconds = theirs.seconds * self.count(piles) / NUMPY_PILES
                row("", "", f"NumPy: {seconds:.3g} s", f"{seconds / ours.seconds:.3g} times as fast")

    def tables(self) -> None:
        for piles in ("foldings 17", "semi-meanders 19"):
            for values in ("creases,width", "first,descents"):
                self.slower_by(f"list {piles} --with {values}", f"list {piles}")
        self.slower_by("list foldings 17 --with rank", "list foldings 17")
        self.slower_by("list foldings 17 --with creases,width | cat", "list foldings 17 | cat")

    def searches(self) -> None:
        output(f"cc -O3 -march=native -o plain_search {shlex.quote(str(ROOT / 'benches/plain_search.c'))}")
        word = "MMVV" * 8
        for work, condition, peer in [
            ("count foldings 33", f"creases={word}", f"33 creases {word}"),
            ("count foldings 28", "width<=4", "28 width 4"),
            ("count foldings 22", "avoids=231", "22 avoids 231"),
            ("list foldings 33 --format bytes", f"creases={word}", f"33 creases {word}"),
            ("list foldings 33 --format bytes --any-order", f"creases={word}", f"33 creases {word}"),
        ]:
            ours = self.ours(f"{work} --where '{condition}'")
            if work.startswith("count") and output(ours) != output(f"./plain_search {peer}"):
                sys.exit(f"error: the plain search gives another result for {condition}")
            self.compare(f"`{work}`, `{condition}`", shell(ours), "plain search", shell(f"./plain_search {peer}"))

    def planner(self) -> None:
        """Holds each estimate against the CPU time, and the chosen method against the others, in one run each."""

        def estimate(request: str) -> dict[str, str]:
            lines = output(self.ours(f"{request} --estimate 2>/dev/null || true")).splitlines()
            return dict(line.split(maxsplit=1) for line in lines)

        def run(command: str) -> Cost:
            cost = shell(command)()
            output("rm -rf work work.*")
            return cost

        for request in (ROOT / "benches/requests.txt").read_text().splitlines()[1:]:
            plan, cost = estimate(request), run(self.ours(request))
            best = cost.cpu_seconds
            for method in () if "generate" in request or "--method" in request else METHODS:
                forced = f"{request} --method {method}"
                if method != plan["method"] and estimate(forced).get("method") == method:
                    # A method that is still running after the time of the chosen one is not the best.
                    other = run(f"timeout -s KILL {cost.seconds} {self.ours(forced)} 2>/dev/null || true")
                    best = min(best, other.cpu_seconds) if other.seconds < cost.seconds else best
            ratios = f"{int(plan['core_seconds']) / cost.cpu_seconds:.2f}; {cost.cpu_seconds / best:.2f} times the best"
            measured = f"{plan['method']}: {cost.cpu_seconds:.1f} CPU s"
            row(f"`{request}`", measured, f"estimate: {plan['core_seconds']} s", ratios)

    def chains(self) -> None:
        """The peer is the same chain at a small order, where all of it is in the cache."""
        orders = (1_000, 100_000, 1_000_000)
        moves = 12_000_000
        for kind in ("closed-meanders", "foldings"):
            runs = [f"sample {kind} {n} --method chain --sweeps {moves // n} --seed 1" for n in orders]
            costs = self.medians(*(shell(self.ours(run, threads=1)) for run in runs))
            for run, cost in zip(runs, costs, strict=True):
                rate = f"{moves / cost.seconds / 1e6:.2g} million moves/s, {cost.megabytes:.0f} MB"
                row(f"`{run}`", rate, f"n = {orders[0]}", f"{cost.seconds / costs[0].seconds:.2g} times as long")
        output(self.ours("sample closed-meanders 1e6 --method chain --sweeps 3 --seed 1 > large.txt"))
        self.compare("`check` of a million", shell(self.ours("check large.txt")), "`wc -w`", shell("wc -w large.txt"))

    def triangles(self) -> None:
        for by in ("children", "winding"):
            self.slower_by(f"tally semi-meanders 42 --by {by}", "count semi-meanders 42")
        self.slower_by("tally semi-meander-systems 40 --by loops", "count semi-meanders 40")

    def transfer(self) -> None:
        for work in ("count closed-meanders 46", "count meanders 44", "tally meandric-systems 40 --by loops"):
            forest = shell(self.ours(f"{work} --method forest"))
            self.compare(f"`{work}`", shell(self.ours(work)), "`--method forest`", forest)
        for work in (
            "count closed-meanders 56",
            "count meanders 54",
            "tally meandric-systems 50 --by loops",
            "tally closed-meanders 48 --by descents",
        ):
            self.compare(f"`{work}`", shell(self.ours(work)), "one thread", shell(self.ours(work, threads=1)))

    def slower_by(self, work: str, simpler: str) -> None:
        ours, base = self.medians(shell(self.ours(work)), shell(self.ours(simpler)))
        cost = f"{ours.seconds:.3g} s, {ours.megabytes:.0f} MB"
        row(f"`{work}`", cost, f"`{simpler}`: {base.seconds:.3g} s", f"{ours.seconds / base.seconds:.3g} times as long")

    def unrank(self, what: str) -> str:
        return f"unrank {what} {self.count(what) * 5 // 7}"

    def counting(self) -> None:
        if self.args.geni_quiet:
            # The paper's program can only walk there. Its time is scaled up from that for a small order.
            (walk,) = self.medians(shell(f"echo 18 2 | {self.args.geni_quiet}"))
            pile_seconds = walk.seconds / self.count("semi-meanders 18")
            for work, piles in [
                ("count semi-meanders 45", self.count("semi-meanders 45")),
                *((self.unrank(f"semi-meanders {n}"), self.count(f"semi-meanders {n}") * 5 // 7) for n in (31, 40)),
            ]:
                (cost,) = self.medians(shell(self.ours(work)))
                years = f"paper, scaled up: {piles * pile_seconds / 31_557_600:.2g} years"
                row(f"`{work}`", f"{cost.seconds:.3g} s, {cost.megabytes:.0f} MB", years, "")
        if self.args.mapfolding:
            term, seconds = output(f"{self.args.mapfolding} -Wignore -c {shlex.quote(MAPFOLDING)}").split()[-2:]
            work = self.ours("terms A000682 --to 36")
            if term != output(work).split()[-1]:
                sys.exit(f"error: mapFolding gives {term} for term 36")
            self.compare("`terms A000682 --to 36`", shell(work), "mapFolding", lambda: Cost(float(seconds)))

    def shards(self) -> None:
        work = self.ours("terms A000682 --to 48 --work-dir layers")
        arrays = dict(line.split() for line in output(f"{work} --estimate").splitlines())["large_layers"]
        loop = f"for array in $(seq {arrays}); do for shard in $(seq 0 7); do {work} --shard $shard/8; done; done"
        alone, sharded = (
            cost.cpu_seconds for cost in self.medians(shell(work), shell(f"{loop}; {work}; rm -r layers"))
        )
        row("term 48 in 8 shards", f"{sharded:.1f} CPU s", f"one process: {alone:.1f}", f"{sharded / alone:.2f} times")

    def disk(self) -> None:
        def then_delete(command: str) -> Work:
            def run() -> Cost:
                cost = shell(command)()
                output("rm out && sync")
                return cost

            return run

        size, work = 64 + 12 * self.count("foldings 18"), "generate foldings 18 -o out"
        peers = {"`dd`": f"dd if=/dev/zero of=out bs=1M count={size} iflag=count_bytes conv=fsync status=none"}
        if self.args.release:
            peers["release"] = f"{self.args.release} --quiet --threads 2 {work}"
        for name, peer in peers.items():
            self.compare(f"`{work}`", then_delete(self.ours(work)), name, then_delete(peer))

    def serial(self) -> None:
        if not self.args.serial:
            return
        for label, command in [
            ("list foldings 19", f"{self.args.serial}/stampfold -q list foldings 19 --format bytes"),
            ("par_batches", f"{self.args.serial}/examples/count_batches"),
        ]:

            def on(threads: int, command: str = command) -> str:
                return f"SLURM_CPUS_PER_TASK={threads} RAYON_NUM_THREADS={threads} {command}"

            def alone(threads: int, field: int) -> Work:
                return lambda: Cost(float(output(f"{on(threads)} 2>&1 >/dev/null").split()[field]))

            for threads in (2, 64):
                whole, *shares = self.medians(shell(f"{on(1)} 2>/dev/null"), alone(threads, -2), alone(threads, -1))
                for what, share in zip(("under a lock", "serial in all"), shares, strict=True):
                    cells = f"{1e3 * share.seconds:.2f} ms {what}", f"1 thread: {whole.seconds:.3f} s"
                    row(f"`{label}`, {threads} threads", *cells, f"{100 * share.seconds / whole.seconds:.2f}%")

    def python(self) -> None:
        def timed(code: str, setup: str = "import itertools, numpy as np, stampfold as sf") -> Work:
            script = f"import time\n{setup}\nstart = time.perf_counter()\n{code}\n"
            script += "open('seconds', 'w').write(str(time.perf_counter() - start))"
            work = shell(f"SLURM_CPUS_PER_TASK=2 {self.args.python} -c {shlex.quote(script)}")
            return lambda: work()._replace(seconds=float(Path("seconds").read_text()))

        def looping(piles: str) -> Work:
            return timed(f"def loop():\n for pile in itertools.islice({piles}, 10**7): pass\nloop()")

        if not self.args.python:
            return
        ones = timed(f"np.ones(({self.count('foldings 17')}, 17), np.uint8)")
        self.compare("`np.asarray`, foldings 17", timed("np.asarray(sf.Listing('foldings', 17))"), "`np.ones`", ones)
        batches = timed("for rows in sf.Listing('foldings', 19).batches(): pass")
        command = shell(self.ours("list foldings 19 --format bytes"))
        self.compare("`batches()`, foldings 19", batches, "the command", command)
        permutations = looping("itertools.permutations(range(16))")
        self.compare("10 million tuples", looping("sf.Listing('foldings', 16)"), "`permutations`", permutations)
        rows = "import stampfold as sf\nrows = sf.sample('foldings', 14, 10**6, 1)"
        loop = timed("[sf.is_folding(row) for row in rows]", rows)
        self.compare("`is_folding` of a million rows", timed("sf.is_folding(rows)", rows), "a loop", loop)
        self.compare(
            "`import stampfold`", timed("import stampfold", "import numpy"), "NumPy", timed("import numpy", "")
        )


def main() -> None:
    def path(text: str) -> str:
        return shlex.quote(os.path.abspath(text))

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("geni", nargs="?", type=path, help="the paper's iterative program")
    parser.add_argument("geni_quiet", nargs="?", type=path, help="the same with its printing taken out")
    parser.add_argument("--stampfold", type=path, default=str(ROOT / "target/release/stampfold"))
    parser.add_argument("--release", type=path, help="an earlier build of stampfold")
    parser.add_argument("--python", type=path, help="a Python that has the stampfold package")
    parser.add_argument(
        "--mapfolding", type=path, metavar="PYTHON", help="a Python that has mapFolding 0.37 and polars"
    )
    parser.add_argument("--serial", type=path, metavar="FOLDER", help="target/release, built with serial-timing")
    parser.add_argument("--folder", type=Path, default=Path("."), help="on the disk to measure; needs 4 GB")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    try:
        with tempfile.TemporaryDirectory(dir=args.folder.resolve()) as scratch:
            os.chdir(scratch)
            print(output(f"{args.stampfold} --version"))
            for section in args.only:
                print(f"\n{section}\n\n| Work | Measured | Peer | Ratio |\n| --- | --- | --- | --- |")
                getattr(Comparison(args), section)()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
