"""The listing of meandric systems."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import MAX_ORDER, OutOfReachError, Progress, Threads, conditions_of, running, several, whole


def systems_that_fit(crossings: int) -> int:
    """Return how many systems fit in memory. Each exists three times over: as bytes, in one string, and as a line."""
    return _native.available_memory() // (3 * (2 * crossings + 32))


def array_of_lines(text: str) -> NDArray[Any]:
    return np.array(text.splitlines(), dtype=object)


def systems(
    n: SupportsIndex,
    *,
    where: str | Iterable[str] = (),
    limit: SupportsIndex | None = None,
    threads: Threads = None,
    progress: Progress = False,
) -> NDArray[Any]:
    """List the meandric systems with n crossings, in lexicographic order.

    Parameters
    ----------
    n : int
        The number of crossings, which is even and at most 64.
    where : str or iterable of str, optional
        Conditions on ``loops`` and ``largest-loop`` that the systems must meet. See `Listing.where`.
    limit : int, optional
        Stop after this many systems.
    threads : int, optional
        The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
    progress : bool or callable, default False
        True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

    Returns
    -------
    numpy.ndarray
        An array of strings, each with two Dyck words for the arches above and below. `tally`, `statistic`, `table` and
        `draw` take it with ``arches=True``.

    Examples
    --------
    >>> sf.systems(4, where="loops=2").tolist()
    ['(()) (())', '()() ()()']
    """
    crossings = whole("n", n, 1, MAX_ORDER)
    conditions = conditions_of(several(where))
    words = math.comb(crossings, crossings // 2) // (crossings // 2 + 1)
    wanted = words**2 if limit is None else min(words**2, whole("limit", limit))
    most = systems_that_fit(crossings)
    if conditions or wanted <= most:
        with running(threads, progress) as runner:
            text = _native.list_systems(crossings, conditions, min(wanted, most + 1), runner)
        if text.count("\n") <= most:
            return array_of_lines(text)
    raise OutOfReachError(f"only {most:,} systems of {crossings} crossings fit in memory; give a limit")
