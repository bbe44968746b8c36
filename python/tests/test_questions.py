"""Ranges of orders, tables of values, and summaries."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
import stampfold as sf


def test_a_range_of_orders_is_each_order_in_turn():
    assert sf.count("closed-meanders", range(3, 9)) == {4: 2, 6: 8, 8: 42}
    assert sf.count("meanders", 17, where=["first=1", "last=n", "morse-depth=0"]) == 53372
    tally = sf.tally("foldings", range(4, 8), "creases", "peaks", where="1<=descents<n-2")
    for n in range(4, 8):
        alone = sf.Listing("foldings", n).where("descents>=1", f"descents<{n - 2}").tally("creases", "peaks")
        assert {key[1:]: count for key, count in tally.items() if key[0] == n} == alone
    assert tally.to_pandas().columns.tolist() == ["n", "creases", "peaks", "count"]
    assert pickle.loads(pickle.dumps(tally)).by == tally.by
    with pytest.raises(ValueError, match="the range is empty"):
        sf.count("foldings", range(5, 3))
    with pytest.raises(ValueError, match="has 4 letters"):
        sf.tally("foldings", range(5, 60), "first", where="creases=M^4")


def test_a_triangle_comes_as_rows():
    rows = sf.triangle("A400429", 12)
    assert [entry for row in rows.values() for entry in row] == list(sf.terms("A400429", 12).values())
    assert all(sum(row) == sf.count("semi-meanders", number - 1) for number, row in rows.items())
    with pytest.raises(ValueError, match="not a triangle"):
        sf.triangle("A000682", 5)


def test_a_table_goes_to_parquet_and_back(tmp_path):
    piles = sf.Listing("closed-meanders", 10)
    frame = sf.table(piles, "creases,Width", "inverse:descents")
    assert piles.generate(tmp_path / "a.csv", values=["creases", "width", "inverse:descents"]) == len(frame)
    assert pd.read_csv(tmp_path / "a.csv").values.tolist() == frame.values.tolist()

    frame.to_parquet(tmp_path / "a.parquet")
    again = pd.read_parquet(tmp_path / "a.parquet")
    assert sf.statistic("width", again, closed=True).tolist() == again["width"].tolist()
    for separator in ",;\t":
        again.to_csv(tmp_path / "saved.csv", sep=separator)
        assert sf.read(tmp_path / "saved.csv") == list(piles)
    assert sf.table(piles.sample(5, seed=1), "first").shape == (5, 2)
    with pytest.raises(ValueError, match="to_parquet"):
        piles.generate(tmp_path / "b.parquet", values="width")


def test_tallies_add_up_and_have_summaries():
    piles = sf.Listing("semi-meanders", 12)
    whole = piles.tally("winding", "width")
    parts = sum(piles.shard(index, 7).tally("winding", "width") for index in range(7))
    assert parts == whole and np.array_equal(parts, whole) and parts.by == whole.by

    widths = sf.statistic("width", piles)
    summary = whole.summary()["width"]
    assert summary[:3] == (len(widths), widths.min(), widths.max())
    assert summary[3:] == pytest.approx([widths.mean(), widths.std(), widths.std(ddof=1) / math.sqrt(len(widths))])
    assert sf.tally("semi-meanders", range(11, 13), "width").summary()[12, "width"] == summary
    with pytest.raises(ValueError, match="cannot be added"):
        whole + piles.tally("width")
    with pytest.raises(ValueError, match="has no mean"):
        piles.tally("creases").summary()


@pytest.mark.parametrize("orders", ["13", "13..13"])
def test_a_tally_uses_the_shards_of_the_command(command, tmp_path, orders):
    command(f"tally foldings {orders} --by creases --work-dir . --shard 0/2")
    alone = sf.estimate("foldings", 13, "creases")
    left = sf.estimate("foldings", 13, "creases", work_dir=tmp_path)
    assert left.core_seconds == pytest.approx(alone.core_seconds / 2, rel=0.01)
    assert sf.tally("foldings", 13, "creases", work_dir=tmp_path) == sf.tally("foldings", 13, "creases")
    assert (tmp_path / "order-13").exists() == (orders == "13..13")


def test_a_count_of_systems_uses_the_shards_of_the_command(command, tmp_path):
    command("count semi-meander-systems 30 --where loops=2 --work-dir . --shard 0/2")
    before = (tmp_path / "sweep.json").read_bytes()
    expected = sf.count("semi-meander-systems", 30, where="loops=2")
    assert sf.count("semi-meander-systems", 30, where="loops=2", work_dir=tmp_path) == expected
    assert (tmp_path / "sweep.json").read_bytes() != before and not (tmp_path / "order-30").exists()


def test_estimates_name_the_method_and_the_size(tmp_path):
    assert sf.estimate("foldings", 40, where="first=1").method == "forest"
    assert sf.estimate("foldings", 30, where=["width<=4", "exterior-above=2"]).pruned_by == ["width<=4"]
    assert sf.estimate("A000682", 58, memory=10**15).memory > 10**10
    piles = sf.Listing("semi-meanders", 12)[5:]
    estimate = piles.estimate_generate(tmp_path / "a.npy")
    assert estimate.piles == piles.generate(tmp_path / "a.npy")
    assert estimate.bytes == (tmp_path / "a.npy").stat().st_size
    with pytest.raises(sf.OutOfReachError, match="allowed by memory="):
        sf.estimate("A000682", 58, memory=10**7)


def test_patterns_can_be_listed_negated_and_nested() -> None:
    piles = sf.Listing("foldings", 8)
    assert [len(piles.where(text)) for text in ["avoids=231, 312", "contains=231"]] == [54, 1072]
    assert set(piles.where("contains=231")) == set(piles) - set(piles.where("avoids=231"))
    assert sf.count("foldings", 13, where="creases=(M^2V^2)^3") == 196


@pytest.mark.parametrize(
    "call",
    [
        lambda: sf.count("meandric-systems", 12, where="loops=n-1"),
        lambda: sf.Listing("foldings", 6).where("descents=n"),
        lambda: sf.tally([(1, 2, 3)], "first", where="descents=n"),
        lambda: sf.Listing("foldings", 3).generate("a.csv"),
        lambda: sf.draw("123").save("a.jpg"),
    ],
)
def test_a_warning_names_the_line_that_called_the_package(call):
    with pytest.warns(Warning) as caught:
        call()
    assert {(warning.filename, warning.lineno) for warning in caught} == {(__file__, call.__code__.co_firstlineno)}


def test_a_value_of_n_outside_the_range_of_a_statistic_warns() -> None:
    with pytest.warns(RuntimeWarning, match="n = 12 is the number of crossings"):
        assert sf.count("meandric-systems", 12, where="loops=n-1") == 0
    with pytest.warns(RuntimeWarning, match="descents lies between 0 and 5"):
        assert not list(sf.Listing("foldings", 6).where("descents=n"))
    with pytest.warns(RuntimeWarning, match="descents lies between 0 and 2"):
        sf.tally([(1, 2, 3)], "first", where="descents=n")
