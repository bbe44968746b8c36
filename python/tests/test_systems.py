import pickle

import pytest
import stampfold as sf


def test_counts_and_rows():
    assert sf.count("meandric-systems", 8) == 196
    assert sf.count("semi-meander-systems", range(3, 6), where="loops=2") == {3: 2, 4: 6, 5: 16}
    assert dict(sf.tally("semi-meander-systems", 4, "loops")) == {1: 4, 2: 6, 3: 3, 4: 1}
    assert dict(sf.tally("meandric-systems", range(2, 5), "loops")) == {(2, 1): 1, (4, 1): 2, (4, 2): 2}
    assert sf.triangle("A008828", 3) == {1: [1], 2: [2, 2], 3: [8, 12, 5]}
    assert sf.triangle("A046726", 3) == {1: [1], 2: [1, 1], 3: [1, 2, 2]}


def test_samples_follow_the_row():
    systems = sf.sample("meandric-systems", 20, 20_000, seed=1)
    assert systems.shape == (20_000,) and list(systems[:5]) == list(sf.sample("meandric-systems", 20, 5, seed=1))
    found, exact = sf.tally(systems, "loops", arches=True), sf.tally("meandric-systems", 20, "loops")
    total = sum(exact.values())
    assert all(abs(found.get(loops, 0) / 20_000 - count / total) < 0.012 for loops, count in exact.items())


def test_single_systems():
    assert dict(sf.tally("(())() ()()()", "loops,largest-loop", arches=True)) == {(2, 4): 1}
    picture = sf.draw(["(())() ()()()", "() ()"], arches=True, river=True)
    assert ">2 loops<" in str(picture) and str(pickle.loads(pickle.dumps(picture))) == str(picture)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sf.Listing("meandric-systems", 4), r"list them with sf\.systems"),
        (lambda: sf.count("meandric-systems", 5), "odd"),
        (lambda: sf.tally("meandric-systems", 5, "loops"), "odd"),
        (lambda: sf.count("meandric-systems", 4, "mirror"), "not with systems"),
        (lambda: sf.sample("meandric-systems", 4, method="chain"), "not with systems"),
        (lambda: sf.sample("meandric-systems", 10**6, 10**9), "memory"),
        (lambda: sf.tally(["()() ()()"], "width", arches=True), "2 loops"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
