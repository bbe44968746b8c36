"""What pandas, SymPy, pickle and the process itself make of our objects."""

import inspect
import os
import pickle
import subprocess
import sys
import typing

import numpy as np
import pandas
import pytest
import stampfold as sf
import sympy


def test_the_usual_mean_and_variance_do_not_wrap():
    frame = sf.Listing("semi-meanders", 39).tally("winding").to_pandas()
    mean = (frame["winding"] * frame["count"]).sum() / frame["count"].sum()
    assert round(mean, 4) == 5.6225
    assert (frame["winding"] ** 2 * frame["count"]).sum() > 2**63
    assert sf.Listing("foldings", 9).tally("descents").to_pandas()["count"].dtype == np.int64


def test_a_tally_is_a_dict_that_cannot_be_changed():
    tally = sf.Listing("foldings", 4).tally("descents")
    assert pandas.DataFrame({"a": tally})["a"].to_dict() == {0: 1, 1: 7, 2: 7, 3: 1}
    q = sympy.Symbol("q")
    assert sympy.Poly(tally, q).as_expr() == 1 + 7 * q + 7 * q**2 + q**3
    with pytest.raises(TypeError, match="cannot be changed"):
        tally[9] = 1
    copy = pickle.loads(pickle.dumps(tally))
    assert (copy, copy.by, type(copy)) == (tally, ("descents",), sf.Tally)


def test_index_takes_several_piles():
    piles = sf.Listing("foldings", 4)
    for several in np.asarray(piles[:2]), list(piles[:2]):
        assert piles.index(several).tolist() == [0, 1]


def test_a_picture_pickles():
    for picture in sf.draw(sf.Listing("meanders", 5), columns=2), sf.draw(["1432"], closed=True, river=True):
        assert str(pickle.loads(pickle.dumps(picture))) == str(picture)


def test_every_annotation_can_be_evaluated():
    exported = [getattr(sf, name) for name in sf.__all__]
    members = [member for item in exported if inspect.isclass(item) for _, member in inspect.getmembers(item)]
    functions = [getattr(item, "fget", item) for item in exported + members]
    ours = [item for item in functions if inspect.isfunction(item) and item.__module__.startswith("stampfold")]
    assert len(ours) > 80 and all(map(typing.get_type_hints, ours))


def test_an_empty_text_is_a_dataset_with_no_piles():
    sf.Listing("foldings", 5).where("first>5").generate("none.txt")
    piles = sf.open("none.txt").where("last=1")
    assert (list(piles), len(piles), dict(piles.tally("first")), sf.verify("none.txt").size) == ([], 0, {}, 0)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_no_thread_outlives_a_call():
    before = set(os.listdir("/proc/self/task"))
    for _ in range(50):
        sf.Listing("foldings", 9).tally("first", threads=8)
        next(sf.Listing("foldings", 30).batches(threads=4))
        assert set(os.listdir("/proc/self/task")) <= before


@pytest.mark.skipif(sys.platform != "linux", reason="it sets a limit on addresses")
@pytest.mark.parametrize("megabytes", [10, 60, 200, 800])
def test_a_limit_on_addresses_does_not_kill_the_interpreter(megabytes):
    script = f"""
import resource, stampfold as sf
limit = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + {megabytes} * 10**6
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    piles = sf.Listing("foldings", 16)
    print(piles.tally("first,last,inversions,width", threads=16).total, sum(map(len, piles.batches(threads=16))))
except MemoryError:
    print("refused")
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True).strip()
    assert printed == "16861984 16861984" or printed == "refused" and megabytes < 100
