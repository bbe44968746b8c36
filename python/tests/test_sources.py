import itertools

import numpy as np
import pytest
import stampfold as sf


@pytest.fixture
def printed(command):
    return lambda arguments: command(arguments).splitlines()


def lines(rows):
    return [" ".join(map(str, row)) for row in rows]


@pytest.mark.parametrize("test", [sf.is_folding, sf.is_semi_meander, sf.is_open_meander, sf.is_closed_meander])
def test_predicates_take_arrays(test):
    piles = list(itertools.permutations(range(1, 7)))
    expected = [test(pile) for pile in piles]
    assert type(expected[0]) is bool and 0 < sum(expected) < len(piles)
    rows = np.array(piles)
    for many in [rows, rows.astype(np.uint8), rows.astype(float), np.asfortranarray(rows), piles, lines(piles)]:
        assert test(many, threads=4).tolist() == expected
    assert test(np.tile(rows, (100, 1))).tolist() == expected * 100
    assert test(rows[:1]).shape == (1,) and test(rows[:0]).shape == (0,) and test(rows[0]) is True
    assert test(sf.Listing("closed-meanders", 8)).all()
    large = np.array([np.arange(1, 101), [1, 3, 2, *range(4, 101)]])
    assert test(large).tolist() == [True, False]
    with pytest.raises(ValueError, match="row 1: stamp 2 is repeated"):
        test(np.array([[1, 2, 3], [1, 2, 2]]))
    with pytest.raises(ValueError, match="row 0: a stamp must be"):
        test(np.array([[1, 2, 259]]))
    with pytest.raises(ValueError, match="two dimensions"):
        test(rows[None])


def test_selected_samples_are_those_of_the_command(printed):
    flags = "--count 40 --seed 3 --distinct --where"
    exact = sf.sample("open-meanders", 10, 40, 3, where="first<last", distinct=True)
    assert lines(exact) == printed(f"sample meanders 10 {flags} first<last")
    assert (sf.Listing("meanders", 10).where("first<last").sample(40, 3, distinct=True, threads=5) == exact).all()
    chain = sf.sample("foldings", 70, 40, 3, where=["first<last"], distinct=True, method="chain", sweeps=2)
    assert lines(chain) == printed(f"sample foldings 70 --method chain --sweeps 2 {flags} first<last")
    systems = sf.sample("meandric-systems", 8, 40, 3, where="loops=2", distinct=True)
    assert systems.tolist() == printed(f"sample meandric-systems 8 {flags} loops=2")
    with pytest.raises(ValueError, match="is only 50"):
        sf.sample("foldings", 5, 51, distinct=True)
    with pytest.raises(sf.OutOfReachError, match=r"too rare.*any_order\(\) finds all such piles directly$"):
        sf.sample("foldings", 16, where="descents=0")


def test_slices_and_datasets_are_sampled_without_replacement():
    part = sf.Listing("foldings", 9)[100:160]
    part.generate("part.npy")
    for piles in [part, sf.open("part.npy")]:
        assert sorted(lines(piles.sample(60, 1, distinct=True))) == sorted(lines(part))
        assert len(set(lines(piles.sample(60, 1)))) < 60
        with pytest.raises(ValueError, match="only 60 piles"):
            piles.sample(61, distinct=True)


def test_a_generator_is_a_seed():
    def draws(random):
        return [
            sf.sample("foldings", 14, 5, random).tolist(),
            sf.Listing("foldings", 14)[9:].sample(5, random).tolist(),
        ]

    random = np.random.default_rng(1)
    assert draws(random) == draws(np.random.default_rng(1)) != draws(random)
    with pytest.raises(TypeError, match="a seed is an integer or"):
        sf.sample("foldings", 5, seed="1")


def test_systems_have_statistics_and_tables(printed):
    systems = sf.systems(8, where="loops>1", limit=100)
    header, *rows = printed("list meandric-systems 8 --where loops>1 --limit 100 --with loops,largest-loop")
    frame = sf.table(systems, "loops,largest-loop", arches=True)
    assert frame.to_csv(sep="\t", index=False).splitlines() == [header, *rows]
    loops = sf.statistic("loops", frame, arches=True)
    assert loops.dtype == np.int64 and loops.tolist() == frame["loops"].tolist()
    assert sf.statistic("loops", "(()) (())", arches=True) == 2
    assert sf.statistic("loops", [], arches=True).shape == (0,)
    assert sf.tally(sf.systems(8), "largest-loop", arches=True) == sf.tally("meandric-systems", 8, "largest-loop")

    meanders = sf.Listing("closed-meanders", 8)
    words = [sf.arches(pile) for pile in meanders]
    for name in ["creases", "width"]:
        assert sf.statistic(name, words, arches=True).tolist() == sf.statistic(name, meanders).tolist()
    with pytest.raises(ValueError, match="only loops and largest-loop"):
        sf.statistic("width", systems, arches=True)
    with pytest.raises(ValueError, match="each string must be one system"):
        sf.statistic("loops", ["() ()", "", "() ()"], arches=True)
    with pytest.raises(ValueError, match="arches=True"):
        sf.statistic("loops", systems)
    with pytest.raises(sf.OutOfReachError, match="give a limit"):
        sf.systems(40)


def test_tables_have_ranks_and_files_have_inverses():
    whole = sf.Listing("foldings", 9)
    some = whole.where("width<=5")
    ranks = whole.index(np.asarray(some)).tolist()
    assert sf.table(some, "width", "rank")["rank"].tolist() == ranks
    assert sf.table(np.asarray(some), "rank:foldings")["rank:foldings"].tolist() == ranks
    assert sf.table(sf.Listing("foldings", 64)[7:9], "rank")["rank"].tolist() == [7, 8]
    with pytest.raises(ValueError, match="as in rank:foldings"):
        sf.table(np.asarray(some), "rank")
    some.generate("some.csv", values="rank")
    assert np.loadtxt("some.csv", int, delimiter=",", skiprows=1, usecols=1).tolist() == ranks
    whole.generate("inverses.npy", inverse=True)
    assert (np.load("inverses.npy") == whole.to_numpy(inverse=True)).all()
