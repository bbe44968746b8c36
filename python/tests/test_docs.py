import doctest
import importlib
import pkgutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import stampfold as sf


def test_docstrings():
    modules = [sf, *(importlib.import_module(f"stampfold.{found.name}") for found in pkgutil.iter_modules(sf.__path__))]
    results = [doctest.testmod(module, extraglobs={"sf": sf, "np": np}) for module in modules]
    assert sum(result.failed for result in results) == 0 and sum(result.attempted for result in results) > 30


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("docs/gray-codes.md", 5),
        ("docs/python.md", 16),
        ("docs/recipes.md", 12),
        ("docs/systems.md", 3),
        ("docs/tutorial.md", 4),
        ("README.md", 4),
        ("DESCRIPTION.md", 2),
    ],
)
def test_the_manual(name, least):
    page = (Path(__file__).parents[2] / name).read_text(encoding="utf-8").replace("```", "")
    result = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(page, {}, name, None, 0))
    assert result.failed == 0 and result.attempted >= least


def test_the_recipe_for_the_growth_constant():
    root = Path(__file__).parents[2]
    command = [sys.executable, root / "examples/growth_constant.py", root / "docs/terms/b000682.txt"]
    lines = subprocess.check_output(command, text=True)
    assert lines.count("R = 3.50") == 3 and lines in (root / "docs/recipes.md").read_text(encoding="utf-8")
