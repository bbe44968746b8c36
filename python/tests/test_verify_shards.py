"""Verifying a dataset in shards."""

from pathlib import Path

import pytest
import stampfold as sf


def test_shards_and_a_final_call_verify_a_dataset(tmp_path: Path) -> None:
    path, work = tmp_path / "a.fold", tmp_path / "work"
    sf.Listing("foldings", 6).generate(path)
    assert sf.verify_shard(path, 0, 2, deep=True, work_dir=work) == sf.VerifiedShard(range(72), True, True)
    with pytest.raises(ValueError, match=r"have not passed .*: 1$"):
        sf.verify(path, work_dir=work)
    sf.verify_shard(path, 1, 2, deep=True, work_dir=work)
    assert sf.verify(path, deep=True, work_dir=work) == sf.verify(path, deep=True)

    path.write_bytes(path.read_bytes()[:-1] + b"\0")
    assert sf.verify_shard(path, 0, 2).deep
    with pytest.raises(ValueError, match="record 143"):
        sf.verify_shard(path, 1, 2)
    with pytest.raises(ValueError, match="out of range"):
        sf.verify_shard(path, 2, 2)
