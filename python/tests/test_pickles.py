"""Pickles of today, and those of format 1, which every later version must read."""

import math
import pickle
from pathlib import Path

import pytest

import hjbkit


def test_a_stored_pickle_is_read():
    # Classical ruin at loading 1/4, with claims of size 1 from a file, and of size 2 from a list.
    stored = pickle.loads((Path(__file__).parent / "format-1" / "results.pickle").read_bytes())

    def ruin_below_one_claim(share):
        return 1 - 0.2 * math.exp(0.8 * share)

    assert stored["problem"].solve(at=0.5).value(0.5) == pytest.approx(ruin_below_one_claim(0.5), rel=1e-6)
    assert stored["solution"].to_frame()["value"][0] == pytest.approx(ruin_below_one_claim(0.5), rel=1e-6)
    assert stored["solution"].value(0.5) == pytest.approx(ruin_below_one_claim(0.25), rel=1e-6)
    assert [row["value"] for row in stored["sweep"].rows] == pytest.approx([0.8, 0.5], rel=1e-6)
    assert abs(stored["simulation"].estimate - 0.8) < 4 * stored["simulation"].standard_error


def test_a_later_format_is_refused(classical):
    with pytest.raises(hjbkit.InputError, match="format 2"):
        hjbkit.Problem.__new__(hjbkit.Problem).__setstate__(classical.__getstate__() | {"format": 2})


def test_an_exception_keeps_its_result(classical):
    error = pickle.loads(pickle.dumps(hjbkit.ToleranceError("missed", classical.solve(at=0))))
    assert (str(error), error.result.value(0)) == ("missed", pytest.approx(0.8, rel=1e-6))
