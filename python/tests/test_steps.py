import numpy as np
import pytest
import stampfold as sf


def test_every_source_gives_the_same_report(tmp_path):
    listing = sf.Listing("meanders", 11)
    rows = np.asarray(listing)
    listing.generate(tmp_path / "a.fold")
    np.savetxt(tmp_path / "a.txt", rows - 1, fmt="%d")
    report = sf.steps("meanders", 11)
    assert report.is_complete_gray_code and report.cyclic and sum(report.steps.values()) == len(rows) - 1
    for piles in [
        listing,
        rows,
        rows.astype(np.int64),
        list(listing),
        tmp_path / "a.fold",
        sf.open(tmp_path / "a.fold"),
    ]:
        assert sf.steps("meanders", piles, threads=4) == report
    assert sf.steps("meanders", str(tmp_path / "a.txt"), zero_based=True) == report
    assert sf.steps("meanders", range(10, 12))[11] == sf.steps("meanders", np.int64(11)) == report
    assert sf.steps("meanders", listing[5:500]).steps == sf.steps("meanders", rows[5:500]).steps
    assert sf.steps("foldings", listing).missing == sf.count("foldings", 11) - len(rows)
    with pytest.raises(ValueError, match="zero_based=True"):
        sf.steps("meanders", tmp_path / "a.txt")


def test_a_dataset_is_checked_without_loading_it(tmp_path, monkeypatch):
    listing = sf.Listing("foldings", 9)
    listing.generate(tmp_path / "a.fold")
    dataset, rows = sf.open(tmp_path / "a.fold"), np.asarray(listing)
    assert sf.steps("foldings", dataset.where("first=1")) == sf.steps("foldings", rows[rows[:, 0] == 1])
    with pytest.raises(ValueError, match="no piles"):
        sf.steps("foldings", dataset[len(rows) :])
    monkeypatch.setattr(sf.Dataset, "to_numpy", None)
    report = sf.steps("semi-meanders", dataset[7:3000], threads=4)
    assert report.invalid > 0 and report == sf.steps("semi-meanders", rows[7:3000])


def test_faults_have_examples():
    report = sf.steps("foldings", ["1234", "1324", "1234"])
    assert (report.invalid, report.repeated, report.missing, report.illegal_steps) == (1, 1, 15, 0)
    assert (report.first_invalid, report.first_repeated) == (((1, 3, 2, 4), 1, None), ((1, 2, 3, 4), 2, None))
    assert report.first_missing == (2, 3, 4, 1) and not report.is_complete_gray_code
    before, after = sf.steps("foldings", ["1234", "4321"]).first_illegal_step
    assert (before.position, after.pile) == (0, (4, 3, 2, 1))


def test_refusals():
    with pytest.raises(ValueError, match="row 1 has 4 stamps"):
        sf.steps("foldings", ["123", "1234"])
    with pytest.raises(ValueError, match="row 1: stamp 2 is repeated"):
        sf.steps("foldings", np.array([[1, 2, 3], [1, 2, 2]]))
    with pytest.raises(ValueError, match="no piles"):
        sf.steps("foldings", np.empty((0, 3), np.uint8))
    with pytest.raises(TypeError, match="only to a path"):
        sf.steps("foldings", 5, inverse=True)


def test_two_moves_are_found_exactly():
    assert len(sf.step("7234561", "1276345")) == 2
    assert sf.step("1234567", "2461357") is None
