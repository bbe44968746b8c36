"""The sequence behaviour that listings and datasets share."""

from __future__ import annotations

import operator
import os
import sys
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from itertools import chain, islice, pairwise, starmap
from typing import Any, SupportsIndex, TypeAlias, cast, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native
from ._arguments import (
    MAX_ORDER,
    Pile,
    PileLike,
    Progress,
    Seed,
    Self,
    Step,
    Threads,
    UnorderedError,
    any_stamps_of,
    reporting,
    rows_of_frame,
    runner,
    running,
    whole,
)

# An array with one pile in each row: of `uint8`, or of `uint32` for more than 64 stamps.
Rows: TypeAlias = NDArray[Any]

# Smaller arrays skip the check, because querying free memory would cost more than making them.
UNCHECKED_BYTES = 1 << 26
REVERSED_PILES = 1 << 16
INVERTED_PILES = 1 << 14
DRAWN_PILES = 1 << 16


def require_memory(piles: int, pile_bytes: int) -> None:
    """Raise MemoryError if the piles would not fit. Linux would grant the memory, and kill the process later."""
    size = piles * pile_bytes
    if size > UNCHECKED_BYTES and size > (free := _native.available_memory()):
        raise MemoryError(f"this needs at least {size:,} bytes, but only {free:,} are free; use batches() or a slice")


def seed_or_any(seed: Seed) -> int:
    if seed is None:
        return int.from_bytes(os.urandom(8), "little")
    if isinstance(seed, SupportsIndex):
        return whole("seed", seed)
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**64, dtype=np.uint64))
    raise TypeError(f"a seed is an integer or a numpy.random.Generator, not a {type(seed).__name__}")


def random_indices(size: int, seed: int, distinct: bool) -> Iterator[int]:
    """Yield uniform indices below `size`, without repeats if `distinct`."""
    import random

    draw = random.Random(seed).randrange
    seen: set[int] = set()
    while len(seen) < size:
        if (index := draw(size)) not in seen:
            if distinct:
                seen.add(index)
            yield index


def integers(values: Sequence[int]) -> NDArray[Any]:
    """Return an array of `int64`, or of Python integers if a value is too large for that."""
    return np.array(values, np.int64 if max(values, default=0) < 2**63 else object)


def stamp_type(n: int) -> np.dtype[Any]:
    return np.dtype(np.uint8 if n <= MAX_ORDER else "<u4")


def empty_rows(piles: int, n: int) -> Rows:
    require_memory(piles, n * stamp_type(n).itemsize)
    return np.empty((piles, n), stamp_type(n))


def inverses_of(rows: Rows) -> Rows:
    inverses = np.empty_like(rows)
    if rows.shape[1] <= MAX_ORDER:
        _native.invert(rows, inverses)
    else:
        for row, inverse in zip(rows, inverses, strict=True):
            inverse[row - 1] = np.arange(1, len(row) + 1)
    inverses.flags.writeable = rows.flags.writeable
    return inverses


def invert_in_place(rows: Rows) -> None:
    """Invert the rows a piece at a time, so that a large array is not copied."""
    for start in range(0, len(rows), INVERTED_PILES):
        rows[start : start + INVERTED_PILES] = inverses_of(rows[start : start + INVERTED_PILES])


def by_columns(rows: Rows) -> Rows:
    if rows.shape[1] > MAX_ORDER:
        return np.asfortranarray(rows)
    columns = np.empty(rows.shape[::-1], np.uint8)
    _native.transpose(rows, columns)
    columns.flags.writeable = False
    return columns.T


def tuples(rows: Rows) -> Iterator[Pile]:
    """Yield the rows as tuples. `zip` is faster than native code, because it can reuse a tuple that was dropped."""
    if rows.shape[1] > MAX_ORDER:
        return (tuple(row.tolist()) for row in rows)
    return zip(*[iter(rows.tobytes())] * rows.shape[1], strict=True)


def indices_of(indices: Any) -> list[int]:
    if isinstance(indices, range):
        require_memory(len(indices), 64)
    listed = indices.tolist() if isinstance(indices, np.ndarray) else indices
    if any(isinstance(index, bool | np.bool_) for index in listed):
        raise TypeError("piles cannot be selected by a boolean mask; use where(), or np.flatnonzero(mask)")
    return [operator.index(index) for index in listed]


def are_several(piles: Any) -> bool:
    return getattr(piles, "ndim", 1) > 1 or isinstance(piles, list | tuple) and any(map(np.ndim, piles))


class Piles(Sequence[Pile]):
    """A lazy sequence of piles with the same number of stamps. This is the base class of `Listing` and `Dataset`.

    An integer index gives one pile, as a tuple. A slice gives another lazy sequence, and cannot have a step. A list or
    an array of indices gives an array with one pile in each row.
    """

    @property
    @abstractmethod
    def n(self) -> int:
        """The number of stamps."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The exact number of piles. Unlike `len`, this may exceed 2**63."""

    @abstractmethod
    def _get(self, index: int) -> Pile:
        """Return the pile at a non-negative index, or raise IndexError if the index is past the end."""

    @abstractmethod
    def _slice(self, start: int, stop: int | None) -> Self:
        """Return a slice. Neither bound is negative, but they may be reversed or past the end."""

    @abstractmethod
    def _fill(self, rows: Rows, runner: _native.Runner) -> None: ...

    @abstractmethod
    def _batches(self, runner: _native.Runner) -> Iterator[Rows]: ...

    def _known_kind(self) -> str | None:
        """Return the kind of all the piles if it is known for certain, and otherwise None."""
        return None

    def _known_ranks(self) -> range | None:
        """Return the ranks of the piles if they are known to be consecutive, and otherwise None."""
        return None

    def _quick_size(self) -> int | None:
        return self.size

    def _least_size(self) -> int:
        """Return a lower bound on the size that is instant to compute, so that a hopeless request fails at once."""
        return 0

    def _check_far_end(self) -> None:
        """Raise at once if the last piles are out of reach. Finding the size first could take many minutes."""

    def __len__(self) -> int:
        if self._least_size() > sys.maxsize or self.size > sys.maxsize:
            raise OverflowError(f"{self!r} has too many piles for len(); use .size")
        return self.size

    def __bool__(self) -> bool:
        return self[:1].size > 0

    @overload
    def __getitem__(self, index: NDArray[Any]) -> Rows: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, index: SupportsIndex) -> Pile: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    @overload
    def __getitem__(self, index: Sequence[SupportsIndex]) -> Rows: ...
    def __getitem__(self, index: SupportsIndex | slice | Sequence[SupportsIndex]) -> Pile | Self | Rows:
        if isinstance(index, list | range) or isinstance(index, np.ndarray) and index.ndim > 0:
            return self._take([self._from_start(place) for place in indices_of(index)], runner())
        if not isinstance(index, slice):
            return self._get(self._from_start(operator.index(cast(SupportsIndex, index))))
        if index.step is not None and operator.index(index.step) != 1:
            raise ValueError("a slice of piles cannot have a step; slice np.asarray(piles), or use reversed(piles)")
        start = 0 if index.start is None else self._bound(index.start)
        return self._slice(start, None if index.stop is None else self._bound(index.stop))

    def _from_start(self, index: int) -> int:
        if index >= 0:
            return index
        self._check_far_end()
        if index < -self.size:
            raise IndexError(f"{index} is out of range: there are {self.size} piles")
        return index + self.size

    def _take(self, indices: list[int], runner: _native.Runner) -> Rows:
        """Return an array of the piles at some non-negative indices."""
        rows = empty_rows(len(indices), self.n)
        for row, index in zip(rows, indices, strict=True):
            row[:] = self._get(index)
        return rows

    def _bound(self, bound: SupportsIndex) -> int:
        place = operator.index(bound)
        if place >= 0:
            return place
        self._check_far_end()
        return max(0, place + self.size)

    def __iter__(self) -> Iterator[Pile]:
        return chain.from_iterable(map(tuples, self.batches(threads=1)))

    def __reversed__(self) -> Iterator[Pile]:
        self._check_far_end()
        for stop in range(self.size, 0, -REVERSED_PILES):
            yield from tuples(self[max(0, stop - REVERSED_PILES) : stop].to_numpy()[::-1])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("piles are made on demand, so they cannot be viewed without a copy")
        if dtype is None or np.dtype(dtype) == stamp_type(self.n):
            return self.to_numpy()
        self._require_memory(self.n * (1 + np.dtype(dtype).itemsize))
        return self.to_numpy().astype(dtype)

    def _require_memory(self, pile_bytes: int) -> None:
        require_memory(self._least_size(), pile_bytes)
        require_memory(self.size, pile_bytes)

    def to_numpy(self, *, inverse: bool = False, threads: Threads = None, progress: Progress = False) -> Rows:
        """Return all the piles as an array. ``np.asarray(piles)`` does the same with the default options.

        Parameters
        ----------
        inverse : bool, default False
            Give the inverse permutation of each pile, in which entry s is the place of stamp s.
        threads : int, optional
            The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
        progress : bool or callable, default False
            True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

        Returns
        -------
        numpy.ndarray
            An array of shape ``(size, n)``. Its type is `uint8`, or `uint32` for more than 64 stamps.

        Raises
        ------
        MemoryError
            If the array would not fit in memory. Use `batches` or a slice instead.

        Examples
        --------
        >>> sf.Listing("semi-meanders", 3).to_numpy(threads=1).tolist()
        [[1, 2, 3], [3, 1, 2], [3, 2, 1], [2, 1, 3]]
        """
        with running(threads, progress) as runner:
            self._require_memory(self.n)
            rows = empty_rows(self.size, self.n)
            if len(rows):
                self._fill(rows, runner)
        if inverse:
            invert_in_place(rows)
        return rows

    def batches(
        self, *, order: str = "C", inverse: bool = False, threads: Threads = None, progress: Progress = False
    ) -> Iterator[Rows]:
        """Iterate over the piles in arrays of a few megabytes each.

        Parameters
        ----------
        order : {"C", "F"}, default "C"
            The memory layout. With "F", each column is contiguous, which makes NumPy operations along a pile several
            times as fast.
        inverse : bool, default False
            Give the inverse permutation of each pile, in which entry s is the place of stamp s.
        threads : int, optional
            The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
        progress : bool or callable, default False
            True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

        Yields
        ------
        numpy.ndarray
            A read-only array of consecutive piles, one in each row. The array stays valid for as long as it is kept.

        Examples
        --------
        >>> sum(int((rows[:, 0] == 1).sum()) for rows in sf.Listing("foldings", 14).batches())
        111278
        """
        if order not in ("C", "F"):
            raise ValueError(f"unknown order {order!r}; choose from C, F")
        with reporting(progress) as report:
            done, total = 0, self._quick_size() if report else None
            for rows in self._batches(runner(threads, report)):
                done += len(rows)
                if report:
                    report("piles", done, total)
                batch = inverses_of(rows) if inverse else rows
                yield batch if order == "C" else by_columns(batch)

    def moves(self) -> Iterator[Step]:
        """Iterate over the steps between consecutive piles, in the form that `stampfold.step` returns.

        Examples
        --------
        >>> list(sf.Listing("meanders", 4).moves())
        [((2, 4, 1),), ((3, 4, 1),), ((2, 4),), ((4, 4, 1),), ((3, 4, 1),)]
        """

        if self.n > MAX_ORDER:
            raise ValueError(f"moves are only for piles of up to {MAX_ORDER} stamps")

        def step(before: bytes, after: bytes) -> Step:
            if found := _native.step(before, after):
                return found
            raise ValueError(f"no step leads from {tuple(before)} to {tuple(after)}")

        return starmap(step, pairwise(map(bytes, self)))

    def _places(self, stamps: bytes) -> Iterator[int]:
        """Yield each index at which a pile of n stamps occurs, by scanning all the piles."""
        first = 0
        for rows in self.batches():
            yield from (first + int(at) for at in np.flatnonzero(rows.view(f"S{len(stamps)}")[:, 0] == stamps))
            first += len(rows)

    def _stamps_of(self, pile: object) -> bytes | None:
        """Return the bytes of a pile, or None if it cannot occur here. Only a set or a mapping raises an error."""
        try:
            stamps = any_stamps_of(cast(PileLike, pile))
        except UnorderedError:
            raise
        except (TypeError, ValueError):
            return None
        return np.array(stamps, stamp_type(self.n)).tobytes() if len(stamps) == self.n else None

    def _places_of(self, pile: object) -> Iterator[int]:
        stamps = self._stamps_of(pile)
        return iter(()) if stamps is None else self._places(stamps)

    def __contains__(self, pile: object) -> bool:
        return next(self._places_of(pile), None) is not None

    def count(self, value: PileLike) -> int:
        """Return the number of times that a pile occurs."""
        return sum(1 for _ in self._places_of(value))

    @overload
    def index(self, value: Sequence[int] | str, start: SupportsIndex = 0, stop: SupportsIndex | None = None) -> int: ...
    @overload
    def index(self, value: Any, start: SupportsIndex = 0, stop: SupportsIndex | None = None) -> Any: ...
    def index(self, value: Any, start: SupportsIndex = 0, stop: SupportsIndex | None = None) -> Any:
        """Find the index of a pile, counted from 0. In a whole listing, the index is the pile's rank.

        Parameters
        ----------
        value : pile, or array or list of piles
            The pile or piles to find.
        start, stop : int, optional
            Look only in this slice, as for `list.index`.

        Returns
        -------
        int or numpy.ndarray
            The index. For several piles, an array of `int64`, or of Python integers if an index is too large for that.

        Raises
        ------
        ValueError
            If a pile is not present.

        Examples
        --------
        >>> piles = sf.Listing("foldings", 4)
        >>> piles.index((3, 4, 1, 2)), piles.index(piles[[7, 2]]).tolist()
        (2, [7, 2])
        """
        if not are_several(value):
            return self[start:stop]._index_of_one(value) + self._bound(start)
        first = self._bound(start)
        return integers([first + place for place in self[start:stop]._indices_of(value)])

    def _index_of_one(self, pile: Any) -> int:
        for place in self._places_of(pile):
            return place
        raise ValueError(f"{pile!r} is not in {self!r}")

    def _indices_of(self, piles: Any) -> list[int]:
        rows = rows_of_frame(piles)
        return [self._index_of_one(pile) for pile in (piles if rows is None else rows)]

    def sample(
        self,
        count: SupportsIndex,
        seed: Seed = None,
        *,
        distinct: bool = False,
        inverse: bool = False,
        threads: Threads = None,
        progress: Progress = False,
    ) -> Rows:
        """Draw piles exactly uniformly.

        A listing with conditions is sampled by rejection, and raises `OutOfReachError` if too few piles meet them.

        Parameters
        ----------
        count : int
            The number of piles to draw.
        seed : int or numpy.random.Generator, optional
            The random seed, or a generator from which one seed is taken. For a listing that is not a slice, a seed
            gives the same piles as the command ``stampfold sample``.
        distinct : bool, default False
            Draw without replacement. By default the piles are independent, so they may repeat.
        inverse : bool, default False
            Give the inverse permutation of each pile, in which entry s is the place of stamp s.
        threads : int, optional
            The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
        progress : bool or callable, default False
            True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

        Returns
        -------
        numpy.ndarray
            An array of shape ``(count, n)``.

        Examples
        --------
        >>> sf.Listing("meanders", 21).sample(1000, seed=1).shape
        (1000, 21)
        """
        fixed = seed_or_any(seed)
        with running(threads, progress) as runner:
            rows = empty_rows(whole("count", count), self.n)
            if not self._sample_natively(rows, fixed, distinct, runner) and len(rows):
                if not self:
                    raise ValueError("there are no piles to sample")
                if distinct and len(rows) > self.size:
                    raise ValueError(
                        f"{len(rows)} distinct samples were asked for, but there are only {self.size} piles"
                    )
                indices = random_indices(self.size, fixed, distinct)
                for start in range(0, len(rows), DRAWN_PILES):
                    some = rows[start : start + DRAWN_PILES]
                    some[:] = self._take(list(islice(indices, len(some))), runner)
        if inverse:
            invert_in_place(rows)
        return rows

    def _sample_natively(self, rows: Rows, seed: int, distinct: bool, runner: _native.Runner) -> bool:
        return False

    def shard(self, index: SupportsIndex, count: SupportsIndex) -> Self:
        """Divide the piles into nearly equal consecutive ranges, called shards, and return one of them.

        Parameters
        ----------
        index : int
            The shard to return, from 0 to ``count - 1``.
        count : int
            The number of shards.

        Returns
        -------
        Listing or Dataset
            The shard. Concatenating all the shards in turn gives this sequence.

        Examples
        --------
        >>> sf.Listing("foldings", 6).shard(1, 3)
        Listing('foldings', 6)[48:96]
        """
        shards = whole("the number of shards", count, 1, 2**32 - 1)
        return self._shard(whole("a shard's index", index, 0, shards - 1), shards)

    def _shard(self, index: int, count: int) -> Self:
        self._check_far_end()
        return self._slice(self.size * index // count, self.size * (index + 1) // count)
