"""Exact counts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, SupportsIndex, overload

from . import _native
from ._arguments import MAX_ORDER, Path, Progress, Threads, conditions_of, running, several, whole


def orders_of(n: SupportsIndex | range) -> list[int]:
    return [whole("n", order, 1, MAX_ORDER) for order in (n if isinstance(n, range) else [n])]


def order_of_systems(kind: str, n: SupportsIndex) -> int:
    [crossings] = orders_of(n)
    _native.check_crossings(kind, crossings)
    return crossings


@overload
def count(
    kind: str,
    n: SupportsIndex,
    up_to: str | None = None,
    *,
    where: str | Iterable[str] = (),
    method: str = "forest",
    memory: SupportsIndex | None = None,
    work_dir: Path | None = None,
    threads: Threads = None,
    progress: Progress = False,
) -> int: ...
@overload
def count(
    kind: str,
    n: range,
    up_to: str | None = None,
    *,
    where: str | Iterable[str] = (),
    method: str = "forest",
    memory: SupportsIndex | None = None,
    work_dir: Path | None = None,
    threads: Threads = None,
    progress: Progress = False,
) -> dict[int, int]: ...
def count(
    kind: str,
    n: SupportsIndex | range,
    up_to: str | None = None,
    *,
    where: str | Iterable[str] = (),
    method: str = "forest",
    memory: SupportsIndex | None = None,
    work_dir: Path | None = None,
    threads: Threads = None,
    progress: Progress = False,
) -> Any:
    """The number of piles of one kind and order, or of their classes. For a range of orders, a dict of those by n.

    The kind may also be "meandric-systems" or "semi-meander-systems", and n is then the number of crossings.
    `where` takes the conditions of `Listing.where`. `memory` bounds resident memory, in bytes. With `work_dir`, a
    stopped count goes on where it was. The method "enumerate" walks every pile, as an independent check.

    >>> sf.count("foldings", 30), sf.count("meanders", 9, up_to="mirror")
    (382529558584860, 131)
    >>> sf.count("foldings", range(5, 8), where=["first=1", "last=n"])
    {5: 2, 6: 3, 7: 8}
    """
    settings = method, None if memory is None else whole("memory", memory), work_dir
    conditions = conditions_of(several(where))
    with running(threads, progress) as runner:
        if isinstance(n, range):
            return dict(_native.count_orders((kind, orders_of(n), up_to, conditions), (*settings, []), runner))
        if _native.is_of_systems(kind):
            chosen = kind, [order_of_systems(kind, n)], up_to, conditions
            [(_, systems)] = _native.count_orders(chosen, (*settings, []), runner)
            return systems
        if not conditions:
            return _native.count(kind, whole("n", n, 1, MAX_ORDER), up_to, (*settings, []), runner)
        listing = _native.Listing((kind, whole("n", n, 1, MAX_ORDER), up_to, 0, None, None), conditions)
        _, _, counts = listing.tally([], (*settings, []), runner)
        return sum(counts)


def terms(
    sequence: str,
    to: SupportsIndex,
    *,
    method: str = "forest",
    memory: SupportsIndex | None = None,
    work_dir: Path | None = None,
    known: Mapping[str, Path] | None = None,
    threads: Threads = None,
    progress: Progress = False,
) -> dict[int, int]:
    """The terms of an OEIS sequence up to index `to`, by index. For a triangle, `to` is the last row.

    `known` maps sequences to b-files whose terms need not be counted again. The other keywords are those of `count`.

    >>> sf.terms("A000682", 6)
    {1: 1, 2: 1, 3: 2, 4: 4, 5: 10, 6: 24}
    """
    settings = method, None if memory is None else whole("memory", memory), work_dir, list((known or {}).items())
    with running(threads, progress) as runner:
        return dict(_native.terms(sequence, whole("to", to, 0, 2**31), settings, runner))


def triangle(
    sequence: str,
    to: SupportsIndex,
    *,
    method: str = "forest",
    memory: SupportsIndex | None = None,
    work_dir: Path | None = None,
    threads: Threads = None,
    progress: Progress = False,
) -> dict[int, list[int]]:
    """The rows of an OEIS triangle up to row `to`, by their numbers. The keywords are those of `count`.

    >>> sf.triangle("A259689", 6)
    {2: [1], 3: [2], 4: [2, 2], 5: [6, 4], 6: [10, 10, 4]}
    """
    if _native.row_of(sequence, 2) is None:
        raise ValueError(f"{sequence} is not a triangle; terms() gives it")
    found = terms(sequence, to, method=method, memory=memory, work_dir=work_dir, threads=threads, progress=progress)
    rows: dict[Any, list[int]] = {}
    for index, entry in found.items():
        rows.setdefault(_native.row_of(sequence, index), []).append(entry)
    return rows


def sequences() -> dict[str, str]:
    """The sequences that `terms` knows, each with the meaning of its term n.

    >>> sf.sequences()["A005315"]
    'closed meanders with 2n crossings'
    """
    return dict(sorted(_native.sequences()))
