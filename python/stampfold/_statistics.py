"""Statistics of individual piles."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import MAX_ORDER, PileLike, Threads, any_stamps_of, names_of, rows_of_frame, runner, text_of_arches
from ._sequence import Piles, Rows, empty_rows, integers, stamp_type
from ._tally import in_numpy

# The memory that Python needs for the string of one pile, in addition to its characters.
TABLE_BYTES = 100


def statistics() -> dict[str, str]:
    """Return the names of the built-in statistics, each with its meaning.

    A capital letter in a name stands for a number. The prefix "inverse:" applies a statistic to the inverse permutation
    of the pile.

    Examples
    --------
    >>> sf.statistics()["short-arches"]
    'arches that pass no stamp'
    """
    return dict(_native.catalogue())


def as_stamps(array: NDArray[Any]) -> Rows:
    """Convert an array to the type of stamps, checking each value. A plain conversion would turn 257 into 1."""
    n = array.shape[1]
    if array.dtype != stamp_type(n):
        most = max(n, MAX_ORDER)
        if array.dtype.kind != "f" and array.size and 1 <= array.min() and array.max() <= most:
            return np.ascontiguousarray(array, stamp_type(n))
        is_stamp = (array >= 1) & (array <= np.int64(most))
        if array.dtype.kind == "f":
            is_stamp &= array == np.floor(array)
        if not is_stamp.all():
            row, place = np.argwhere(~is_stamp)[0]
            raise ValueError(f"row {row}: a stamp must be a whole number from 1 to {most}, not {array[row, place]}")
    return np.ascontiguousarray(array, stamp_type(n))


def rows_of(piles: Iterable[PileLike], keywords: Sequence[str] = ()) -> Rows:
    if (frame := rows_of_frame(piles)) is not None:
        piles = frame
    if isinstance(piles, np.ndarray) and piles.ndim == 2 and piles.dtype.kind in "iuf":
        return as_stamps(piles)
    rows = [any_stamps_of(pile, keywords) for pile in piles]
    if not rows:
        raise ValueError("there are no piles; give an array of shape (0, n) to get an empty result")
    for nth, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise ValueError(f"row {nth} has {len(row)} stamps, but the rows before it have {len(rows[0])}")
    return np.array(rows, stamp_type(len(rows[0])))


def measure(name: str, rows: Rows, kind: str | None, threads: Threads) -> NDArray[Any]:
    return named_measure(name, rows, kind, threads)[1]


def named_measure(name: str, rows: Rows, kind: str | None, threads: Threads) -> tuple[str, NDArray[Any]]:
    values = np.empty(len(rows), np.uint64)
    name = _native.measure(name, rows, kind, values, runner(threads))
    return name, in_numpy(name, values, rows.shape[1])


def column(name: str, rows: Rows, kind: str | None, threads: Threads) -> tuple[str, NDArray[Any]]:
    """Return the canonical name and the values of a column of a table, which is a statistic or the rank."""
    ranks = _native.rank_column(name, rows, kind, runner(threads))
    return named_measure(name, rows, kind, threads) if ranks is None else (ranks[0], integers(ranks[1]))


def columns_of_arches(lines: Any, names: list[str], threads: Threads) -> dict[str, NDArray[Any]]:
    """Return the columns of a table for some strings of arches. The first column has the arches as Dyck words."""
    text = text_of_arches(lines)
    # An empty text is an error, but a table may have no rows.
    header, *rows = _native.table_of_arches(text or "arches\n", names, runner(threads)).splitlines()
    if len(rows) != (count := text.count("\n") + 1 if text else 0):
        raise ValueError(f"each string must be one system, but {count} lines gave {len(rows)} systems")
    cells = np.array([row.split("\t") for row in rows], object).reshape(len(rows), len(names) + 1)

    def typed(name: str, texts: NDArray[Any]) -> NDArray[Any]:
        if name == "arches":
            return texts
        return texts.astype(str) if name.endswith("creases") else integers(list(map(int, texts)))

    return {name: typed(name, texts) for name, texts in zip(header.split("\t"), cells.T, strict=True)}


def table(
    piles: Iterable[PileLike], *values: str, closed: bool = False, arches: bool = False, threads: Threads = None
) -> Any:
    """Make a data frame of piles and the values of their statistics. This requires pandas.

    Parameters
    ----------
    piles : iterable of piles
        A listing, a dataset, a list of piles, or an array with one pile in each row.
    *values : str
        The names of one or more statistics, from `statistics`. The name "rank" gives the index of each pile in the
        Gray order. For an array or a list, it must name the kind, as in "rank:foldings".
    closed : bool, default False
        Treat the piles as closed meanders, which have an extra arch from stamp n back to stamp 1. A listing of closed
        meanders is recognised without this.
    arches : bool, default False
        Each item is a string of arches, such as ``"(()) ()()"``, which may be a system of several loops.
    threads : int, optional
        The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.

    Returns
    -------
    pandas.DataFrame
        One row for each pile, with the pile as text in the column "pile", and a column for each statistic. Every
        function that takes piles accepts this frame, and its method ``to_parquet`` writes Parquet. With `arches`, the
        first column is "arches" instead.

    Examples
    --------
    >>> sf.table(sf.Listing("semi-meanders", 3), "creases", "width")
        pile creases  width
    0  1 2 3      MV      0
    1  3 1 2      MM      1
    2  3 2 1      VM      0
    3  2 1 3      VV      1
    """
    import pandas

    names = names_of(values)
    if arches:
        return pandas.DataFrame(columns_of_arches(piles, names, threads))
    kind = "closed-meanders" if closed else None
    known = {}
    if isinstance(piles, Piles):
        kind = kind or piles._known_kind()
        for name in names:
            if name != "rank":
                column(name, empty_rows(0, piles.n), kind, threads)
        piles._require_memory(TABLE_BYTES + 8 * (piles.n + len(names)))
        # Consecutive ranks need no table of ranks, so they are available at every order.
        if "rank" in names and kind == piles._known_kind() and (ranks := piles._known_ranks()) is not None:
            known["rank"] = "rank", integers(ranks)
        rows = piles.to_numpy(threads=threads)
    else:
        rows = rows_of(piles, ["arches"])
    columns = dict(known.get(name) or column(name, rows, kind, threads) for name in names)
    return pandas.DataFrame({"pile": _native.text(rows, runner(threads)).splitlines(), **columns})


def statistic(
    name: str,
    piles: PileLike | Iterable[PileLike],
    *,
    closed: bool = False,
    arches: bool = False,
    threads: Threads = None,
) -> Any:
    """Compute a statistic of each pile.

    Parameters
    ----------
    name : str
        The name of a statistic, from `statistics`.
    piles : pile or iterable of piles
        One pile, a listing, a dataset, a list of piles, or an array with one pile in each row.
    closed : bool, default False
        Treat the piles as closed meanders, which have an extra arch from stamp n back to stamp 1. A listing of closed
        meanders is recognised without this.
    arches : bool, default False
        Each item is a string of arches, such as ``"(()) ()()"``, which may be a system of several loops.
    threads : int, optional
        The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.

    Returns
    -------
    numpy.ndarray, int or str
        An array of `int64`, or of strings for "creases". For a single pile, a single value.

    Examples
    --------
    >>> sf.statistic("descents", [(1, 2, 3), (3, 1, 2), (3, 2, 1)]).tolist()
    [0, 1, 2]
    >>> sf.statistic("creases", (2, 1, 3, 4))
    'VVM'
    >>> sf.statistic("loops", ["(()) ()()", "(()) (())"], arches=True).tolist()
    [1, 2]
    """
    if arches:
        _, values = columns_of_arches(piles, [name], threads).values()
        return values.tolist()[0] if isinstance(piles, str) and len(values) == 1 else values
    kind = "closed-meanders" if closed else None
    if isinstance(piles, Piles):
        kind = kind or piles._known_kind()
        # Measuring no rows rejects an invalid name before any work, and gives the type of an empty result.
        none = measure(name, empty_rows(0, piles.n), kind, threads)
        piles._require_memory(2 * none.itemsize)
        return np.concatenate([none, *(measure(name, rows, kind, threads) for rows in piles.batches(threads=threads))])

    source: Any = piles if (frame := rows_of_frame(piles)) is None else frame
    if not isinstance(source, np.ndarray | str | Set | Mapping):
        source = list(source)
    is_one = isinstance(source, str) or len(source) > 0 and not isinstance(next(iter(source)), Iterable)
    if is_one:
        return measure(name, rows_of([source], ["arches"]), kind, threads)[0].item()
    return measure(name, rows_of(source, ["arches"]), kind, threads)
