"""Random piles, exact or from a Markov chain."""

from __future__ import annotations

from typing import SupportsIndex

import numpy as np

from . import _native
from ._arguments import MAX_LARGE_ORDER, MAX_ORDER, OutOfReachError, Progress, Threads, running, whole
from ._listing import Listing
from ._sequence import Rows, empty_rows, invert_in_place, seed_or_any

OTHER_WAY = 'method="chain" draws nearly uniform piles of up to a million stamps'


def sample(
    kind: str,
    n: SupportsIndex,
    count: SupportsIndex = 1,
    seed: SupportsIndex | None = None,
    *,
    method: str = "exact",
    sweeps: SupportsIndex | None = None,
    inverse: bool = False,
    threads: Threads = None,
    progress: Progress = False,
) -> Rows:
    """An array of independent random piles, one to a row. A seed gives those of the command.

    The method "exact" is `Listing.sample`, and stops at 46 stamps. With "chain", each pile is the end of a Markov chain
    of `sweeps` sweeps, and so only nearly uniform. Past 64 stamps, the array is of `uint32`.

    "meandric-systems" are exactly uniform, up to a million crossings. Each is one text of arches in the array.

    >>> piles = sf.sample("closed-meanders", 1000, 3, seed=1, method="chain")
    >>> piles.shape, sf.is_closed_meander(piles[0])
    ((3, 1000), True)
    """
    order = whole("n", n, 1, MAX_LARGE_ORDER)
    if _native.is_of_systems(kind):
        if (method, sweeps, inverse) != ("exact", None, False):
            raise ValueError("method, sweeps and inverse go with piles, and not with systems")
        systems = whole("count", count)
        # The lines are held as bytes, as one text and then as many.
        if 3 * systems * (2 * order + 32) > _native.available_memory():
            raise OutOfReachError(f"{systems} systems of {order} crossings do not fit in memory")
        with running(threads, progress) as runner:
            text = _native.sample_systems(kind, order, seed_or_any(seed), systems, runner)
        return np.array(text.splitlines(), dtype=object)

    if method == "chain":
        chain = kind, order, None if sweeps is None else whole("sweeps", sweeps, 1)
        with running(threads, progress) as runner:
            rows = empty_rows(whole("count", count), order)
            _native.chain(chain, seed_or_any(seed), rows.view(np.uint8), runner)
        if inverse:
            invert_in_place(rows)
        return rows

    if method != "exact":
        raise ValueError(f"unknown method {method!r}; choose from exact, chain")
    if sweeps is not None:
        raise ValueError('sweeps goes with method="chain"')
    if order > MAX_ORDER:
        raise OutOfReachError(f"exact samples stop at 46 stamps; {OTHER_WAY}")
    try:
        return Listing(kind, order).sample(count, seed, inverse=inverse, threads=threads, progress=progress)
    except OutOfReachError as error:
        raise OutOfReachError(f"{error}; {OTHER_WAY}") from None
