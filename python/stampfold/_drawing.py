"""Pictures of piles."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, SupportsIndex

from . import _native
from ._arguments import Path, PileLike, any_stamps_of, rows_of_frame, runner, whole
from ._listing import Listing
from ._sequence import Piles


class Picture:
    """Arch diagrams. A notebook shows it, and `str` gives its SVG. `stampfold.draw` makes one."""

    def __init__(self, piles: Listing | list[Sequence[int]], columns: int | None, closed: bool, river: bool) -> None:
        self._arguments = piles, columns, closed, river
        if isinstance(piles, Listing):
            picture = _native.Picture.of_listing(piles._engine(runner()), columns, runner(1))
        else:
            picture = _native.Picture.of_piles(piles, closed, columns)
        self._picture = picture.river(river)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def __str__(self) -> str:
        return self._picture.svg()

    def _repr_svg_(self) -> str:
        return str(self)

    def save(self, path: Path, *, force: bool = False) -> None:
        """Writes an SVG file. One that exists is replaced only with `force`."""
        self._picture.save(path, force)


def draw(
    piles: PileLike | Iterable[PileLike],
    *,
    columns: SupportsIndex | None = None,
    closed: bool = False,
    river: bool = False,
) -> Picture:
    """Draws one pile, or up to 2,000. In a listing, what each step moved is shaded. Arches that cross are red.

    With `closed`, the piles are closed meanders, and get their closing arch. A listing of those needs no telling. With
    `river`, each pile is one smooth curve that crosses a river.

    >>> picture = sf.draw(sf.Listing("meanders", 5), columns=4)
    >>> str(picture).count("<title>")
    8
    >>> sf.draw((1, 4, 2, 3)).save("crossing.svg")
    """
    row = None if columns is None else whole("columns", columns, 1, _native.Picture.MAX_PILES)
    if isinstance(piles, Listing):
        return Picture(piles, row, closed, river)
    closed = closed or isinstance(piles, Piles) and piles._known_kind() == "closed-meanders"
    source: Any = piles if (rows := rows_of_frame(piles)) is None else rows
    items: list[Any] = [source] if isinstance(source, str) else list(islice(source, _native.Picture.MAX_PILES + 1))
    if items and not isinstance(items[0], Iterable):
        # It is one pile. Only an iterator cannot be read again.
        items = [chain(items, source) if isinstance(source, Iterator) else source]
    elif isinstance(source, Mapping) and not all(isinstance(key, tuple) for key in items):
        raise TypeError("a mapping is drawn only if its keys are piles, as tuples; give its values()")
    return Picture([any_stamps_of(pile) for pile in items], row, closed, river)
