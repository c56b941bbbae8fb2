"""A solved problem."""

from __future__ import annotations

import json
import math
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _display, _native, _pickling, _plot, _points
from ._reader import Reader, pair, shaped
from ._tables import Floats

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ._problem import Problem


def _number(value: Any) -> Any:
    """Undoes JSON's spelling of what is not finite."""
    if isinstance(value, list):
        return [_number(item) for item in value]
    return math.nan if value is None else float(value) if value in ("inf", "-inf") else value


class Solution:
    """The value, the optimal policy and the error of a problem, from ``Problem.solve``.

    Its methods take the states in order or by name, and the time as ``t``. They give a number for numbers
    and an array for arrays, which broadcast together. Where the tolerance does not hold at the points that
    you read, the problem is solved again for those; if that fails too, ``ToleranceError`` is raised.

    An error of up to ``atol`` is always accepted, which serves values near 0. By default it is 0 for a ruin
    or exit probability, and otherwise the tolerance times a hundredth of the median size of the values that
    were solved for.

    >>> import hjbkit
    >>> problem = hjbkit.classical(claim_rate=1, loading=0.25, claims=hjbkit.exponential(1))
    >>> solution = problem.solve()
    >>> round(solution.value(0), 5)
    0.8
    >>> solution.value([5, 10]).round(4)
    array([0.2943, 0.1083])
    """

    def __init__(self, problem: Problem, request: dict[str, Any]) -> None:
        self._problem = problem
        self._request = request

    @cached_property
    def _answer(self) -> _native.Answer:
        return self._problem._study.solve(_native.Request(**self._request))

    @cached_property
    def _summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = json.loads(self._answer.json())
        return summary

    @cached_property
    def _table(self) -> tuple[list[str], list[list[Any]]]:
        return self._answer.table()

    @property
    def problem(self) -> Problem:
        """The problem that was solved."""
        return self._problem

    @property
    def status(self) -> str:
        """``converged`` or ``tolerance_not_reached``."""
        return str(self._summary["status"])

    @property
    def method(self) -> str:
        """``march`` or ``grid``."""
        return str(self._summary["method"])

    @property
    def tolerance(self) -> float:
        """The relative tolerance that was asked for, or the default for this problem."""
        return float(self._summary["tolerance"])

    @property
    def facts(self) -> dict[str, Any]:
        """The model's named results, and ``required_reserve`` if a target was given."""
        return {name: _number(fact) for name, fact in self._summary["facts"].items()}

    @property
    def switch_points(self) -> list[float]:
        """For one state and no horizon: where the action changes, or the policy jumps or meets a limit."""
        return [float(point) for point in self._summary["switch_points"]]

    @property
    def notes(self) -> list[str]:
        """Sentences on special cases, and on why a tolerance was not reached."""
        return list(self._summary["notes"])

    def value(self, /, *states: ArrayLike, atol: float | None = None, **named: ArrayLike) -> Any:
        """The optimal expected objective. For a ruin model it is the ruin probability."""
        points, shape = _points.stack(self._problem.states, states, named)
        return shaped(self._reader.read(points, shape, atol)[0][:, 0], shape)

    def error(self, /, *states: ArrayLike, atol: float | None = None, **named: ArrayLike) -> Any:
        """An absolute estimate that covers the error of ``value`` with the same arguments."""
        points, shape = _points.stack(self._problem.states, states, named)
        return shaped(self._reader.read(points, shape, atol)[0][:, 1], shape)

    def value_with_error(self, /, *states: ArrayLike, **named: ArrayLike) -> tuple[Any, Any]:
        """The value and its error as they stand, with no further solve. The error may be infinite."""
        points, shape = _points.stack(self._problem.states, states, named)
        return pair(self._answer.values(points), shape)

    def policy(self, /, *states: ArrayLike, atol: float | None = None, **named: ArrayLike) -> dict[str, Any]:
        """The optimal controls and impulse choices by name. Each is NaN where its action is not taken."""
        points, shape = _points.stack(self._problem.states, states, named)
        controls = self._controls(self._reader.read(points, shape, atol)[1]())
        return {name: shaped(column, shape) for name, column in controls.items()}

    def action(self, /, *states: ArrayLike, atol: float | None = None, **named: ArrayLike) -> Any:
        """``continue``, ``stop``, or the name of the singular control or impulse to use."""
        points, shape = _points.stack(self._problem.states, states, named)
        return shaped(self._actions(self._reader.read(points, shape, atol)[1]()), shape)

    def to_frame(self, /, *states: ArrayLike, atol: float | None = None, **named: ArrayLike) -> pd.DataFrame:
        """A row of value, error, action and controls for each point given, or else each point solved for."""
        if not states and not named:
            return _display.frame(*self._table)
        points, shape = _points.stack(self._problem.states, states, named)
        values, decide = self._reader.read(points, shape, atol)
        decisions = decide()
        results = {"value": values[:, 0], "error": values[:, 1], "action": self._actions(decisions)}

        def own(kind: str, columns: dict[str, Floats]) -> dict[str, Floats]:
            return {f"{kind}.{name}" if name in results else name: column for name, column in columns.items()}

        coordinates = dict(zip(("t", *self._problem.states), points.T, strict=True))
        if self._problem.horizon is None:
            del coordinates["t"]
        columns = own("state", coordinates) | results | own("control", self._controls(decisions))
        frame: pd.DataFrame = _display.optional("pandas").DataFrame(columns)
        return frame

    def to_dict(self) -> dict[str, Any]:
        """What ``hjb solve --json`` prints."""
        copy: dict[str, Any] = json.loads(json.dumps(self._summary))
        return copy

    def plot(self, **coordinates: float | tuple[float, float]) -> Figure:
        """A matplotlib figure of the value and the policy: curves over one state, or maps over two.

        A pair such as ``x=(0, 50)`` sets the range of an axis, and a number such as ``t=0.5`` or ``n=2``
        fixes a coordinate. Values whose error would be visible are left blank.
        """
        return _plot.solution(self, coordinates)

    def report(self, path: str | PathLike[str]) -> None:
        """Writes the HTML report, one page that works offline."""
        self._problem._write(path, self._answer.html())

    @cached_property
    def _reader(self) -> Reader:
        return Reader(self._problem._study, self._request, self._answer, self._summary)

    def _actions(self, decisions: Floats) -> Any:
        return np.array([name for name, _ in self._problem._study.actions])[decisions[:, 0].astype(int)]

    def _controls(self, decisions: Floats) -> dict[str, Floats]:
        controls: dict[str, Floats] = {}
        for action, (_, names) in enumerate(self._problem._study.actions):
            for column, name in enumerate(names, 1):
                controls[name] = np.where(
                    decisions[:, 0] == action, decisions[:, column], controls.get(name, np.nan)
                )
        return controls

    def __str__(self) -> str:
        return self._answer.text()

    def __repr__(self) -> str:
        return f"<hjbkit.Solution of {self._problem._heading}: {self.status} by {self.method}>"

    def _repr_html_(self) -> str:
        status = self.status.replace("_", " ")
        heading = f"{self._problem._heading}: {status} (method {self.method}, tolerance {self.tolerance:g})"
        facts = self.facts | ({"switch_points": self.switch_points} if self.switch_points else {})
        parts = [_display.paragraph(heading), _display.table(*self._table)]
        parts += [_display.table(list(facts), [list(facts.values())])] if facts else []
        return "".join(parts + [_display.paragraph(note) for note in self.notes])

    def __getstate__(self) -> dict[str, Any]:
        """The mesh stays behind, and is solved for again when a point is first read."""
        return _pickling.versioned(
            problem=self._problem, request=self._request, summary=self._summary, table=self._table
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = _pickling.checked(state)
        self._problem, self._request = state["problem"], state["request"]
        self._summary, self._table = state["summary"], state["table"]
