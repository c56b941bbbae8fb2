"""Stating a problem, and asking things of it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Literal, TypeAlias

from . import _display, _native, _pickling, _points, _sweep, _tables
from ._distributions import Formula
from ._errors import ToleranceError, refuse
from ._points import Points
from ._simulation import SimulationResult
from ._solution import Solution
from ._sweep import Executor, Sweep
from ._tables import Law

Method: TypeAlias = Literal["march", "grid"]
Table: TypeAlias = Mapping[str, Any]


def _changes(overrides: Table | None, parameters: Table) -> list[_tables.Change]:
    return [_tables.change(key, value) for key, value in {**(overrides or {}), **parameters}.items()]


def _count(number: float, place: str) -> int:
    if not (0 <= number < 2**64 and number == int(number)):
        raise refuse(place, f"it must be a whole number from 0 to 2^64 - 1, and is {number}")
    return int(number)


def load(path: str | os.PathLike[str], overrides: Table | None = None, /, **parameters: Any) -> Problem:
    """Reads a problem file, and its data. The other arguments are those of ``Problem.replace``."""
    return Problem._of(_native.Study.load(path, _changes(overrides, parameters)))


def loads(text: str, overrides: Table | None = None, /, **parameters: Any) -> Problem:
    """Reads the text of a problem file. Its data files are relative to the working directory.

    >>> import hjbkit
    >>> text = '''
    ... model = "classical"
    ... parameters = { claim_rate = 1, loading = 0.1 }
    ... claims = { distribution = "exponential", mean = 1 }
    ... '''
    >>> hjbkit.loads(text, loading=0.25).parameters
    {'claim_rate': 1.0, 'loading': 0.25}
    """
    return Problem._of(_native.Study.parse(text, _changes(overrides, parameters)))


class Problem:
    """A stochastic control problem. It is checked when it is made, and never changes.

    The arguments are the tables of a problem file, as dicts. An entry of ``random`` is a distribution, the
    path of a data file, or observed values. ``load`` and the named models also make problems.

    >>> import hjbkit
    >>> problem = hjbkit.Problem(
    ...     parameters={"mu": 0.5},
    ...     state={"x": [0, "inf"]},
    ...     dynamics={"dx": "mu*dt + dW"},
    ...     minimize={"exit": 1},
    ... )
    >>> round(problem.solve().value(1), 5)
    0.36788
    >>> round(problem.replace(mu=1).solve().value(1), 5)
    0.13534
    """

    _study: _native.Study

    def __init__(
        self,
        *,
        title: str | None = None,
        parameters: Mapping[str, Formula] | None = None,
        random: Mapping[str, Law] | None = None,
        state: Table,
        control: Table | None = None,
        impulse: Mapping[str, Table] | None = None,
        jump: Mapping[str, Table] | None = None,
        dynamics: Mapping[str, Formula],
        minimize: Mapping[str, Formula] | None = None,
        maximize: Mapping[str, Formula] | None = None,
    ) -> None:
        tables = {name: table for name, table in locals().items() if name != "self"}
        self._study = _native.Study.parse(*_tables.document(tables))

    @classmethod
    def _of(cls, study: _native.Study) -> Problem:
        problem = cls.__new__(cls)
        problem._study = study
        return problem

    @classmethod
    def _from_tables(cls, tables: Table) -> Problem:
        return cls._of(_native.Study.parse(*_tables.document(tables)))

    @property
    def title(self) -> str | None:
        """The title, if it has one."""
        return self._study.title

    @property
    def model(self) -> str | None:
        """The name of its model, or ``None`` for a problem of your own."""
        return self._study.model

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters that are plain numbers."""
        return dict(self._study.parameters)

    @property
    def states(self) -> tuple[str, ...]:
        """The names of the states, in order."""
        return tuple(self._study.states)

    @property
    def controls(self) -> tuple[str, ...]:
        """The names of the controls that are chosen while the process runs."""
        return tuple(self._study.actions[0][1])

    @property
    def horizon(self) -> float | None:
        """The time at which the problem ends, if it does."""
        return self._study.horizon

    def replace(self, overrides: Table | None = None, /, **parameters: Any) -> Problem:
        """A copy with some entries changed, as ``--set`` does it.

        Parameters and ``claims`` go by name, as in ``replace(loading=0.2)``, and any other entry by its
        dotted key, as in ``replace({"claims.column": "Motor"})``.
        """
        return self._of(self._study.changed(_changes(overrides, parameters)))

    def solve(
        self,
        at: Points | None = None,
        *,
        tol: float | None = None,
        target: float | None = None,
        method: Method | None = None,
        memory_limit: int | None = None,
    ) -> Solution:
        """Solves the problem. Other threads run meanwhile, and Ctrl-C ends it.

        Args:
            at: The points at which the tolerance must hold: a number, text such as ``"t=0,x=1"``, a dict by
                state, or a list or array of these. By default a useful range is chosen.
            tol: The relative error to reach. The default is 1e-6 for one state without a horizon, and looser
                where that would take long.
            target: A ruin probability. The smallest reserve that meets it is the fact ``required_reserve``.
            method: Forces a method.
            memory_limit: The most bytes to use, 2 GB by default.

        Raises:
            InputError: The problem or a point is wrong.
            ToleranceError: The tolerance was not reached. Its ``result`` is the best solution.
        """
        solution = Solution(self, self._request(at, tol, target, method, memory_limit))
        if not solution._answer.converged():
            notes = " ".join(solution.notes) or f"The tolerance {solution.tolerance:g} was not reached."
            raise ToleranceError(f"{notes} `result` holds the best solution.", solution)
        return solution

    def simulate(
        self,
        at: Points,
        *,
        paths: int | None = None,
        seed: int = 0,
        policy: Mapping[str, Formula] | None = None,
        tol: float | None = None,
        method: Method | None = None,
        memory_limit: int | None = None,
    ) -> SimulationResult:
        """Estimates the value of a policy by Monte Carlo.

        Args:
            at: The point to start from.
            paths: The number of paths: by default 100,000, or fewer where paths are long.
            seed: The same seed gives the same result, on any number of cores.
            policy: Numbers, or formulas in time and the states, that replace parts of the optimal policy.
                For a singular control, an impulse or ``stop``, the formula is the condition for acting.

        The other arguments are those of the ``solve`` that finds the optimal policy.
        """
        request = self._request(at, tol, None, method, memory_limit)
        if len(request["at"]) != 1:
            raise refuse("at", "a simulation starts from one point")
        rules = [(name, _tables.plain(rule, name)) for name, rule in (policy or {}).items()]
        counts = None if paths is None else _count(paths, "paths"), _count(seed, "seed")
        document, text, converged = self._study.simulate(
            request["at"][0], *counts, rules, _native.Request(**request)
        )
        result = SimulationResult(document, text)
        if not converged:
            raise ToleranceError("the solve missed its tolerance; `result` simulates its best policy", result)
        return result

    def sweep(
        self,
        vary: Mapping[str, Iterable[Any]],
        at: Points | None = None,
        *,
        executor: Executor | None = None,
        tol: float | None = None,
        target: float | None = None,
        method: Method | None = None,
        memory_limit: int | None = None,
    ) -> Sweep:
        """Solves every combination of some values. One that fails gets a row that says why.

        Args:
            vary: The values to try for each parameter or dotted key. The last key changes fastest.
            executor: Any ``concurrent.futures`` executor, or a Dask client. By default the work is spread
                over this machine's cores. The numbers are the same either way.

        The other arguments are those of ``solve``.

        Raises:
            InputError: Every combination failed.
            ToleranceError: Some missed the tolerance. Its ``result`` is the whole sweep.
        """
        sweep = _sweep.run(self, vary, self._request(at, tol, target, method, memory_limit), executor)
        if not sweep._results.converged():
            raise ToleranceError("the tolerance was not reached in every row; `result` holds them all", sweep)
        return sweep

    def _request(
        self,
        at: Points | None,
        tol: float | None,
        target: float | None,
        method: str | None,
        memory: int | None,
    ) -> dict[str, Any]:
        return {
            "at": _points.requested(self.states, at),
            "tol": None if tol is None else float(tol),
            "target": None if target is None else float(target),
            "method": method,
            "memory_limit": None if memory is None else _count(memory, "memory_limit"),
        }

    def _write(self, path: str | os.PathLike[str], text: str) -> None:
        if os.path.exists(path) and any(read.exists() and read.samefile(path) for read in self._study.inputs):
            raise refuse("path", f"{os.fspath(path)} is an input of the problem; choose another name")
        _native.write_whole(path, text)

    @cached_property
    def _heading(self) -> str:
        return self.title or self.model or f"a problem in {', '.join(self.states)}"

    def __str__(self) -> str:
        """The problem as a file, with its overrides as comments."""
        lines = "".join(f"# {key} = {value}\n" for key, value in self._study.overrides)
        return self._study.source + (
            lines and f"\n# Not in the text above, and lost if it is saved:\n{lines}"
        )

    def __repr__(self) -> str:
        return f"<hjbkit.Problem: {self._heading}>"

    def _repr_html_(self) -> str:
        return _display.preformatted(str(self))

    def __getstate__(self) -> dict[str, Any]:
        return _pickling.versioned(packed=self._study.pack())

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._study = _native.Study.unpack(_pickling.checked(state)["packed"])
