"""Random piles, exact or from a Markov chain."""

from __future__ import annotations

from collections.abc import Iterable
from typing import SupportsIndex

import numpy as np

from . import _native
from ._arguments import (
    MAX_LARGE_ORDER,
    MAX_ORDER,
    OutOfReachError,
    Progress,
    Seed,
    Threads,
    conditions_of,
    running,
    several,
    whole,
)
from ._listing import Listing
from ._sequence import Rows, empty_rows, invert_in_place, seed_or_any
from ._systems import array_of_lines, systems_that_fit

OTHER_WAY = 'method="chain" draws nearly uniform piles of up to a million stamps'


def sample(
    kind: str,
    n: SupportsIndex,
    count: SupportsIndex = 1,
    seed: Seed = None,
    *,
    where: str | Iterable[str] = (),
    distinct: bool = False,
    method: str = "exact",
    sweeps: SupportsIndex | None = None,
    inverse: bool = False,
    threads: Threads = None,
    progress: Progress = False,
) -> Rows:
    """Draw random piles or meandric systems.

    Parameters
    ----------
    kind : str
        A kind of pile, as for `Listing`, or "meandric-systems".
    n : int
        The number of stamps: up to 46, or up to a million with ``method="chain"``. For systems, the number of
        crossings, up to a million.
    count : int, default 1
        The number of samples.
    seed : int or numpy.random.Generator, optional
        The random seed, or a generator from which one seed is taken. A seed gives the same samples as the command
        ``stampfold sample``.
    where : str or iterable of str, optional
        Conditions that the samples must meet, as for `Listing.where`. Samples that fail are rejected, and if too few
        would be accepted, the call raises `OutOfReachError`.
    distinct : bool, default False
        Draw without replacement. By default the samples are independent, so they may repeat.
    method : {"exact", "chain"}, default "exact"
        "exact" is exactly uniform. "chain" runs a separate Markov chain for each pile, and is only nearly uniform.
        Systems are always sampled exactly.
    sweeps : int, optional
        The length of each chain, where a sweep is one move for each stamp. The default is at least ten times the
        estimated autocorrelation time.
    inverse : bool, default False
        Give the inverse permutation of each pile, in which entry s is the place of stamp s.
    threads : int, optional
        The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
    progress : bool or callable, default False
        True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

    Returns
    -------
    numpy.ndarray
        An array of shape ``(count, n)``. Its type is `uint8`, or `uint32` for more than 64 stamps. For systems, an
        array of `count` strings, each with two Dyck words for the arches above and below.

    Examples
    --------
    >>> piles = sf.sample("closed-meanders", 1000, 3, seed=1, method="chain")
    >>> piles.shape, sf.is_closed_meander(piles[0])
    ((3, 1000), True)
    """
    order = whole("n", n, 1, MAX_LARGE_ORDER)
    conditions = conditions_of(several(where))
    request = seed_or_any(seed), whole("count", count), conditions, distinct
    if _native.is_of_systems(kind):
        if (method, sweeps, inverse) != ("exact", None, False):
            raise ValueError("method, sweeps and inverse can be used with piles, but not with systems")
        if request[1] > systems_that_fit(order):
            raise OutOfReachError(f"{request[1]} systems of {order} crossings do not fit in memory")
        with running(threads, progress) as runner:
            return array_of_lines(_native.sample_systems(kind, order, request, runner))

    if method == "chain":
        chain = kind, order, None if sweeps is None else whole("sweeps", sweeps, 1)
        with running(threads, progress) as runner:
            rows = empty_rows(request[1], order)
            _native.chain(chain, request, rows.view(np.uint8), runner)
        if inverse:
            invert_in_place(rows)
        return rows

    if method != "exact":
        raise ValueError(f"unknown method {method!r}; choose from exact, chain")
    if sweeps is not None:
        raise ValueError('sweeps applies only to method="chain"')
    if order > MAX_ORDER:
        raise OutOfReachError(f"exact samples stop at 46 stamps; {OTHER_WAY}")
    listing = Listing(Listing(kind, order)._described().sampled_kind(), order).where(*conditions)
    try:
        listing.prepare(threads=threads, progress=progress)
    except OutOfReachError as error:
        raise OutOfReachError(f"{error}; {OTHER_WAY}") from None
    return listing.sample(count, request[0], distinct=distinct, inverse=inverse, threads=threads, progress=progress)
