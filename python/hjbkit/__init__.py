"""Stochastic optimal control: state a problem, get its value, policy and an error bar.

Make a ``Problem`` with ``load``, with a named model such as ``dynamic_xl``, or from formulas of your own.
Then ``solve``, ``simulate`` or ``sweep`` it.

>>> import hjbkit
>>> claims = hjbkit.exponential(mean=1)
>>> problem = hjbkit.dynamic_xl(claims=claims, claim_rate=1, premium=1.5, reinsurer_loading=0.7)
>>> solution = problem.solve()
>>> round(solution.value(1), 5), round(solution.policy(1)["retention"], 2)
(0.21318, 0.6)
"""

from . import _native
from ._distributions import (
    data_file,
    discrete,
    exponential,
    gamma,
    lognormal,
    lomax,
    mixture,
    normal,
    pareto,
    uniform,
    weibull,
)
from ._errors import Error, InputError, ToleranceError
from ._models import (
    cat_bond,
    cat_bond_claims,
    classical,
    dynamic_xl,
    invest_reinsure,
    invested_xl,
    worst_case,
)
from ._problem import Problem, load, loads
from ._simulation import SimulationResult
from ._solution import Solution
from ._sweep import Sweep

__version__ = _native.VERSION

__all__ = [
    "Error",
    "InputError",
    "Problem",
    "SimulationResult",
    "Solution",
    "Sweep",
    "ToleranceError",
    "cat_bond",
    "cat_bond_claims",
    "classical",
    "data_file",
    "discrete",
    "dynamic_xl",
    "exponential",
    "gamma",
    "invest_reinsure",
    "invested_xl",
    "load",
    "loads",
    "lognormal",
    "lomax",
    "mixture",
    "normal",
    "pareto",
    "uniform",
    "weibull",
    "worst_case",
]

# Pickles and tracebacks then name the public path, which stays when the private modules move.
# doctest then runs the examples of these classes, but none in their methods.
for _class in (Error, InputError, Problem, SimulationResult, Solution, Sweep, ToleranceError):
    _class.__module__ = __name__
