"""Datasets: piles that are stored on disk."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import Path, Pile, Progress, Self, Threads, conditions_of, names_of, runner, running, whole
from ._listing import Listing
from ._sequence import Piles, Rows, empty_rows, stamp_type
from ._tally import Tally

# Large enough that starting the threads takes a negligible share of the time.
BATCH_BYTES = 8 << 20


class LargeFile:
    """The counterpart of `_native.File` for piles of more than 64 stamps, which are all held in memory."""

    def __init__(self, rows: Rows, closed: bool) -> None:
        self.rows = rows
        self.closed = closed

    def shape(self) -> tuple[int, int]:
        return len(self.rows), self.rows.shape[1]

    def listing(self, runner: _native.Runner) -> None:
        return None

    def kind(self) -> str | None:
        return "closed-meanders" if self.closed else None

    def tally(self, records: tuple[int, int], by: list[str], conditions: Sequence[str], runner: _native.Runner) -> Any:
        return _native.tally_rows(self.rows[slice(*records)], by, conditions, self.kind(), runner)

    def get(self, index: int) -> Pile:
        return tuple(self.rows[index].tolist())


def open_file(path: str, closed: bool) -> _native.File | LargeFile:
    try:
        return _native.File(path, closed, runner(1))
    except ValueError:
        large = _native.read_large(path, runner()) if os.path.isfile(path) else None
        if large is None:
            raise
        n, stamps = large
        return LargeFile(stamps.view(stamp_type(n)).reshape(-1, n), closed)


class Dataset(Piles):
    """A lazy sequence of the piles in a file or a finished plan folder, as returned by `stampfold.open`.

    Notes
    -----
    Reading checks that each record is a permutation. Reading a whole file also checks its checksum. `stampfold.verify`
    makes more thorough checks.

    `index` and ``in`` scan the records from the start.
    """

    def __init__(self, path: Path, *, closed: bool = False) -> None:
        self._path = os.path.abspath(path)
        self._is_closed = closed
        self._file = open_file(self._path, closed)
        self._records = range(self._file.shape()[0])
        self._conditions: tuple[str, ...] = ()
        self._size: int | None = len(self._records)

    def _with(self, records: range, conditions: tuple[str, ...]) -> Self:
        other = object.__new__(type(self))
        other._path = self._path
        other._is_closed = self._is_closed
        other._file = self._file
        other._records = records
        other._conditions = conditions
        other._size = None if conditions else len(records)
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reopen, (self._path, self._file.shape(), self._records, self._is_closed, *self._conditions)

    @classmethod
    def _reopen(cls, path: str, shape: tuple[int, int], records: range, closed: bool = False, *conditions: str) -> Self:
        dataset = cls(path, closed=closed)
        if dataset._file.shape() != shape:
            raise ValueError(f"{path} has changed since it was pickled")
        return dataset._with(records, conditions)

    def __repr__(self) -> str:
        text = f"Dataset({self._path!r})[{self._records.start}:{self._records.stop}]"
        return f"{text}.where({', '.join(map(repr, self._conditions))})" if self._conditions else text

    @property
    def n(self) -> int:
        """The number of stamps in each pile, or 0 for an empty text file."""
        return self._file.shape()[1]

    @property
    def size(self) -> int:
        """The number of piles. After `where`, finding it requires reading the records."""
        if self._size is None:
            _, _, counts = self._file.tally((self._records.start, self._records.stop), [], self._conditions, runner())
            self._size = sum(counts)
        return self._size

    def _quick_size(self) -> int | None:
        return self._size

    def _stored_range(self) -> tuple[_native.File, int, int] | None:
        """Return the file and the bounds of these piles, if they are a range of records that the library can scan."""
        if self._conditions or not self._records or isinstance(self._file, LargeFile):
            return None
        return self._file, self._records.start, self._records.stop

    def _known_kind(self) -> str | None:
        return "closed-meanders" if self._is_closed else self._file.kind()

    @property
    def listing(self) -> Listing | None:
        """The `Listing` that has these piles, or None if there is none.

        A NumPy array does not record its listing, so the listing is inferred from the first few thousand piles.
        """
        fields = self._file.listing(runner())
        if fields is None:
            return None
        return Listing._of(*fields)[self._records.start : self._records.stop].where(*self._conditions)

    def where(self, *conditions: str) -> Self:
        """Select the piles that meet all the given conditions.

        Parameters
        ----------
        *conditions : str
            As for `Listing.where`.

        Returns
        -------
        Dataset
            A filtered view of the same file.
        """
        filtered = self._with(self._records, self._conditions + conditions_of(conditions))
        if self.n > 0:
            # Test the conditions on no rows, so that an invalid one fails before any work.
            filtered._verdicts(empty_rows(0, self.n), runner(1))
        return filtered

    def tally(self, *by: str, threads: Threads = None, progress: Progress = False) -> Tally:
        """Count the piles by the values of some statistics.

        Parameters
        ----------
        *by : str
            The names of one or more statistics, from `stampfold.statistics`.
        threads : int, optional
            The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
        progress : bool or callable, default False
            True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

        Returns
        -------
        Tally
            The joint distribution of the statistics.
        """
        records = self._records.start, self._records.stop
        with running(threads, progress) as runner:
            return Tally(self.n, *self._file.tally(records, names_of(by), self._conditions, runner))

    def _record_of(self, index: int) -> int:
        """Return the position of pile `index` among the records, or their number if there is no such pile."""
        if not self._conditions:
            return min(index, len(self._records))
        record = 0
        for rows in self._all_batches(runner()):
            kept = np.flatnonzero(self._verdicts(rows, runner()))
            if index < len(kept):
                return record + int(kept[index])
            index -= len(kept)
            record += len(rows)
        return record

    def _get(self, index: int) -> Pile:
        record = self._record_of(index)
        if record == len(self._records):
            raise IndexError(f"{index} is out of range: there are {self.size} piles")
        return self._file.get(self._records[record])

    def _slice(self, start: int, stop: int | None) -> Self:
        end = None if stop is None else self._record_of(stop)
        return self._with(self._records[self._record_of(start) : end], self._conditions)

    def _fill(self, rows: Rows, runner: _native.Runner) -> None:
        if self._conditions:
            filled = 0
            for batch in self._batches(runner):
                rows[filled : filled + len(batch)] = batch
                filled += len(batch)
        elif isinstance(self._file, LargeFile):
            rows[:] = self._file.rows[self._records.start : self._records.stop]
        else:
            self._file.fill(_native.Bookmark(self._records.start), rows, runner)

    def _verdicts(self, rows: Rows, runner: _native.Runner) -> NDArray[np.bool_]:
        verdicts = np.empty(len(rows), np.bool_)
        _native.judge(self._conditions, rows, self._known_kind(), verdicts, runner)
        return verdicts

    def _all_batches(self, runner: _native.Runner) -> Iterator[Rows]:
        piles = BATCH_BYTES // max(self.n, 1)
        bookmark = _native.Bookmark(self._records.start)
        for start in self._records[::piles]:
            rows = empty_rows(min(piles, self._records.stop - start), self.n)
            if isinstance(self._file, LargeFile):
                rows[:] = self._file.rows[start : start + len(rows)]
            else:
                self._file.fill(bookmark, rows, runner)
            yield rows

    def _batches(self, runner: _native.Runner) -> Iterator[Rows]:
        for rows in self._all_batches(runner):
            kept = rows.compress(self._verdicts(rows, runner), axis=0) if self._conditions else rows
            kept.flags.writeable = False
            if len(kept):
                yield kept


def open(path: Path, *, closed: bool = False) -> Dataset:
    """Open a dataset as a lazy sequence of piles.

    Parameters
    ----------
    path : path-like
        A .fold file, a finished plan folder, a .npy array of piles, or a text file that `Listing.generate` wrote.
    closed : bool, default False
        The array or text holds closed meanders, so statistics include the arch from stamp n back to stamp 1.

    Returns
    -------
    Dataset
        The piles. If they have more than 64 stamps, they are all read into memory.

    See Also
    --------
    read : Read text in other notations.

    Examples
    --------
    >>> _ = sf.Listing("meanders", 9)[100:].generate("tail.fold")
    >>> piles = sf.open("tail.fold")
    >>> len(piles), piles[-1], piles.listing
    (162, (9, 8, 7, 6, 5, 4, 3, 2, 1), Listing('meanders', 9)[100:262])
    """
    return Dataset(path, closed=closed)


class Verified(NamedTuple):
    """The result of a successful `verify`.

    Attributes
    ----------
    listing : Listing
        The listing, or the range of one, that the dataset holds.
    size : int
        The number of piles.
    whole : bool or None
        Whether the dataset holds the whole listing. This is None unless every record was checked.
    """

    listing: Listing
    size: int
    whole: bool | None


def verify(
    path: Path, *, deep: bool = False, work_dir: Path | None = None, threads: Threads = None, progress: Progress = False
) -> Verified:
    """Check a dataset's header, length and checksum.

    Parameters
    ----------
    path : path-like
        A .fold, .npy or text file, or a finished plan folder.
    deep : bool, default False
        Also test each pile against the definitions. This is always done for arrays and text, which have no checksum.
    work_dir : path-like, optional
        Instead of reading the piles, combine the results that `verify_shard` saved in this folder.
    threads : int, optional
        The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
    progress : bool or callable, default False
        True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

    Returns
    -------
    Verified
        A description of the dataset.

    Raises
    ------
    ValueError
        If the dataset is damaged, or with `work_dir`, if some shard has not passed.

    Examples
    --------
    >>> _ = sf.Listing("foldings", 6).generate("six.npy")
    >>> sf.verify("six.npy")
    Verified(listing=Listing('foldings', 6)[0:144], size=144, whole=True)
    """
    with running(threads, progress) as runner:
        fields, size, is_whole = _native.verify(path, deep, work_dir, runner)
    return Verified(Listing._of(*fields), size, is_whole)


class VerifiedShard(NamedTuple):
    """The result of a successful `verify_shard`. It says nothing about the other shards of the dataset.

    Attributes
    ----------
    indices : range
        The indices of the shard's piles in the dataset.
    deep : bool
        Whether each of those piles was tested against the definitions.
    needs_combining : bool
        Whether the dataset has a checksum that only a final ``verify(path, work_dir=...)`` can check.
    """

    indices: range
    deep: bool
    needs_combining: bool


def verify_shard(
    path: Path,
    index: SupportsIndex,
    count: SupportsIndex,
    *,
    deep: bool = False,
    work_dir: Path | None = None,
    threads: Threads = None,
    progress: Progress = False,
) -> VerifiedShard:
    """Check one share of a dataset, so that many processes or machines can verify it together.

    Parameters
    ----------
    path, deep, threads, progress
        As for `verify`.
    index, count : int
        Check shard `index` of `count`, counted from 0.
    work_dir : path-like, optional
        A folder in which to save the result. When all shards have passed, ``verify(path, work_dir=work_dir)`` combines
        their results. Only that call can test the checksum of a .fold file, so without `work_dir`, a shard of such a
        file always gets the deep check.

    Returns
    -------
    VerifiedShard
        What was checked.

    Raises
    ------
    ValueError
        If the shard is damaged.

    Examples
    --------
    >>> _ = sf.Listing("foldings", 6).generate("shared.fold")
    >>> [sf.verify_shard("shared.fold", index, 2, work_dir="checks").indices for index in range(2)]
    [range(0, 72), range(72, 144)]
    >>> sf.verify("shared.fold", work_dir="checks").size
    144
    """
    shard = whole("index", index, 0, 2**32 - 1), whole("count", count, 1, 2**32 - 1)
    with running(threads, progress) as runner:
        start, end, is_deep, needs_combining = _native.verify_shard(path, shard, deep, work_dir, runner)
    return VerifiedShard(range(start, end), is_deep, needs_combining)
