"""Checks of Gray codes."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, NamedTuple, SupportsIndex, overload

import numpy as np

from . import _native
from ._arguments import Path, Pile, PileLike, Progress, Threads, running
from ._dataset import Dataset
from ._listing import Listing
from ._pile import conventions
from ._sequence import Piles
from ._statistics import rows_of


class StepExample(NamedTuple):
    """A pile that a `StepReport` gives as an example.

    Attributes
    ----------
    pile : tuple of int
        The pile.
    position : int
        Its index in the list, counted from 0.
    line : int or None
        Its line, counted from 1, if the list was read from a text file.
    """

    pile: Pile
    position: int
    line: int | None


class StepReport(NamedTuple):
    """The result of `steps`.

    Attributes
    ----------
    piles : int
        The number of piles in the list.
    invalid, repeated : int
        How many of them are not of the kind, and how many of the others have already occurred.
    missing : int or None
        How many piles of the kind are not in the list. This is None from about 48 stamps on, where counting all the
        piles would be slow. No list of such an order is complete.
    illegal_steps : int
        How many of the steps between consecutive piles are not legal for the kind.
    cyclic : bool
        Whether a legal step leads from the last pile back to the first.
    steps : dict
        The number of steps for each pair of a type and a size, without the step from the last pile to the first.
    first_invalid, first_repeated : StepExample or None
        The first invalid pile, and the first pile that has occurred before.
    first_missing : tuple of int or None
        Of the missing piles, the first in stampfold's own Gray order. A `Listing` gives no such example.
    first_illegal_step : tuple of two StepExample, or None
        The piles before and after the first illegal step.
    """

    piles: int
    invalid: int
    repeated: int
    missing: int | None
    illegal_steps: int
    cyclic: bool
    steps: dict[tuple[str, int], int]
    first_invalid: StepExample | None
    first_repeated: StepExample | None
    first_missing: Pile | None
    first_illegal_step: tuple[StepExample, StepExample] | None

    @property
    def is_complete_gray_code(self) -> bool:
        """Whether the list has every pile of the kind exactly once, and only legal steps. It need not be cyclic."""
        return (self.invalid, self.repeated, self.missing, self.illegal_steps) == (0, 0, 0, 0)


def report_of(fields: Any) -> StepReport:
    def example(parts: Any) -> Any:
        return parts and StepExample(tuple(parts[0]), *parts[1:])

    numbers, table, (invalid, repeated, missing, illegal) = fields
    counts = {(name, size): count for name, size, count in table}
    examples = example(invalid), example(repeated), missing and tuple(missing), illegal and tuple(map(example, illegal))
    values: tuple[Any, ...] = *numbers, counts, *examples
    return StepReport(*values)


@overload
def steps(kind: str, piles: range, *, threads: Threads = None, progress: Progress = False) -> dict[int, StepReport]: ...
@overload
def steps(
    kind: str,
    piles: Iterable[PileLike] | Path | SupportsIndex,
    *,
    zero_based: bool = False,
    inverse: bool = False,
    header: bool = False,
    index_column: bool = False,
    arches: bool = False,
    threads: Threads = None,
    progress: Progress = False,
) -> StepReport: ...
def steps(
    kind: str,
    piles: Any,
    *,
    zero_based: bool = False,
    inverse: bool = False,
    header: bool = False,
    index_column: bool = False,
    arches: bool = False,
    threads: Threads = None,
    progress: Progress = False,
) -> StepReport | dict[int, StepReport]:
    """Check whether a list of piles is a complete Gray code, and count its steps by type and size.

    The type of a step is the first that fits of "rotation", "reversal", "two-moves" and "other". A rotation swaps two
    adjacent blocks of stamps, and its size is the length of the shorter block. The size of a reversal is its length.
    The other types have size 0.

    Parameters
    ----------
    kind : str
        A kind of pile, as for `Listing`. A step is legal for foldings and semi-meanders if it is one rotation, and for
        the kinds of meander if it is one or two moves.
    piles : iterable of piles, path-like, int or range
        An array with one pile in each row, a list of piles, a `Dataset`, or the path of a text file or a dataset. For
        stampfold's own Gray order, give the number of stamps, a range of such numbers, or a slice of a `Listing`.
    zero_based, inverse, header, index_column, arches : bool, default False
        How a file is written, as for `read`.
    threads : int, optional
        The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
    progress : bool or callable, default False
        True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

    Returns
    -------
    StepReport or dict
        The report. For a range, a dictionary with the report for each order.

    Examples
    --------
    >>> report = sf.steps("foldings", sorted(sf.Listing("foldings", 4)))
    >>> report.is_complete_gray_code, report.missing, report.illegal_steps
    (False, 0, 6)
    >>> sf.steps("foldings", 4).steps
    {('rotation', 1): 15}
    """
    names, keywords = conventions(
        zero_based=zero_based, inverse=inverse, header=header, index_column=index_column, arches=arches
    )
    is_file = isinstance(piles, str | os.PathLike)
    if names and not is_file:
        raise TypeError(f"{names[0].replace('-', '_')} says how a file is written, and applies only to a path")
    if isinstance(piles, range):
        orders = [n for n in piles if kind != "closed-meanders" or n % 2 == 0]
        return {n: steps(kind, n, threads=threads, progress=progress) for n in orders}
    if isinstance(piles, SupportsIndex) and np.ndim(piles) == 0:  # type: ignore[arg-type]
        piles = Listing(kind, piles)

    with running(threads, progress) as runner:
        source: Any
        if is_file:
            source = piles, names, keywords
        elif isinstance(piles, Listing) and piles.kind == kind:
            source = piles._engine(runner)
        elif isinstance(piles, Dataset) and (records := piles._stored_range()):
            source = records
        else:
            source = piles.to_numpy(threads=threads) if isinstance(piles, Piles) else rows_of(piles)
        return report_of(_native.steps(kind, source, runner))
