"""List, count, sample, store and draw stamp foldings and meanders.

Fold a strip of n stamps flat. A *pile* is the permutation of 1 to n in which the stamps then lie, from left to right,
and n is its *order*. Arch s is the fold that joins stamps s and s + 1. A pile is a *folding* if no two arches cross.

A `Listing` is a lazy sequence of all the piles of one kind and order. It is in *Gray order*, which means that
consecutive piles differ by a small change. Single piles are returned as tuples, and many piles as the rows of a NumPy
array. A pile may be given as a tuple, a list, a row of an array, or text.

Notes
-----
Long calls release the GIL and stop on Ctrl-C. They take two keywords:

threads : int, optional
    The number of worker threads. The default is SLURM_CPUS_PER_TASK, or else one for each core.
progress : bool or callable, default False
    True shows a progress bar on standard error. A callable is called as ``progress(stage, done, total)``.

Examples
--------
>>> import numpy as np, stampfold as sf
>>> piles = sf.Listing("foldings", 30)
>>> piles.size
382529558584860
>>> piles.index(piles[10**12])
1000000000000
>>> np.asarray(piles[10**12 : 10**12 + 1000]).shape
(1000, 30)
"""

from . import _native
from ._arguments import OutOfReachError
from ._counting import Estimate, count, estimate, sequences, terms, triangle
from ._dataset import Dataset, Verified, VerifiedShard, verify, verify_shard
from ._dataset import open as open
from ._drawing import Page, Picture, draw, page
from ._kinds import is_closed_meander, is_folding, is_open_meander, is_semi_meander
from ._listing import Listing
from ._pile import arches, crossing, fault, parse, read, step
from ._sampling import sample
from ._sequence import Piles
from ._statistics import statistic, statistics, table
from ._steps import StepExample, StepReport, steps
from ._systems import systems
from ._tally import Summary, Tally
from ._tallying import tally

__version__ = _native.VERSION

# `open` is left out, so that `from stampfold import *` does not hide the built-in one.
__all__ = [
    "Dataset",
    "Estimate",
    "Listing",
    "OutOfReachError",
    "Page",
    "Picture",
    "Piles",
    "StepExample",
    "StepReport",
    "Summary",
    "Tally",
    "Verified",
    "VerifiedShard",
    "arches",
    "count",
    "crossing",
    "draw",
    "estimate",
    "fault",
    "is_closed_meander",
    "is_folding",
    "is_open_meander",
    "is_semi_meander",
    "page",
    "parse",
    "read",
    "sample",
    "sequences",
    "statistic",
    "statistics",
    "step",
    "steps",
    "systems",
    "table",
    "tally",
    "terms",
    "triangle",
    "verify",
    "verify_shard",
]
