"""Listings and datasets behave as lists of the piles that the command gives."""

import pickle
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import stampfold as sf

RANKED = ["foldings", "semi-meanders", "meanders"]
FILTERED = [("open-meanders", None), ("foldings", "symmetry"), ("semi-meanders", "mirror"), ("meanders", "mirror")]


class SageInteger:
    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


def tuples(rows):
    return list(map(tuple, rows.tolist()))


def assert_holds(piles, expected):
    assert list(piles) == tuples(np.asarray(piles)) == [pile for rows in piles.batches() for pile in tuples(rows)]
    assert list(piles) == list(pickle.loads(pickle.dumps(piles))) == expected
    assert (len(piles), bool(piles), np.asarray(piles).shape) == (
        len(expected),
        bool(expected),
        (len(expected), piles.n),
    )


def assert_is_like_a_list(whole, everything):
    draw = random.Random(1)
    for _ in range(40):
        piles, expected = whole, everything
        for _ in range(2):
            size = len(expected) + 3
            cut = slice(*(draw.choice([None, 0, 10**30, *(draw.randint(-size, size) for _ in range(4))]) for _ in "ab"))
            piles, expected = piles[cut], expected[cut]
            assert_holds(piles, expected)
        assert list(reversed(piles)) == expected[::-1]
        assert [pile for index in range(5) for pile in piles.shard(index, 5)] == expected
        for index in (0, -1, len(expected) // 2) if expected else ():
            assert piles[index] == expected[index] and piles.index(expected[index]) == index % len(expected)
        for index in (len(expected), -len(expected) - 1, 10**50):
            with pytest.raises(IndexError):
                piles[index]
        pile = draw.choice(everything)
        assert (pile in piles, piles.count(pile)) == (pile in expected, expected.count(pile))
        assert not expected or set(tuples(piles.sample(20, seed=1))) <= set(expected)


@pytest.mark.parametrize("kind", RANKED)
@pytest.mark.parametrize("n", [1, 2, 8])
def test_a_listing(kind, n, listed):
    assert_is_like_a_list(sf.Listing(kind, n), listed(f"list {kind} {n}"))


@pytest.mark.parametrize(("kind", "up_to"), [*((kind, None) for kind in RANKED), *FILTERED])
def test_genr_gives_the_same_piles(kind, up_to):
    fast, genr = (sf.Listing(kind, 11, up_to, algorithm=name).shard(1, 3) for name in ("fast", "genr"))
    assert_holds(genr, list(fast))
    assert pickle.loads(pickle.dumps(genr))._algorithm == "genr"
    fast.generate("fast.fold")
    genr.generate("genr.fold")
    assert Path("fast.fold").read_bytes() == Path("genr.fold").read_bytes()
    with pytest.raises(ValueError, match="unknown algorithm"):
        sf.Listing(kind, 11, algorithm="geni")


@pytest.mark.parametrize("n", [33, 64])
def test_the_start_of_a_large_order_needs_no_table(n, listed):
    piles, expected = sf.Listing("meanders", n), listed(f"list meanders {n} --limit 50")
    assert piles and piles[7] == next(iter(piles[7:])) == expected[7] and expected[9] in piles
    assert piles[:50].index(expected[9]) == 9
    assert_holds(piles[:50], expected)


@pytest.mark.parametrize("name", ["a.fold", "a.npy", "a.txt", "plan"])
def test_a_dataset(name, command, listed):
    part = sf.Listing("foldings", 8)[100:900]
    if name == "plan":
        command("plan foldings 8 plan --from 100 --limit 800")
        command("work plan")
    else:
        assert part.generate(Path(name)) == 800
    assert sf.open(name).listing == part and sf.open(name)[5:9].listing == part[5:9]
    assert sf.verify(name, deep=True) == (part, 800, False)
    assert_is_like_a_list(sf.open(name), listed("list foldings 8 --from 100 --limit 800"))


@pytest.mark.parametrize(("kind", "up_to"), FILTERED)
def test_a_filtered_listing(kind, up_to, listed):
    piles, arguments = sf.Listing(kind, 9, up_to), f"list {kind} 9" + (f" --up-to {up_to}" if up_to else "")
    expected = listed(arguments)
    assert_holds(piles, expected)
    assert_holds(piles[:-20][:5000], expected[:-20])
    for index in range(3):
        assert_holds(piles.shard(index, 3), listed(f"{arguments} --shard {index}/3"))
    for part in (piles, piles[:40], piles[:0], piles.shard(1, 3), piles.shard(1, 3)[:7]):
        assert list(reversed(part)) == list(part)[::-1]
    assert sum(pile in piles for pile in sf.Listing("foldings", 9)) == len(expected)
    assert piles.index(expected[30]) == 30 and expected[30] not in piles[:30] and expected[-1] in piles.shard(2, 3)
    for refused in (lambda: piles[5], lambda: piles[5:], piles.moves, lambda: piles[:9].sample(1)):
        with pytest.raises(ValueError, match="filter"):
            refused()


def test_a_stored_shard_of_a_filtered_listing_knows_its_piles():
    shard = sf.Listing("open-meanders", 11).shard(1, 3)
    shard.generate("shard.fold")
    assert_holds(sf.open("shard.fold").listing, list(shard))


def test_a_long_filtered_listing_runs_backwards():
    piles = sf.Listing("open-meanders", 16)
    for part in (piles, piles[:400_000], sf.Listing("foldings", 64, "mirror")[:600_000]):
        assert list(reversed(part)) == list(part)[::-1]


@pytest.mark.parametrize("name", ["a.fold", "a.npy"])
def test_a_stored_listing_equals_the_one_that_made_it(name):
    classes = sf.Listing("foldings", 9, "symmetry")
    for piles in (sf.Listing("meanders", 9), sf.Listing("foldings", 8)[5:], classes, classes[:500]):
        piles.generate(name, force=True)
        stored = sf.open(name).listing
        assert stored == piles != piles[:-1] and hash(stored) == hash(piles)
    assert sf.Listing("foldings", 64)[:5] != sf.Listing("foldings", 64)


def test_what_is_beyond_reach_is_refused_before_any_count(monkeypatch):
    monkeypatch.setattr("stampfold._listing.count", lambda *_: pytest.fail("a count began"))
    piles = sf.Listing("foldings", 54)
    for request in (
        lambda: piles[10**12 :],
        lambda: piles[-1],
        lambda: piles[-5:],
        lambda: piles[: 10**40],
        lambda: piles.shard(1, 4),
        lambda: next(reversed(piles)),
        lambda: sf.Listing("foldings", 54, "mirror")[-1],
    ):
        with pytest.raises(sf.OutOfReachError, match="stops at n = 46"):
            request()
    assert piles[: 10**12].size == 10**12


def test_only_what_has_an_order_is_a_pile():
    piles = sf.Listing("foldings", 3)
    for wrong in ({1, 2, 3}, frozenset({1, 2, 3}), {1: "a", 2: "b", 3: "c"}, {1: 0, 2: 0, 3: 0}.keys()):
        for call in (sf.is_folding, sf.draw, piles.index, piles.__contains__):
            with pytest.raises(TypeError, match="not a pile"):
                call(wrong)
    assert str(sf.draw({(2, 1, 3)})) == str(sf.draw(iter([2, 1, 3]))) == str(sf.draw("213"))
    for floats in ([2.0, 1.0, 3.0], np.array([2, 1, 3], np.float32)):
        assert floats in piles and piles.index(floats) == 5


def test_a_data_frame_is_read_by_its_rows():
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    piles = sf.Listing("foldings", 4)[4:8]
    frames = [pandas.DataFrame(piles, columns=[1, 2, 3, 4]), polars.DataFrame(np.asarray(piles), orient="row")]
    for frame in frames:
        assert tuples(frame.to_numpy()) == list(piles)
        assert str(sf.draw(frame)) == str(sf.draw(list(piles))) and piles.index(frame[1:2]) == 1
        with pytest.raises(TypeError, match="one row"):
            sf.crossing(frame)
        assert sf.is_folding(frame).tolist() == [True] * 4 and sf.is_folding(frame[1:2]) is True
        np.save("frame.npy", frame.to_numpy())
        assert list(sf.open("frame.npy")) == list(piles)


def test_a_misleading_name_gets_a_warning():
    with pytest.warns(UserWarning, match="named as .csv, but its format is packed"):
        sf.Listing("foldings", 3).generate("a.csv")
    with pytest.warns(UserWarning, match="named as .jpg, but its format is SVG"):
        sf.draw("123").save("a.jpg")


def test_the_quick_bound_on_sizes_holds():
    for n in range(33, 39):
        smallest = sf.Listing("meanders", n, "symmetry")
        assert 2**32 < smallest._least_size() <= smallest.size


def test_ranks_pass_64_bits(listed):
    piles = sf.Listing("foldings", 39)
    rank = piles.size - 10**6
    assert piles.size == sf.count("foldings", 39) > 2**64 and piles.index(piles[rank]) == rank
    assert_holds(piles[rank : rank + 99], listed(f"list foldings 39 --from {rank} --limit 99"))
    with pytest.raises(OverflowError, match="size"):
        len(piles)


@pytest.mark.parametrize("kind", [*RANKED, "open-meanders"])
def test_samples_are_those_of_the_command(kind, listed):
    assert tuples(sf.Listing(kind, 20).sample(5000, seed=7)) == listed(f"sample {kind} 20 --count 5000 --seed 7")


@pytest.mark.parametrize("kind", RANKED)
def test_moves_and_pictures_are_those_of_the_command(kind, command):
    lines = [", ".join(" ".join(map(str, move)) for move in step) for step in sf.Listing(kind, 9).moves()]
    assert lines == command(f"list {kind} 9 --format moves").splitlines()[1:]
    assert sf.draw(sf.Listing(kind, 7)[3:12])._repr_svg_() == command(f"draw {kind} 7 --from 3 --limit 9")
    assert str(sf.draw(np.array([[1, 4, 2, 3]]))) == str(sf.draw("1423")) == command("draw --pile 1423")


def test_any_integers_will_do_and_nothing_else():
    for number in (np.int64, np.uint8, SageInteger):
        piles = sf.Listing("foldings", number(6))
        assert piles[number(3) : number(9)].shard(number(1), number(2)) == piles[6:9]
        assert piles.index(map(number, piles[number(5)])) == 5
        assert piles.sample(number(2), number(1), threads=number(1)).shape == (2, 6)
    for wrong in (lambda: piles[1.0], lambda: piles[Fraction(1, 2) :], lambda: sf.count("foldings", 4.0)):
        with pytest.raises(TypeError):
            wrong()
    assert not any(thing in piles for thing in (None, 3, "x", (1, 2), [1.5] * 6, [0, 1, 2, 3, 4, 5], [2**70] * 6))


def test_bad_requests_raise_what_python_would():
    piles = sf.Listing("foldings", 5)
    piles.generate("kept.fold")
    Path("cut.fold").write_bytes(Path("kept.fold").read_bytes()[:-1])
    Path("zero.csv").write_text("0,1,2\n")
    for error, cause, request in [
        (ValueError, "unknown kind", lambda: sf.Listing("knots", 5)),
        (ValueError, "from 1 to 64", lambda: sf.Listing("foldings", -1)),
        (ValueError, "no symmetry classes", lambda: sf.Listing("semi-meanders", 5, "symmetry")),
        (ValueError, "cannot have a step", lambda: piles[::2]),
        (ValueError, "is not in", lambda: piles.index((1, 4, 2, 3, 5))),
        (ValueError, "from 0 to 2", lambda: piles.shard(3, 3)),
        (ValueError, "threads", lambda: piles.to_numpy(threads=0)),
        (ValueError, "repeated", lambda: sf.is_folding((1, 1))),
        (ValueError, "truncated", lambda: sf.open("cut.fold")),
        (ValueError, "zero_based=True", lambda: sf.read("zero.csv")),
        (ValueError, "at most 2000", lambda: sf.draw(sf.Listing("foldings", 64))),
        (ValueError, "stops at n = 46", lambda: sf.Listing("foldings", 50).sample(1)),
        (MemoryError, "of memory", lambda: sf.count("foldings", 58, memory=10**7)),
        (MemoryError, "batches", lambda: np.asarray(sf.Listing("foldings", 30))),
        (MemoryError, "batches", lambda: np.asarray(sf.Listing("meanders", 55, "symmetry"))),
        (OverflowError, "size", lambda: list(sf.Listing("foldings", 64))),
        (MemoryError, "batches", lambda: piles.sample(10**15)),
        (FileExistsError, "force=True", lambda: piles.generate("kept.fold")),
        (FileNotFoundError, "absent", lambda: sf.open("absent")),
        (OSError, "are free", lambda: sf.Listing("foldings", 30).generate("huge.fold")),
    ]:
        with pytest.raises(error, match=cause):
            request()
    assert sf.read("zero.csv", zero_based=True) == [(1, 2, 3)]


def test_a_loop_over_a_whole_file_checks_its_checksum():
    sf.Listing("foldings", 14).generate("swapped.fold")
    assert sum(map(len, sf.open("swapped.fold").batches())) == 1557892
    with open("swapped.fold", "r+b") as file:
        file.seek(64)
        first, second = file.read(7), file.read(7)
        file.seek(64)
        file.write(second + first)
    with pytest.raises(ValueError, match="checksum"):
        sum(map(len, sf.open("swapped.fold").batches()))


@pytest.mark.parametrize(
    "piles",
    [sf.Listing("foldings", 30), sf.Listing("closed-meanders", 20)[1000:9000], sf.Listing("semi-meanders", 60)[:500]],
    ids=repr,
)
def test_arrays_of_indices_and_of_piles(piles):
    indices = np.random.default_rng(1).integers(-piles.size, piles.size, 200)
    rows = piles[indices]
    assert list(map(tuple, rows.tolist())) == [piles[index] for index in indices]
    assert np.array_equal(piles[indices.tolist()], rows) and piles[[]].shape == (0, piles.n)
    assert np.array_equal(piles.index(rows), indices % piles.size)
    assert piles.index(piles[[9, 5]].tolist(), 5).tolist() == [9, 5]
    with pytest.raises(IndexError):
        piles[[0, piles.size]]
    with pytest.raises(TypeError, match="mask"):
        piles[np.array([True, False])]
    with pytest.raises(ValueError, match="not in"):
        piles.index(piles[[9, 5]], 6)


def test_indices_past_64_bits():
    piles = sf.Listing("foldings", 39)
    assert piles.index(piles[[2**64 + 1, 3]]).tolist() == [2**64 + 1, 3]
