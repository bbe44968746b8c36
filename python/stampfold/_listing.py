"""Listings: lazy sequences of piles in Gray order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple, SupportsIndex
from weakref import WeakValueDictionary

import numpy as np

from . import _native
from ._arguments import (
    MAX_ORDER,
    Path,
    Pile,
    Progress,
    Self,
    Step,
    Threads,
    conditions_of,
    names_of,
    runner,
    running,
    several,
    whole,
)
from ._counting import Estimate, count, count_settings
from ._sequence import Piles, Rows, empty_rows, tuples
from ._statistics import rows_of
from ._tally import Tally

REVERSED_RANKS = 1 << 19
REVERSED_PILES = 1 << 22

# A table of ranks can take gigabytes, so it is kept only as long as a listing that has used it.
RANKERS: WeakValueDictionary[tuple[str, int], _native.Ranker] = WeakValueDictionary()


class Fields(NamedTuple):
    """The description of a listing.

    `first` and `end` are ranks in the unfiltered listing, and never lie past its end. Only a filtered listing has a
    `limit`.
    """

    kind: str
    n: int
    up_to: str | None
    first: int
    end: int | None
    limit: int | None


class Shared:
    """Results that a listing and its slices compute once and share, and the library's thresholds for random access."""

    ranker: _native.Ranker | None = None
    total: int | None = None

    def __init__(self, whole: _native.Listing) -> None:
        self.unfiltered_kind, self.is_filtered = whole.source()
        self.is_quick, self.near_ranks, self.walked_ranks, self.least_piles = whole.reach()

    def is_quicker_without_table(self, end: int) -> bool:
        """Return whether enumerating up to rank `end` is quicker than filling a table of ranks."""
        return self.ranker is None and end <= self.walked_ranks


# Keeps the table of the last unpickled listing, so that a worker does not refill it for each shard that it receives.
LAST_UNPICKLED: dict[tuple[str, int, str | None, tuple[str, ...]], Shared] = {}


class Listing(Piles):
    """A lazy sequence of all the piles of one kind with n stamps, in Gray order.

    A listing supports `len`, indexing, slicing, iteration, ``in`` and `numpy.asarray`. Nothing is computed until it is
    needed. The index of a pile in a whole listing is called its *rank*.

    Parameters
    ----------
    kind : {"foldings", "semi-meanders", "meanders", "closed-meanders", "open-meanders"}
        The kind of pile. In a folding, no two arches cross. In a semi-meander, stamp n is also visible from outside,
        and in a meander, stamps 1 and n both are. "open-meanders" has the same piles as "meanders", in the listing
        order of semi-meanders. A closed meander is a loop that crosses a line n times, for even n.
    n : int
        The number of stamps, from 1 to 64.
    up_to : {"mirror", "symmetry"}, optional
        Keep only the lexicographically least pile of each class. Under "mirror", a pile is equivalent to its reverse.
        Under "symmetry", it is also equivalent to the pile with each stamp s relabelled n + 1 - s. For closed meanders,
        "symmetry" means both reflections.
    algorithm : {"fast", "genr"}, default "fast"
        "genr" uses the recursive algorithm GenR of Liu, Wong, Lam and Im instead of the vectorised kernel. The piles
        are the same.

    Notes
    -----
    "open-meanders", `up_to` and `where` give *filtered* listings, which leave out some piles of a Gray listing. A
    filtered listing has no ranks, so a slice of it must start at 0, and `index` has to enumerate it.

    Examples
    --------
    >>> piles = sf.Listing("foldings", 5)
    >>> len(piles), piles[4], piles[-1]
    (50, (5, 1, 2, 3, 4), (2, 1, 3, 4, 5))
    >>> list(piles[1:3])
    [(2, 3, 4, 5, 1), (3, 4, 5, 1, 2)]
    >>> (1, 4, 2, 3, 5) in piles
    False
    """

    def __init__(self, kind: str, n: SupportsIndex, up_to: str | None = None, *, algorithm: str = "fast") -> None:
        self._algorithm = algorithm
        native = _native.Listing((kind, whole("n", n, 1, MAX_ORDER), up_to, 0, None, None), (), None, algorithm)
        self._conditions: tuple[str, ...] = ()
        self._any_order = False
        self._fields = Fields(*native.fields())
        self._shared = Shared(native)
        self._size: int | None = None

    @classmethod
    def _of(cls, kind: str, n: int, up_to: str | None, first: int, end: int | None, limit: int | None) -> Self:
        listing = cls(kind, n, up_to)
        if limit is not None and not listing._shared.is_filtered:
            end, limit = first + limit, None
        elif first > 0 and end is None and listing._shared.is_filtered:
            # A stored shard does not record its end rank. Any large value works, because its limit ends it.
            end = 2**127
        return listing._with(first=first, end=end, limit=limit)

    def _with(self, **changes: Any) -> Self:
        other = object.__new__(type(self))
        other._fields, other._shared, other._size = self._fields._replace(**changes), self._shared, None
        other._algorithm = self._algorithm
        other._conditions = self._conditions
        other._any_order = self._any_order
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        unpickle = self._unpickle_any_order if self._any_order else self._unpickle
        return unpickle, (*self._fields, *self._conditions), {"_algorithm": self._algorithm}

    @classmethod
    def _unpickle_any_order(
        cls, kind: str, n: int, up_to: str | None, first: int, end: int | None, limit: int | None, *conditions: str
    ) -> Self:
        return cls(kind, n, up_to).where(*conditions).any_order()._with(first=first, end=end, limit=limit)

    @classmethod
    def _unpickle(
        cls, kind: str, n: int, up_to: str | None, first: int, end: int | None, limit: int | None, *conditions: str
    ) -> Self:
        listing = cls(kind, n, up_to).where(*conditions)._with(first=first, end=end, limit=limit)
        key = kind, n, up_to, conditions
        listing._shared = LAST_UNPICKLED.get(key, listing._shared)
        LAST_UNPICKLED.clear()
        LAST_UNPICKLED[key] = listing._shared
        return listing

    def __eq__(self, other: object) -> bool:
        """Return whether two listings select the same piles, start at the same rank and have the same length."""
        if not isinstance(other, Listing):
            return NotImplemented
        if self._start() != other._start():
            return False
        if self._fields == other._fields:
            return True
        # The size of a listing without an end rank can take minutes to find, and a lower bound usually suffices.
        shorter, longer = sorted([self, other], key=Listing._least_size)
        return longer._least_size() <= shorter.size == longer.size

    def __hash__(self) -> int:
        return hash(self._start())

    def _start(self) -> tuple[str, int, str | None, int, frozenset[str], bool, bool]:
        is_dealt = self._any_order and self._fields.end is not None
        return self.kind, self.n, self.up_to, self.first_rank, frozenset(self._conditions), self._any_order, is_dealt

    def __repr__(self) -> str:
        kind, n, up_to, first, end, limit = self._fields
        text = f"Listing({kind!r}, {n}{f', up_to={up_to!r}' if up_to else ''})"
        if self._conditions:
            text += f".where({', '.join(map(repr, self._conditions))})"
        if self._any_order:
            text += ".any_order()"
        if first or end is not None:
            ranks = f"{first}:{'' if end is None else end}"
            unit = "positions" if self._any_order else "ranks"
            text = f"<{text} within {unit} {ranks}>" if self._shared.is_filtered else f"{text}[{ranks}]"
        return text if limit is None else f"{text}[:{limit}]"

    @property
    def kind(self) -> str:
        """The kind of pile, such as "foldings"."""
        return self._fields.kind

    @property
    def n(self) -> int:
        """The number of stamps."""
        return self._fields.n

    @property
    def up_to(self) -> str | None:
        """The equivalence ("mirror" or "symmetry") if each pile represents a class, and otherwise None."""
        return self._fields.up_to

    @property
    def first_rank(self) -> int:
        """The rank at which this listing starts in the whole, unfiltered listing."""
        return self._fields.first

    @property
    def size(self) -> int:
        """The exact number of piles. Unlike `len`, this may exceed 2**63.

        Finding the size may be slow: conditions require a search, and a shard of a filtered listing an enumeration.
        """
        kind, n, up_to, first, end, limit = self._fields
        if self._size is None:
            if self._conditions:
                _, _, counts = self._engine(runner()).tally([], count_settings("auto", None, None), runner())
                self._size = sum(counts)
            elif end is not None:
                self._size = self._engine(runner()).size(runner()) if self._shared.is_filtered else end - first
            elif limit == self._least_size():
                self._size = limit
            else:
                self._shared.total = self._shared.total or count(kind, n, up_to)
                self._size = self._shared.total - first if limit is None else min(limit, self._shared.total)
        return self._size

    def _least_size(self) -> int:
        _, _, _, first, end, limit = self._fields
        least = max(0, self._shared.least_piles - first) if end is None else 0
        return least if limit is None else min(least, limit)

    def _quick_size(self) -> int | None:
        is_quick = not self._shared.is_filtered and (self._fields.end is not None or self._shared.is_quick)
        return self.size if is_quick else self._size

    def _known_kind(self) -> str | None:
        return self.kind

    def _known_ranks(self) -> range | None:
        return None if self._shared.is_filtered else range(self.first_rank, self.first_rank + self.size)

    def _described(self) -> _native.Listing:
        """Return the native listing without a table of ranks, for queries that need none."""
        return _native.Listing(self._fields, self._conditions, any_order=self._any_order)

    def where(self, *conditions: str) -> Self:
        """Select the piles that meet all the given conditions.

        If few piles meet the conditions, a search finds them without visiting the others.

        Parameters
        ----------
        *conditions : str
            A condition compares a statistic with a number, with another statistic or with n, as in ``"2<=descents<5"``,
            ``"first<last"`` and ``"last>=n-2"``. The statistic ``creases`` is matched against a pattern of M
            (mountain), V (valley) and ? (either), as in ``"creases=M^4(V?)*"``. The condition ``"avoids=231,312"``
            keeps the piles that contain neither permutation pattern, and ``"contains=231"`` those that contain 231.

        Returns
        -------
        Listing
            A filtered listing.

        See Also
        --------
        stampfold.statistics : The names of the statistics.

        Examples
        --------
        >>> list(sf.Listing("foldings", 4).where("creases=M?M", "first<last"))
        [(1, 2, 3, 4), (3, 1, 2, 4), (1, 3, 4, 2)]
        """
        if not conditions:
            return self
        if self._fields.limit is not None:
            raise ValueError(f"{self!r} is a slice of a filtered listing; call where() first, and slice its result")
        if self._any_order and self._fields.end is not None:
            raise ValueError(f"{self!r} is a shard of piles in any order; call where() first, and shard its result")
        narrowed = self._narrowed(self._conditions + conditions_of(conditions), self._any_order)
        self._described().warn_of_range(conditions_of(conditions))
        return narrowed

    def any_order(self) -> Self:
        """Return a filtered listing of the same piles that need not be in Gray order.

        Piles that meet a rare condition are then found several times as fast, and for up to 64 stamps. The listing
        order is still the same on every run, with any number of threads.

        Examples
        --------
        >>> np.asarray(sf.Listing("foldings", 64).where("descents<=1").any_order()).shape
        (2048, 64)
        """
        if self._any_order:
            return self
        if self._fields[3:] != (0, None, None):
            raise ValueError(f"{self!r} is a slice; call any_order() first, and slice or shard its result")
        return self._narrowed(self._conditions, any_order=True)

    def _narrowed(self, conditions: tuple[str, ...], any_order: bool) -> Self:
        other = self._with()
        other._conditions, other._any_order = conditions, any_order
        other._shared = Shared(other._described())
        other._shared.ranker = self._shared.ranker
        return other

    def tally(
        self,
        *by: str,
        method: str = "auto",
        memory: SupportsIndex | None = None,
        work_dir: Path | None = None,
        threads: Threads = None,
        progress: Progress = False,
    ) -> Tally:
        """Count the piles by the values of some statistics.

        Parameters
        ----------
        *by : str
            The names of one or more statistics, from `stampfold.statistics`.
        method, memory, work_dir, threads, progress
            As for `stampfold.count`.

        Returns
        -------
        Tally
            The joint distribution of the statistics.

        Examples
        --------
        >>> sf.Listing("foldings", 3).tally("descents", "first")
        <Tally by descents, first: {(0, 1): 1, (1, 1): 1, (1, 2): 2, (1, 3): 1, (2, 3): 1}>
        """
        names = names_of(by)
        with running(threads, progress) as runner:
            return Tally(self.n, *self._engine(runner).tally(names, count_settings(method, memory, work_dir), runner))

    def estimate_tally(
        self,
        *by: str,
        method: str = "auto",
        memory: SupportsIndex | None = None,
        work_dir: Path | None = None,
        threads: Threads = None,
    ) -> Estimate:
        """Estimate the cost of `tally`, without counting.

        Parameters
        ----------
        *by, method, memory, work_dir, threads
            As for `tally`.

        Returns
        -------
        Estimate
            The method, with its time, memory and disk space.

        Examples
        --------
        >>> sf.Listing("foldings", 25).estimate_tally("descents").method
        'enumerate'
        """
        settings = count_settings(method, memory, work_dir)
        with running(threads, False) as runner:
            return Estimate(*self._described().estimate_tally(names_of(by) if by else [], settings, runner))

    def estimate_generate(
        self,
        path: Path,
        *,
        format: str | None = None,
        values: str | Sequence[str] = (),
        inverse: bool = False,
        threads: Threads = None,
    ) -> Estimate:
        """Estimate the cost of `generate`, without writing anything.

        Parameters
        ----------
        path : path-like
            The name of the file. Only its extension matters.
        format, values, inverse, threads
            As for `generate`.

        Returns
        -------
        Estimate
            The resources needed, with the number of piles and the size of the file.

        Examples
        --------
        >>> sf.Listing("foldings", 10).estimate_generate("foldings-10.npy").piles
        14060
        """
        names = names_of(several(values)) if values else []
        with running(threads, False) as runner:
            return Estimate(*self._described().estimate_generate(path, (format, names, inverse), runner))

    def prepare(self, *, threads: Threads = None, progress: Progress = False) -> Self:
        """Fill the table of ranks now, instead of on first use.

        Indexing, `index` and `sample` use this table. Above order 40, filling it takes seconds or more, and gigabytes
        of memory.

        Parameters
        ----------
        threads : int, optional
            The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
        progress : bool or callable, default False
            True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

        Returns
        -------
        Listing
            This listing.
        """
        with running(threads, progress) as runner:
            self._ranker(runner)
        return self

    def _ranker(self, given: _native.Runner | None = None) -> _native.Ranker:
        if self._shared.ranker is None:
            key = self._shared.unfiltered_kind, self.n
            self._shared.ranker = RANKERS[key] = RANKERS.get(key) or _native.Ranker(*key, given or runner())
            if not self._shared.is_filtered:
                self._shared.total = self._shared.ranker.total()
        return self._shared.ranker

    def _engine(self, runner: _native.Runner) -> _native.Listing:
        ranker = self._ranker(runner) if self.first_rank >= self._shared.near_ranks else self._shared.ranker
        return _native.Listing(self._fields, self._conditions, ranker, self._algorithm, self._any_order)

    def _check_reach(self) -> None:
        if self._shared.ranker is None and self._shared.total is None:
            self._described().check_reach()

    def _check_far_end(self) -> None:
        if self._fields.end is None and self._fields.limit is None:
            self._check_reach()

    def _clamp(self, index: int) -> int:
        if index <= self._least_size():
            return index
        self._check_far_end()
        return min(index, self.size)

    def _slice(self, start: int, stop: int | None) -> Self:
        if not self._shared.is_filtered:
            if self.first_rank + start >= self._shared.near_ranks:
                self._check_reach()
            first = self.first_rank + self._clamp(start)
            end = self._fields.end if stop is None else self.first_rank + self._clamp(stop)
            is_empty = self._clamp(start + 1) <= start or end is not None and end <= first
            return self._with(first=0, end=0) if is_empty else self._with(first=first, end=end)
        if start > 0:
            raise ValueError(f"{self!r} is a filtered listing, which has no ranks: iterate over it, or use shard()")
        limits = [limit for limit in (stop, self._fields.limit) if limit is not None and limit < 2**64]
        return self._with(limit=min(limits, default=None))

    def _get(self, index: int) -> Pile:
        rank = self.first_rank + index
        if self._shared.is_filtered or self._shared.is_quicker_without_table(rank + 1):
            for pile in self._slice(index, index + 1):
                return pile
        elif index < self._ranker().total() and index < self.size:
            return self._ranker().unrank(rank)
        raise IndexError(f"{index} is out of range: there are {self.size} piles")

    def _is_worth_a_table(self, end: int) -> bool:
        """Return whether a table of ranks is the best way to answer many queries about the ranks before `end`."""
        is_near = self._shared.is_quicker_without_table(end) and not self._shared.is_quick
        return not (self._shared.is_filtered or is_near)

    def _take(self, indices: list[int], runner: _native.Runner) -> Rows:
        last = max(indices, default=0)
        if not indices or not self._is_worth_a_table(self.first_rank + last + 1):
            return super()._take(indices, runner)
        ranker = self._ranker(runner)
        if last >= self.size:
            raise IndexError(f"{last} is out of range: there are {self.size} piles")
        rows = empty_rows(len(indices), self.n)
        ranker.unrank_all([self.first_rank + index for index in indices], rows, runner)
        return rows

    def _indices_of(self, piles: Any) -> list[int]:
        _, _, _, first, end, _ = self._fields
        if self._shared.is_filtered or end is not None and not self._is_worth_a_table(end):
            return super()._indices_of(piles)
        rows = rows_of(piles)
        if rows.shape[1] != self.n:
            raise ValueError(f"piles of {rows.shape[1]} stamps are not in {self!r}")
        ranks = self._ranker().rank_all(rows, runner())
        for row, rank in enumerate(ranks):
            if rank < first or end is not None and rank >= end:
                raise ValueError(f"{tuple(rows[row].tolist())} is not in {self!r}")
        return [rank - first for rank in ranks]

    def __reversed__(self) -> Iterator[Pile]:
        if not self._shared.is_filtered:
            return super().__reversed__()
        # A search finds its few piles far faster than enumerating all the ranks between them.
        if self._any_order or self._conditions and self._fields.end is None and self.size <= REVERSED_PILES:
            return tuples(self.to_numpy()[::-1])
        return chain.from_iterable(tuples(piece.to_numpy()[::-1]) for piece in self._pieces_backwards())

    def _pieces_backwards(self) -> Iterator[Self]:
        """Split a filtered listing into short ranges of ranks, and yield them from last to first."""
        _, _, _, first, end, limit = self._fields
        if limit is None:
            end = self._ranker().total() if end is None else end
            for stop in range(end, first, -REVERSED_RANKS):
                yield self._with(first=max(first, stop - REVERSED_RANKS), end=stop)
            return

        # Only an enumeration can find the rank at which the limit is reached.
        pieces: list[Self] = []
        left = self.size
        while left > 0:
            start = first + len(pieces) * REVERSED_RANKS
            pieces.append(self._with(first=start, end=start + REVERSED_RANKS, limit=left))
            left -= pieces[-1].size
        yield from reversed(pieces)

    def __contains__(self, pile: object) -> bool:
        if self._fields[3:] != (0, None, None):
            return super().__contains__(pile)
        stamps = self._stamps_of(pile)
        return stamps is not None and self._described().admits(stamps)

    def _places(self, stamps: bytes) -> Iterator[int]:
        _, _, _, first, end, _ = self._fields
        if not self._described().admits(stamps):
            return
        is_short = end is not None and self._shared.is_quicker_without_table(end)
        if self._shared.is_filtered or is_short:
            yield from islice(super()._places(stamps), 1)
        elif first <= (rank := self._ranker().rank(stamps)) and (end is None or rank < end):
            yield rank - first

    def _fill(self, rows: Rows, runner: _native.Runner) -> None:
        self._engine(runner).fill(rows, runner)

    def _batches(self, runner: _native.Runner) -> Iterator[Rows]:
        return map(np.asarray, self._engine(runner).batches(runner))

    def _sample_natively(self, rows: Rows, seed: int, distinct: bool, runner: _native.Runner) -> bool:
        if self._fields[2:] != (None, 0, None, None):
            if self._shared.is_filtered:
                raise ValueError(f"{self!r} is a filtered listing with classes or a slice, which cannot be sampled")
            return False
        kind = self._described().sampled_kind()
        source = self if kind == self.kind else Listing(kind, self.n)
        source._ranker(runner).sample((seed, len(rows), self._conditions, distinct), rows, runner)
        return True

    def _shard(self, index: int, count: int) -> Self:
        if not self._shared.is_filtered:
            return super()._shard(index, count)
        if not self._any_order:
            self._ranker()
        _, _, _, first, end, _ = self._engine(runner()).shard(index, count, runner())
        return self._with(first=first, end=end)

    def moves(self) -> Iterator[Step]:
        self._described().check_steps()
        return super().moves()

    def generate(
        self,
        path: Path,
        *,
        format: str | None = None,
        values: str | Sequence[str] = (),
        inverse: bool = False,
        force: bool = False,
        threads: Threads = None,
        progress: Progress = False,
    ) -> int:
        """Write the piles to a file.

        The file appears only when it is complete. After Ctrl-C, a kill or a full disk, the same call resumes the work.

        Parameters
        ----------
        path : path-like
            The file, which `stampfold.open` can read.
        format : {"packed", "npy", "text"}, optional
            The default depends on the extension: "npy" for .npy, "text" for .txt, and otherwise "packed", which is the
            compact .fold format.
        values : str or sequence of str, optional
            Statistics to write beside each pile, or "rank". The file is then a .tsv or .csv table, which
            `stampfold.read` can read, and writing it cannot be resumed.
        inverse : bool, default False
            Write the inverse permutation of each pile, in which entry s is the place of stamp s. The file cannot be a
            .fold file, and writing it cannot be resumed.
        force : bool, default False
            Replace the file if it exists.
        threads : int, optional
            The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
        progress : bool or callable, default False
            True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

        Returns
        -------
        int
            The number of piles in the file.

        Examples
        --------
        >>> sf.Listing("foldings", 10).generate("foldings-10.fold")
        14060
        """
        names = names_of(several(values)) if values else []
        with running(threads, progress) as runner:
            return self._engine(runner).generate(path, (format, names, inverse), force, runner)
