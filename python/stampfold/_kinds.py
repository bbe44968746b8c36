"""Tests of whether piles are of a kind, for one pile or for many."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _native
from ._arguments import PileLike, Threads, runner
from ._pile import fault
from ._sequence import Piles, are_several
from ._statistics import rows_of


def is_of_kind(piles: Any, kind: str, threads: Threads) -> Any:
    # A data frame of one row is one pile, as it is for every function of single piles.
    is_one = len(piles) == 1 if hasattr(piles, "columns") else not isinstance(piles, Piles) and not are_piles(piles)
    if is_one:
        return fault(piles, kind) is None
    rows = piles.to_numpy(threads=threads) if isinstance(piles, Piles) else rows_of(piles)
    verdicts = np.empty(len(rows), np.bool_)
    _native.test_kind(kind, rows, verdicts, runner(threads))
    return verdicts


def are_piles(value: Any) -> bool:
    """Return whether a value holds several piles. Only its first item is examined, because a pile may be long."""
    if isinstance(value, list | tuple):
        return are_several(value[:1]) or any(isinstance(item, str) for item in value[:1])
    if getattr(value, "ndim", 1) > 2:
        raise ValueError(f"an array of piles has two dimensions, not {value.ndim}")
    return are_several(value)


def is_folding(pile: PileLike | Iterable[PileLike], *, threads: Threads = None) -> Any:
    """Return whether a pile is a stamp folding, which means that no two of its arches cross.

    Parameters
    ----------
    pile : pile or piles
        One permutation of 1 to n. Alternatively, an array with one in each row, a list of them, a listing or a dataset.
    threads : int, optional
        The number of worker threads for several piles. The default is SLURM_CPUS_PER_TASK, or else one for each core.

    Returns
    -------
    bool or numpy.ndarray
        For several piles, an array with one boolean for each.

    Raises
    ------
    ValueError
        If a pile is not a permutation.

    Examples
    --------
    >>> sf.is_folding("2143"), sf.is_folding([1, 4, 2, 3])
    (True, False)
    >>> sf.is_folding(np.array([[2, 1, 4, 3], [1, 4, 2, 3]])).tolist()
    [True, False]
    """
    return is_of_kind(pile, "foldings", threads)


def is_semi_meander(pile: PileLike | Iterable[PileLike], *, threads: Threads = None) -> Any:
    """Return whether a pile is a semi-meander: a folding in which stamp n is visible from outside.

    This takes one pile or several, like `is_folding`.
    """
    return is_of_kind(pile, "semi-meanders", threads)


def is_open_meander(pile: PileLike | Iterable[PileLike], *, threads: Threads = None) -> Any:
    """Return whether a pile is an open meander: a folding in which stamps 1 and n are both visible.

    This takes one pile or several, like `is_folding`.
    """
    return is_of_kind(pile, "open-meanders", threads)


def is_closed_meander(pile: PileLike | Iterable[PileLike], *, threads: Threads = None) -> Any:
    """Return whether a pile is a closed meander.

    A closed meander is a folding that starts with stamp 1, and in which an extra arch above can join stamp n to stamp 1
    without crossing another arch. This takes one pile or several, like `is_folding`.
    """
    return is_of_kind(pile, "closed-meanders", threads)
