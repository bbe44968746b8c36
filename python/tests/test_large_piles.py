"""Chains, and piles of more than 64 stamps."""

import numpy as np
import pytest
import stampfold as sf


@pytest.mark.parametrize(("kind", "n"), [("closed-meanders", 300), ("meanders", 300), ("semi-meanders", 50)])
def test_a_chain_gives_the_piles_of_the_command(kind, n, command):
    rows = sf.sample(kind, n, 5, seed=7, method="chain", sweeps=9, threads=3)
    assert rows.dtype == (np.uint32 if n > 64 else np.uint8) and all(sf.fault(row, kind) is None for row in rows)
    lines = command(f"sample {kind} {n} --count 5 --seed 7 --method chain --sweeps 9").splitlines()
    assert [sf.parse(line) for line in lines] == list(map(tuple, rows.tolist()))
    inverses = sf.sample(kind, n, 5, seed=7, method="chain", sweeps=9, inverse=True)
    assert np.array_equal(inverses, np.argsort(rows, axis=1) + 1)


def test_a_chain_is_never_chosen_in_silence():
    assert np.array_equal(sf.sample("foldings", 20, 9, seed=1), sf.Listing("foldings", 20).sample(9, seed=1))
    for n in (47, 1000):
        with pytest.raises(sf.OutOfReachError, match='method="chain"'):
            sf.sample("foldings", n)


def test_every_call_takes_large_piles(tmp_path, command):
    rows = sf.sample("closed-meanders", 500, 20, seed=1, method="chain", sweeps=9)
    descents = (rows[:, :-1] > rows[:, 1:]).sum(axis=1)
    assert np.array_equal(sf.statistic("descents", rows.astype(np.int64)), descents)
    assert sf.statistic("descents", rows[0]) == descents[0]
    assert sf.parse(sf.arches(rows[0]), arches=True) == tuple(rows[0]) and sf.crossing(rows[0]) is None
    assert str(sf.draw(rows[0], closed=True)).count("<title>") == 1
    frame = sf.table(rows, "descents")
    assert sf.tally(frame, "descents") == sf.tally(rows, "descents") == frame["descents"].value_counts().to_dict()

    np.save(tmp_path / "rows.npy", np.asfortranarray(rows.astype(">i2")))
    frame.to_csv(tmp_path / "rows.csv", index=False)
    for name in ("rows.npy", "rows.csv"):
        piles = sf.open(tmp_path / name, closed=True)
        assert np.array_equal(piles, rows) and list(piles) == sf.read(tmp_path / name) and piles.index(rows[7]) == 7
        assert np.array_equal(piles.where("descents>n-251"), rows[descents > 249])
        assert piles[5:].tally("width") == sf.tally(rows[5:], "width", closed=True)

    with pytest.raises(sf.OutOfReachError, match="creases is only for piles of up to 64"):
        sf.statistic("creases", rows)
    with pytest.raises(ValueError, match="1 to 64 stamps"):
        sf.step(rows[0], rows[1])
