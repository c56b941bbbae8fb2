"""Reading a solution at points that it was not solved for, within its tolerance."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from . import _native, _points
from ._errors import ToleranceError, refuse
from ._tables import Floats

# One reading solves again at most this often, each time for about this many further points.
ROUNDS = 4
POINTS_PER_ROUND = 16
# By default, a value below this share of the typical one is held to an absolute error.
NEAR_ZERO = 0.01


def shaped(column: np.ndarray[Any, Any], shape: tuple[int, ...]) -> Any:
    """``column`` as an array of this shape, or as a plain value for the empty shape."""
    return np.ascontiguousarray(column).reshape(shape) if shape else column.item()


def pair(values: Floats, shape: tuple[int, ...]) -> tuple[Any, Any]:
    """The values and their errors, each of this shape."""
    return shaped(values[:, 0], shape), shaped(values[:, 1], shape)


class Reader:
    """Reads one answer, and patches it from further solves where its error is too large."""

    def __init__(
        self, study: _native.Study, request: dict[str, Any], answer: _native.Answer, summary: dict[str, Any]
    ) -> None:
        self._study, self._request, self._answer = study, request, answer
        self._further: dict[tuple[str, ...], _native.Answer] = {}
        sizes, errors = np.abs([[float(at["value"]), float(at["error"])] for at in summary["points"]]).T
        # Where the solve missed its tolerance, what it reached takes that place.
        has_digits = errors < sizes
        reached = np.max(errors[has_digits] / sizes[has_digits], initial=summary["tolerance"])
        self._tolerance = float(reached) * (1 + 1e-9)
        typical = np.median(sizes[has_digits]) if has_digits.any() else 0.0
        self._atol = 0.0 if study.is_exit_probability else self._tolerance * NEAR_ZERO * float(typical)

    def read(
        self, points: Floats, shape: tuple[int, ...], atol: float | None
    ) -> tuple[Floats, Callable[[], Floats]]:
        """Values and errors within the tolerance, and a function for the decisions that go with them."""
        floor = self._atol if atol is None else atol
        if not floor >= 0:
            raise refuse("atol", f"it must be 0 or more, and is {atol}")

        def is_poor(values: Floats) -> Any:
            return ~(values[:, 1] <= np.maximum(self._tolerance * np.abs(values[:, 0]), floor))

        values = self._answer.values(points)
        poor = np.flatnonzero(is_poor(values))
        patches: list[tuple[_native.Answer, Any]] = []
        asked: tuple[str, ...] = ()
        while poor.size and len(patches) < ROUNDS and (not patches or patches[-1][0].converged()):
            # A solve aims at a relative error, so points near 0 are asked for only if they alone are left.
            is_large = self._tolerance * np.abs(values[poor, 0]) >= floor
            wanted = poor[is_large] if is_large.any() else poor
            asked += tuple(_points.as_text(self._study.states, _spread(points[wanted], values[wanted])))
            answer = self._solved_at(asked)
            fresh = answer.values(points[poor])
            is_better = (fresh[:, 1] <= values[poor, 1]) | ~is_poor(fresh)
            values[poor[is_better]] = fresh[is_better]
            patches.append((answer, poor[is_better]))
            poor = poor[is_poor(values[poor])]
        if poor.size:
            (first,) = _points.as_text(self._study.states, points[poor[:1]])
            value, error = values[poor[0]]
            raise ToleranceError(
                f"the tolerance {self._tolerance:.1e} was not reached at {poor.size} of {len(points)} "
                f"points; at {first} the value is {value:.6g} and its error {error:.1e}. Pass `atol` to "
                "accept an absolute error, or take `result` from this exception",
                pair(values, shape),
            )

        def decide() -> Floats:
            decisions = self._answer.decisions(points)
            for answer, rows in patches:
                decisions[rows] = answer.decisions(points[rows])
            return decisions

        return values, decide

    def _solved_at(self, points: tuple[str, ...]) -> _native.Answer:
        """The last few are kept, so that value, error and policy at the same points share their solves."""
        answer = self._further.get(points)
        if answer is None:
            request: dict[str, Any] = self._request | {"at": points, "target": None, "tol": self._tolerance}
            answer = self._study.solve(_native.Request(**request))
            self._further = dict([*self._further.items(), (points, answer)][-ROUNDS:])
        return answer


def _spread(points: Floats, values: Floats) -> Floats:
    """A few of ``points`` that stand for all: the outermost, the least accurate, and some between."""
    with np.errstate(all="ignore"):
        worst = np.argmax(values[:, 1] / np.abs(values[:, 0]))
    between = np.linspace(0, len(points) - 1, POINTS_PER_ROUND).astype(int)
    chosen: Floats = points[np.unique([*points.argmin(axis=0), *points.argmax(axis=0), worst, *between])]
    return chosen
