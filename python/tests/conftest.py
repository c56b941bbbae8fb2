"""Problems that several tests share."""

import math
from pathlib import Path

import matplotlib
import pytest

import hjbkit

matplotlib.use("Agg")


@pytest.fixture
def examples() -> Path:
    return Path(__file__).parents[2] / "examples"


@pytest.fixture
def classical() -> hjbkit.Problem:
    """The ruin probability is 0.8 exp(-x/5)."""
    return hjbkit.classical(claim_rate=1, loading=0.25, claims=hjbkit.exponential(1))


@pytest.fixture
def dividends() -> hjbkit.Problem:
    return hjbkit.Problem(
        state={"x": [0, math.inf]},
        control={"a": [0, 1], "D": {"singular": True, "payoff": 1}},
        dynamics={"dx": "a*dt + 2*a*dW - dD"},
        maximize={"discount": 0.1, "exit": 0},
    )
