"""Validation of the arguments that many functions share: integers, piles, threads and progress."""

from __future__ import annotations

import operator
import os
import sys
import time
import typing
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias

import numpy as np

from . import _native

# `typing.get_type_hints` needs the name at run time, and only type checkers are sure to have `typing_extensions`.
if TYPE_CHECKING:
    from typing_extensions import Self as Self
else:
    Self = getattr(typing, "Self", Any)

Pile: TypeAlias = tuple[int, ...]
PileLike: TypeAlias = Iterable[SupportsIndex] | str
Step: TypeAlias = tuple[tuple[int, ...], ...]
Path: TypeAlias = str | os.PathLike[str]
Report: TypeAlias = Callable[[str, int, int | None], object]
Progress: TypeAlias = bool | Report
Threads: TypeAlias = SupportsIndex | None
# This is a string because `numpy.random` is slow to import.
Seed: TypeAlias = "SupportsIndex | np.random.Generator | None"

MAX_ORDER = _native.MAX_ORDER
MAX_CROSSINGS = _native.MAX_CROSSINGS
MAX_LARGE_ORDER = _native.MAX_LARGE_ORDER
BAR_WIDTH = 30
BAR_SECONDS = 0.2


class OutOfReachError(ValueError, MemoryError):
    """The work would exceed a limit of the method, of memory or of disk space, and was not started."""


def warn_caller(message: str, category: type[Warning]) -> None:
    """Issue a warning that names the line which called the package, however deep inside the package it arose."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def whole(name: str, value: SupportsIndex, least: int = 0, most: int = 2**64 - 1) -> int:
    number = operator.index(value)
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    return number


class UnorderedError(TypeError):
    """A set or a mapping was given as a pile. Iterating over it would silently give an arbitrary permutation."""


def rows_of_frame(value: object) -> Iterable[PileLike] | None:
    """Return the rows of a data frame, or None for anything else. Iterating over a frame would give its columns."""
    if not hasattr(value, "columns"):
        return None
    frame: Any = value
    # A table of values stores its piles as text in the column "pile".
    rows: Iterable[PileLike] = list(frame["pile"]) if "pile" in list(frame.columns) else np.asarray(value)
    return rows


def stamps_of(pile: PileLike) -> bytes:
    """Return the stamps of a pile as bytes, for the functions that take at most 64 stamps."""
    stamps = any_stamps_of(pile)
    if len(stamps) > MAX_ORDER:
        raise ValueError(f"this takes piles of 1 to {MAX_ORDER} stamps, not {len(stamps)}")
    return bytes(stamps)


def any_stamps_of(pile: PileLike, keywords: Sequence[str] = ()) -> Sequence[int]:
    """Return the stamps of a pile of any size. `keywords` lists the input conventions that an error may suggest."""
    if isinstance(pile, str):
        return _native.parse(pile, [], keywords)
    if isinstance(pile, Set | Mapping):
        raise UnorderedError(f"a {type(pile).__name__} is not a pile; give the stamps in order, as a tuple or a list")
    if (frame := rows_of_frame(pile)) is not None:
        rows = list(islice(frame, 2))
        if len(rows) != 1:
            raise TypeError("a data frame is one pile only if it has one row")
        return any_stamps_of(rows[0], keywords)
    stamps: list[Any] = (
        pile.tolist() if isinstance(pile, np.ndarray) and pile.ndim == 1 else list(islice(pile, MAX_LARGE_ORDER + 1))
    )
    most = max(MAX_ORDER, len(stamps))
    if set(map(type, stamps)) == {int} and min(stamps) >= 1 and max(stamps) <= most:
        return stamps
    return [whole("a stamp", without_decimal_point(stamp), 1, most) for stamp in stamps]


def without_decimal_point(stamp: SupportsIndex | float) -> Any:
    """Convert a whole float to an int, because `numpy.loadtxt` and pandas often give 4.0 for 4."""
    return int(stamp) if isinstance(stamp, float | np.floating) and stamp.is_integer() else stamp


def several(texts: str | Iterable[str]) -> tuple[str, ...]:
    """Return a tuple of strings, for a keyword that accepts either one string or several."""
    return (texts,) if isinstance(texts, str) else tuple(texts)


def text_of_arches(lines: Any) -> str:
    """Join strings of arches, or the column "arches" of a data frame, into a text with one line for each."""
    texts = several(lines["arches"] if "arches" in list(getattr(lines, "columns", ())) else lines)
    if not all(isinstance(text, str) for text in texts):
        raise TypeError('with arches=True, each pile is a text such as "(()) ()()"')
    return "\n".join(texts)


def names_of(statistics: tuple[Any, ...]) -> list[str]:
    """Return the names of statistics, splitting any that are separated by commas as on the command line."""
    if not statistics or not all(isinstance(names, str) for names in statistics):
        raise TypeError("give the names of one or more statistics, as in tally('descents', 'first')")
    return [name for names in statistics for name in names.split(",")]


def conditions_of(conditions: tuple[str, ...]) -> tuple[str, ...]:
    if not all(isinstance(condition, str) for condition in conditions):
        raise TypeError("a condition is a string, as in where('width<=9', 'first<last')")
    return tuple("".join(condition.split()) for condition in conditions)


class Bar:
    """A progress bar that redraws one line in place, which works in both terminals and notebooks."""

    def __init__(self) -> None:
        self.line = ""
        self.drawn = -BAR_SECONDS

    def __call__(self, stage: str, done: int, total: int | None) -> None:
        if total:
            line = f"{stage} [{'#' * (BAR_WIDTH * min(done, total) // total):{BAR_WIDTH}}] {done:,} of {total:,}"
        else:
            line = f"{stage}: {done:,}"
        self.line = line.ljust(len(self.line))
        if time.monotonic() - self.drawn >= BAR_SECONDS:
            self.draw("")

    def draw(self, end: str) -> None:
        self.drawn = time.monotonic()
        if self.line:
            print(f"\r{self.line}", end=end, file=sys.stderr, flush=True)


@contextmanager
def reporting(progress: Progress) -> Iterator[Report | None]:
    bar = Bar()
    try:
        yield progress if callable(progress) else bar if progress else None
    finally:
        bar.draw("\n")


def runner(threads: Threads = None, report: Report | None = None) -> _native.Runner:
    return _native.Runner(None if threads is None else whole("threads", threads, 1, _native.MAX_THREADS), report)


@contextmanager
def running(threads: Threads, progress: Progress) -> Iterator[_native.Runner]:
    with reporting(progress) as report:
        yield runner(threads, report)
