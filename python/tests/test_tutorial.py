"""The code that the book shows."""

import runpy
from pathlib import Path

import pytest


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "tutorial.py"))
    assert list(names["best"].action([1, 10])) == ["continue", "D"]
    assert names["sweep"].rows[1]["value"] == pytest.approx(names["solution"].value(50), rel=1.1e-4)
    assert {path.name for path in tmp_path.iterdir()} == {"reinsurance.png", "reinsurance.html"}
