#!/usr/bin/env python3
"""Make the README's moving picture and large meander, and the glossary's picture of winding.

The command must be on the PATH.

Usage: readme-pictures.py FOLDER
"""

import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

SECONDS_A_PILE = 1.4

# The share of that in which it moves.
MOVING = 0.6


def stampfold(arguments: str, given: str = "") -> str:
    return subprocess.check_output(["stampfold", "--quiet", *arguments.split()], input=given, text=True)


def animate(element: Element, attribute: str, values: list[str], glides: bool) -> None:
    """Has it rest at each value, and then go on to the next. After the last comes the first."""
    animation = SubElement(element, "animate", attributeName=attribute, repeatCount="indefinite")
    animation.set("dur", f"{len(values) * SECONDS_A_PILE:g}s")
    times = [(nth + share) / len(values) for nth in range(len(values)) for share in (0, 1 - MOVING)]
    animation.set("keyTimes", ";".join(f"{time:.4f}" for time in [*times, 1]))
    animation.set("calcMode", "linear" if glides else "discrete")
    if glides:
        animation.set("values", ";".join([value for value in values for _ in range(2)] + values[:1]))
    else:
        animation.set("values", ";".join([step for value in values for step in (value, "hidden")] + values[:1]))


def moving_picture() -> str:
    """The command draws every pile of a listing. Each has the same arches, stamps and numbers, so those can glide."""
    drawn = stampfold("draw semi-meanders 5 --columns 1")
    root = ElementTree.fromstring(re.sub(' xmlns="[^"]*"', "", drawn))
    piles = root.findall("g")
    height = f"{float(root.attrib['height']) / len(piles) + 8:.0f}"
    width = root.attrib["width"]
    root.attrib.update(xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width} {height}")
    root.attrib.update(width=str(2 * int(width)), height=str(2 * int(height)))
    for pile in piles:
        root.remove(pile)
    stage = SubElement(root, "g", piles[0].attrib)

    for nth, pile in enumerate(piles):
        shading_and_caption = SubElement(stage, "g", visibility="hidden")
        shading_and_caption.extend([*pile.findall("rect"), pile.findall("text")[-1]])
        shown = ["visible" if other == nth else "hidden" for other in range(len(piles))]
        animate(shading_and_caption, "visibility", shown, glides=False)
    for twins in zip(*([*pile.findall("path"), *pile.findall("text")[:-1]] for pile in piles), strict=True):
        attribute = "d" if twins[0].tag == "path" else "x"
        animate(twins[0], attribute, [twin.attrib[attribute] for twin in twins], glides=True)
        stage.append(twins[0])
    return ElementTree.tostring(root, encoding="unicode") + "\n"


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    (folder / "gray-code.svg").write_text(moving_picture())
    meander = stampfold("sample closed-meanders 1500 --method chain --seed 1")
    (folder / "large-meander.svg").write_text(stampfold("draw --closed --river --bare", meander))
    loops = "draw --pile 123 --pile 2134 --pile 312 --source --caption pile,winding --columns 3 --width 16cm"
    (folder / "winding.svg").write_text(stampfold(loops))


if __name__ == "__main__":
    main()
