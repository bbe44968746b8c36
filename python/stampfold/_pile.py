"""Functions of single piles. All except `step` accept up to a million stamps."""

from __future__ import annotations

from . import _native
from ._arguments import Path, Pile, PileLike, Step, any_stamps_of, stamps_of


def fault(pile: PileLike, kind: str = "foldings") -> str | None:
    """Explain why a pile is not of a given kind.

    Parameters
    ----------
    pile : sequence of int or str
        A permutation of 1 to n, such as ``(2, 1, 4, 3)`` or ``"2 1 4 3"``.
    kind : str, default "foldings"
        A kind of pile, as for `Listing`.

    Returns
    -------
    str or None
        The reason, or None if the pile is of that kind.

    Raises
    ------
    ValueError
        If `pile` is not a permutation.

    Examples
    --------
    >>> sf.fault((2, 1, 4, 3), "semi-meanders")
    'not a semi-meander: stamp 4 is hidden'
    """
    return _native.fault(any_stamps_of(pile), kind)


def arches(pile: PileLike) -> str:
    """Write a closed meander as two Dyck words (strings of balanced brackets).

    Parameters
    ----------
    pile : sequence of int or str
        A closed meander.

    Returns
    -------
    str
        The arches above the river and the arches below it, separated by a space. `parse` converts this back.

    Examples
    --------
    >>> sf.arches((1, 4, 3, 2)), sf.parse("()() (())", arches=True)
    ('()() (())', (1, 4, 3, 2))
    """
    return _native.arches(any_stamps_of(pile))


def crossing(pile: PileLike) -> tuple[int, int] | None:
    """Find two arches of a pile that cross.

    Parameters
    ----------
    pile : sequence of int or str
        A permutation of 1 to n, such as ``(2, 1, 4, 3)`` or ``"2 1 4 3"``.

    Returns
    -------
    tuple of two int, or None
        The numbers of the arches, where arch s joins stamps s and s + 1. The result is None for a folding.

    Examples
    --------
    >>> sf.crossing((1, 4, 2, 3))
    (1, 3)
    """
    return _native.crossing(any_stamps_of(pile))


def step(before: PileLike, after: PileLike) -> Step | None:
    """Find one or two moves that lead from one pile to another.

    Parameters
    ----------
    before, after : sequence of int or str
        Two piles of up to 64 stamps.

    Returns
    -------
    tuple of tuples, or None
        One move if that is enough, and otherwise two. The result is None if the piles are equal, or if two moves are
        not enough. The move ``(i, j, k)`` shifts the stamps at places i to j to the left, so that they start at place
        k. The move ``(i, j)`` reverses the stamps at places i to j. Places are counted from 1.

    Examples
    --------
    >>> sf.step("1234", "2341"), sf.step("12345", "52341")
    (((2, 4, 1),), ((2, 4, 1), (5, 5, 1)))
    """
    return _native.step(stamps_of(before), stamps_of(after))


def conventions(**flags: bool) -> tuple[list[str], list[str]]:
    """Return the library's names for the conventions that are set, and for all that the caller has keywords for."""
    named = {name.replace("_", "-"): is_set for name, is_set in flags.items()}
    return [name for name, is_set in named.items() if is_set], list(named)


def parse(text: str, *, zero_based: bool = False, inverse: bool = False, arches: bool = False) -> Pile:
    """Read one pile from a string.

    Parameters
    ----------
    text : str
        A pile, such as ``"2341"``, ``"2 3 4 1"`` or ``"[2, 3, 4, 1]"``.
    zero_based : bool, default False
        The text numbers the stamps from 0.
    inverse : bool, default False
        The text gives inverse permutations, in which entry s is the place of stamp s.
    arches : bool, default False
        The text gives closed meanders by their arches above and below, as in ``"()() (())"``.

    Returns
    -------
    tuple of int
        The pile, with stamps numbered from 1.

    Examples
    --------
    >>> sf.parse("{2, 3, 4, 1}"), sf.parse("3 0 1 2", zero_based=True, inverse=True)
    ((2, 3, 4, 1), (2, 3, 4, 1))
    """
    return _native.parse(text, *conventions(zero_based=zero_based, inverse=inverse, arches=arches))


def read(
    path: Path,
    *,
    zero_based: bool = False,
    inverse: bool = False,
    header: bool = False,
    index_column: bool = False,
    arches: bool = False,
) -> list[Pile]:
    """Read all the piles in a text file.

    The file may use any notation that the command ``stampfold check`` accepts, including lists and CSV tables. If a
    title line is skipped, a warning says so.

    Parameters
    ----------
    path : path-like
        The file.
    zero_based : bool, default False
        The text numbers the stamps from 0.
    inverse : bool, default False
        The text gives inverse permutations, in which entry s is the place of stamp s.
    header : bool, default False
        Skip the first line, even if it contains numbers.
    index_column : bool, default False
        Skip the first field of each row.
    arches : bool, default False
        The text gives closed meanders by their arches above and below, as in ``"()() (())"``.

    Returns
    -------
    list of tuple of int
        The piles, with stamps numbered from 1.

    See Also
    --------
    stampfold.open : Read a dataset lazily.
    """
    return _native.read(
        path,
        *conventions(zero_based=zero_based, inverse=inverse, header=header, index_column=index_column, arches=arches),
    )
