"""Stochastic optimal control: state a problem, get its value, policy and an error bar.

Make a ``Problem`` with ``load``, with a named model such as ``dynamic_xl``, or from formulas of your own.
Then ``solve``, ``simulate`` or ``sweep`` it.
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
from ._reader import Estimate
from ._simulation import Simulation
from ._solution import Solution
from ._sweep import Sweep

__version__ = _native.VERSION

__all__ = [
    "Error",
    "Estimate",
    "InputError",
    "Problem",
    "Simulation",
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
for _class in (Error, Estimate, InputError, Problem, Simulation, Solution, Sweep, ToleranceError):
    _class.__module__ = __name__
