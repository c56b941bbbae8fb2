"""Pickles of today, and those of format 1, which every later version must read."""

import math
import pickle
from pathlib import Path
from typing import Any

import pytest

import hjbkit


@pytest.fixture
def stored() -> dict[str, Any]:
    """Never write this file anew: it stands for the pickles that users hold."""
    return pickle.loads((Path(__file__).parent / "format-1" / "results.pickle").read_bytes())


def test_stored_results_are_read(stored: dict[str, Any]) -> None:
    # Classical ruin at loading 1/4, with claims of size 1 from a file, and of size 2 from a list.
    def ruin_below_one_claim(share):
        return 1 - 0.2 * math.exp(0.8 * share)

    assert stored["problem"].solve(at=0.5).value(0.5) == pytest.approx(ruin_below_one_claim(0.5), rel=1e-6)
    assert stored["solution"].to_frame()["value"][0] == pytest.approx(ruin_below_one_claim(0.5), rel=1e-6)
    assert stored["solution"].value(0.5) == pytest.approx(ruin_below_one_claim(0.25), rel=1e-6)
    *solved, failed = stored["sweep"].rows
    assert [row["value"] for row in solved] == pytest.approx([0.8, 0.5], rel=1e-6)
    assert (failed["status"], stored["sweep"].status, stored["sweep"].failures) == ("failed", "converged", 1)
    assert abs(stored["simulation"].estimate - 0.8) < 4 * stored["simulation"].standard_error


def test_a_stored_problem_of_ones_own_keeps_its_overrides(stored: dict[str, Any]) -> None:
    # A Brownian motion ever falls by 1 with the probability exp(-2 mu); mu was replaced by 1/4.
    assert stored["own"].solve(at=1).value(1) == pytest.approx(math.exp(-0.5), rel=1e-6)


def test_stored_exceptions_are_read(stored: dict[str, Any]) -> None:
    assert stored["input_error"].place == "parameters.claim_rate"
    assert stored["tolerance_error"].result.status == "tolerance_not_reached"


def test_a_later_format_is_refused(classical):
    with pytest.raises(hjbkit.InputError, match="format 2"):
        hjbkit.Problem.__new__(hjbkit.Problem).__setstate__(classical.__getstate__() | {"format": 2})


def test_an_exception_keeps_its_result(classical):
    error = pickle.loads(pickle.dumps(hjbkit.ToleranceError("missed", classical.solve(at=0))))
    assert (str(error), error.result.value(0)) == ("missed", pytest.approx(0.8, rel=1e-6))
