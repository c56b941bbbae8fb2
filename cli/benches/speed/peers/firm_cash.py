"""The case firm-cash in finhjb. Prints nodes, value and seconds on ever finer meshes, without compiling.

With the argument `example` it has the settings of finhjb's liquidation example, which solves for the policy
numerically. With `tuned` it has the policy as a formula, and finhjb's looser default tolerances.
"""

import statistics
import sys
import time
from dataclasses import dataclass
from typing import Any

import finhjb
import jax
import jax.numpy as jnp

INTEREST, CASH_RETURN, WEAR, PROFIT, VOLATILITY, FRICTION, SALVAGE = 0.06, 0.05, 0.1007, 0.18, 0.09, 1.5, 0.9


class NoParameters(finhjb.AbstractParameter):
    """The constants above are compiled in."""


@dataclass
class Ends(finhjb.AbstractBoundary):
    @staticmethod
    def compute_v_left(p: NoParameters) -> float:
        return SALVAGE

    @staticmethod
    def compute_v_right(p: NoParameters, s_max: float) -> Any:
        # With slope 1 and no curvature, the equation is quadratic in q = value - cash - 1.
        rate = FRICTION * (INTEREST + WEAR)
        surplus = PROFIT - INTEREST - WEAR - (INTEREST - CASH_RETURN) * s_max
        return 1 + s_max + rate - (rate**2 - 2 * FRICTION * surplus) ** 0.5


@dataclass
class Investment(finhjb.AbstractPolicy):
    @staticmethod
    def initialize(grid: finhjb.Grid, p: NoParameters) -> dict[str, jax.Array]:
        return {"rate": jnp.full_like(grid.s, WEAR)}


@dataclass
class SolvedInvestment(Investment):
    @staticmethod
    @finhjb.implicit_policy(order=1, solver="lm", policy_order=["rate"], implicit_diff=False)
    def first_order_condition(policy: Any, v: Any, dv: Any, d2v: Any, s: Any, p: Any) -> Any:
        return (v / dv - s - 1) / FRICTION - policy


@dataclass
class StatedInvestment(Investment):
    @staticmethod
    @finhjb.explicit_policy(order=1)
    def improve(grid: finhjb.Grid) -> finhjb.Grid:
        grid.policy["rate"] = (grid.v / grid.dv - grid.s - 1) / FRICTION
        return grid


@dataclass
class Firm(finhjb.AbstractModel):
    @staticmethod
    def hjb_residual(v: Any, dv: Any, d2v: Any, s: Any, policy: Any, jump: Any, boundary: Any, p: Any) -> Any:
        rate = policy["rate"]
        drift = (CASH_RETURN + WEAR - rate) * s + PROFIT - rate - FRICTION * rate**2 / 2
        return VOLATILITY**2 / 2 * d2v + drift * dv - (INTEREST + WEAR - rate) * v

    @staticmethod
    def boundary_condition() -> list[finhjb.BoundaryConditionTarget]:
        return [finhjb.BoundaryConditionTarget("s_max", lambda grid: grid.d2v[-1], low=0.1, high=0.3)]


def measure(nodes: int, policy: Investment, config: finhjb.Config) -> tuple[float, float]:
    """The value at a cash of 0.1, and the median seconds of a solve."""
    ends = Ends(p=NoParameters(), s_min=0.0, s_max=0.2)
    solver = finhjb.Solver(boundary=ends, model=Firm(policy=policy), number=nodes, config=config)
    start_grid = solver._grid

    @jax.jit
    def solve(grid: finhjb.Grid) -> jax.Array:
        solver._grid = grid
        solved = solver.boundary_search(method="bisection").grid
        return jnp.interp(0.1, solved.s, solved.v)

    value = float(solve(start_grid))
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        solve(start_grid).block_until_ready()
        seconds.append(time.perf_counter() - start)
    return value, statistics.median(seconds)


if __name__ == "__main__":
    strict = finhjb.Config(pe_tol=1e-7, pe_patience=100, pi_tol=1e-10, pi_max_iter=100, pi_patience=100)
    setups = {"example": (SolvedInvestment(), strict), "tuned": (StatedInvestment(), finhjb.Config())}
    for count in [250, 500, 1000, 2000]:
        print(count, *measure(count, *setups[sys.argv[1]]), flush=True)
