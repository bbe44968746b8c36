"""An error about unreadable text suggests only keywords that the called function has."""

import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
import stampfold as sf

ZERO_BASED = "1 2 3 0"
INDEXED = "7 2 3 4 1"
EITHER = "0 2 1 3"
HEADED = "0,1,2,3\n2,3,4,1\n3,4,1,2"
ARCHES = "()(()) (())()"
HEADED_ARCHES = "above,below\n()(()),(())()"
# `open` passes large piles to the general reader, which finds that the second line is counted from 0.
LARGE = " ".join(map(str, range(1, 101))) + "\n" + " ".join(map(str, range(99, -1, -1)))

CASES = [
    (sf.read, ZERO_BASED, {}, "see zero_based=True$"),
    (sf.read, INDEXED, {}, "see index_column=True$"),
    (sf.read, EITHER, {}, "see zero_based=True and index_column=True$"),
    (sf.read, HEADED, {}, "see header=True$"),
    (sf.read, ARCHES, {}, "see arches=True$"),
    (sf.parse, ZERO_BASED, {}, "see zero_based=True$"),
    (sf.parse, INDEXED, {}, "index column, see stampfold.read$"),
    (sf.parse, EITHER, {}, "see zero_based=True; .*index column, see stampfold.read$"),
    (sf.parse, HEADED, {}, "header line, see stampfold.read$"),
    (sf.parse, ARCHES, {}, "see arches=True$"),
    (sf.open, HEADED, {}, "stampfold.read accepts"),
    (sf.open, ARCHES, {}, "stampfold.read accepts"),
    (sf.open, LARGE, {}, "counted from 0, see stampfold.parse"),
    *[(call, ARCHES, {}, "see arches=True$") for call in (sf.draw, sf.tally, sf.table)],
    *[(call, HEADED_ARCHES, {"arches": True}, "header line, see stampfold.read$") for call in (sf.draw, sf.tally)],
    *[(call, ARCHES, {}, "arches to piles, see stampfold.parse") for call in (sf.page, sf.is_folding)],
    *[
        (call, text, {}, advice)
        for call in (sf.draw, sf.tally, sf.page, sf.is_folding, sf.table)
        for text, advice in [(ZERO_BASED, "counted from 0, see stampfold.parse"), (INDEXED, "index column, see")]
    ],
]


@pytest.mark.parametrize(("call", "text", "keywords", "advice"), CASES)
def test_advice_fits_the_function(call: Callable[..., Any], text: str, keywords: dict[str, bool], advice: str) -> None:
    path = Path("piles.txt")
    path.write_text(text + "\n", newline="\n")
    arguments: list[Any] = [text]
    if call in (sf.read, sf.open):
        arguments = [path]
    elif call in (sf.tally, sf.table):
        arguments = [[text], "first"]
    with pytest.raises(ValueError, match=advice) as raised:
        call(*arguments, **keywords)
    assert set(re.findall(r"(\w+)=True", str(raised.value))) <= set(inspect.signature(call).parameters)
