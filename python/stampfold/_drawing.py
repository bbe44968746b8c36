"""Pictures of piles."""

from __future__ import annotations

import html
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain, islice
from typing import Any, SupportsIndex, TypeAlias

from . import _native
from ._arguments import Path, PileLike, Progress, any_stamps_of, rows_of_frame, runner, running, text_of_arches, whole
from ._listing import Listing
from ._sequence import Piles

Drawn: TypeAlias = Listing | list[Sequence[int]]


class Picture:
    """A drawing of piles, as returned by `draw`.

    A notebook displays the picture, and ``str(picture)`` gives its SVG source.
    """

    def __init__(
        self,
        piles: Drawn | str,
        columns: int | None,
        closed: bool,
        style: tuple[bool, bool, bool, bool],
        source: bool = False,
        shading: bool = True,
        caption: str | list[str] | None = None,
    ) -> None:
        self._arguments = piles, columns, closed, style, source, shading, caption
        if isinstance(piles, Listing):
            picture = _native.Picture.of_listing(piles._engine(runner()), columns, runner(1))
        elif isinstance(piles, str):
            picture = _native.Picture.of_arches(piles, columns)
        else:
            picture = _native.Picture.of_piles(piles, closed, columns)
        picture = picture.styled(*style, source, shading)
        if caption is not None:
            picture = picture.caption(caption) if isinstance(caption, str) else picture.caption_texts(caption)
        self._picture = picture

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def __str__(self) -> str:
        return self._picture.svg()

    def _repr_svg_(self) -> str:
        return str(self)

    def save(
        self, path: Path, *, width: SupportsIndex | str | None = None, force: bool = False, progress: Progress = False
    ) -> None:
        """Write the picture to a file.

        Parameters
        ----------
        path : path-like
            The file. Its extension chooses the format: .svg, .pdf, .png, .tex (TikZ) or .html.
        width : str or int, optional
            The width on paper, such as ``"12cm"``, in mm, cm, in, pt or bp. An integer is the width of a PNG in pixels.
            By default a PNG has twice the pixels of the SVG in each row, and TikZ fits the text of a LaTeX article.
        force : bool, default False
            Replace the file if it exists.
        progress : bool or callable, default False
            Report progress while a PNG or a PDF is drawn, as for `stampfold.count`.

        Warns
        -----
        RuntimeWarning
            If a PDF has several pages, or if a TikZ picture is shrunk to less than half its size to fit an article.
        """
        picture, pixels = self._picture, None
        if isinstance(width, str):
            picture = picture.printed_width(width)
        elif width is not None:
            if not os.fspath(path).lower().endswith(".png"):
                raise ValueError('a width in pixels is for a .png file; for other formats, give a length like "12cm"')
            pixels = whole("width", width, 1, 2**32 - 1)
        with running(1, progress) as watched:
            picture.save(path, pixels, force, watched)


class Page:
    """A self-contained HTML page that animates piles, as returned by `page`.

    A notebook displays the page, and ``str(page)`` gives its HTML source. The page needs no network.
    """

    def __init__(self, piles: Drawn, closed: bool, river: bool) -> None:
        self._arguments = piles, closed, river
        if isinstance(piles, Listing):
            made = _native.Page.of_listing(piles._engine(runner()), runner())
            self._page = made.styled(river, f"stampfold.page({piles!r})")
        else:
            self._page = _native.Page.of_piles(piles, closed).styled(river, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def __str__(self) -> str:
        return self._page.html(runner())

    def _repr_html_(self) -> str:
        """Embed the page in a frame, which keeps its key bindings and styles apart from the notebook's."""
        frame = 'sandbox="allow-scripts allow-downloads" style="width: 100%; height: 46rem; border: 0"'
        return f'<iframe title="piles" {frame} srcdoc="{html.escape(str(self))}"></iframe>'

    def save(self, path: Path, *, force: bool = False) -> None:
        """Write the page to an HTML file.

        Parameters
        ----------
        path : path-like
            The file.
        force : bool, default False
            Replace the file if it exists.
        """
        self._page.save(path, force, runner())


def drawn(piles: PileLike | Iterable[PileLike], most: int, keywords: Sequence[str] = ()) -> Drawn:
    """Normalise one pile or many for drawing. At most `most` + 1 are read, which is enough to detect too many."""
    if isinstance(piles, Listing):
        return piles
    source: Any = piles if (rows := rows_of_frame(piles)) is None else rows
    items: list[Any] = [source] if isinstance(source, str) else list(islice(source, most + 1))
    if items and not isinstance(items[0], Iterable):
        # The items are the stamps of a single pile. If the source is an iterator, put back those already read.
        items = [chain(items, source) if isinstance(source, Iterator) else source]
    elif isinstance(source, Mapping) and not all(isinstance(key, tuple) for key in items):
        raise TypeError("a mapping is drawn only if its keys are piles, as tuples; give its values()")
    return [any_stamps_of(pile, keywords) for pile in items]


def texts_of(captions: Iterable[str]) -> list[str]:
    """Read one caption for each pile. At most one too many is read, so an endless iterator is refused."""
    if not isinstance(captions, Iterable) or isinstance(captions, Mapping | Set):
        raise TypeError(f"caption must be a string of names or a list of strings, not {type(captions).__name__}")
    texts = list(islice(captions, _native.Picture.MAX_PILES + 1))
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f"each caption must be a string, not {type(text).__name__}")
    return texts


def is_known_closed(piles: object) -> bool:
    return isinstance(piles, Piles) and piles._known_kind() == "closed-meanders"


def page(piles: PileLike | Iterable[PileLike], *, closed: bool = False, river: bool = False) -> Page:
    """Make an HTML page that shows piles one at a time, and animates the step from each to the next.

    Parameters
    ----------
    piles : pile or iterable of piles
        Up to 100,000 piles, such as a `Listing` or an array with one pile in each row.
    closed : bool, default False
        Treat the piles as closed meanders, which have an extra arch from stamp n back to stamp 1. A listing of closed
        meanders is recognised without this.
    river : bool, default False
        Draw each pile as one smooth curve that crosses a river (a straight line).

    Returns
    -------
    Page
        The page, which a notebook displays.

    Examples
    --------
    >>> sf.page(sf.Listing("meanders", 9)).save("walk.html")
    """
    return Page(drawn(piles, _native.Page.MAX_PILES), closed or is_known_closed(piles), river)


def draw(
    piles: PileLike | Iterable[PileLike],
    *,
    columns: SupportsIndex | None = None,
    closed: bool = False,
    arches: bool = False,
    river: bool = False,
    dots: bool = False,
    bare: bool = False,
    mono: bool = False,
    source: bool = False,
    shading: bool = True,
    caption: str | Iterable[str] | None = None,
) -> Picture:
    """Draw piles as arch diagrams.

    Each stamp is an upright stroke, and each fold is an arch. Arches that cross are red. In a listing, the stamps that
    moved since the previous pile are shaded.

    Parameters
    ----------
    piles : pile or iterable of piles
        One pile or up to 2,000, such as a `Listing` or an array with one pile in each row.
    columns : int, optional
        The number of piles in each row. The default suits the width of the picture.
    closed : bool, default False
        Treat the piles as closed meanders, which have an extra arch from stamp n back to stamp 1. A listing of closed
        meanders is recognised without this.
    arches : bool, default False
        Each item is a string of arches, such as ``"(()) ()()"``. It is drawn as a meandric system, with one colour for
        each loop.
    river : bool, default False
        Draw each pile as one smooth curve that crosses a river (a straight line).
    dots : bool, default False
        Plot each pile as a permutation, with one dot for each stamp.
    bare : bool, default False
        Leave out the numbers, and the captions unless `caption` is given.
    mono : bool, default False
        Use only black and white.
    source : bool, default False
        Draw each pile, which must be a semi-meander, as a closed loop that winds round the source of a river.
    shading : bool, default True
        Mark the stamps that moved since the previous pile of a listing.
    caption : str or list of str, optional
        What stands under each pile. One string is ``"none"``, or names separated by commas: ``rank``, ``pile``,
        ``move`` and any statistics. A list gives each pile its own text, which is shown literally in every format.

    Returns
    -------
    Picture
        The drawing, which a notebook displays.

    Examples
    --------
    >>> picture = sf.draw(sf.Listing("meanders", 5), columns=4)
    >>> str(picture).count("<title>")
    8
    >>> sf.draw((1, 4, 2, 3)).save("crossing.svg")
    >>> sf.draw(sf.Listing("semi-meanders", 4), source=True, caption="pile,winding").save("loops.pdf", width="12cm")
    >>> sf.draw(["2134", "2143"], caption=["(a)", "(b)"]).save("pair.tex")
    """
    row = None if columns is None else whole("columns", columns, 1, _native.Picture.MAX_PILES)
    if river and dots:
        raise ValueError("choose one view: river or dots")
    if source and dots:
        raise ValueError("choose one view: source or dots")
    if arches and dots:
        raise ValueError("dots plots a permutation, and a system is not one")
    chosen = text_of_arches(piles) if arches else drawn(piles, _native.Picture.MAX_PILES, ["arches"])
    captions = caption if caption is None or isinstance(caption, str) else texts_of(caption)
    return Picture(chosen, row, closed or is_known_closed(piles), (river, dots, bare, mono), source, shading, captions)
