"""Solving a problem for every combination of some values, here or on an executor."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from os import PathLike
from typing import TYPE_CHECKING, Any, Protocol

from . import _display, _native, _pickling, _tables
from ._errors import refuse

if TYPE_CHECKING:
    import pandas as pd

    from ._problem import Problem

# Every task carries the problem's data, so a long sweep is sent in batches.
MOST_TASKS = 500


class Executor(Protocol):
    """What a sweep needs of an executor: ``submit``, giving a future with ``result`` and ``cancel``."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Any: ...


class Sweep:
    """The results of ``Problem.sweep``: a row for each combination and point.

    >>> import hjbkit
    >>> problem = hjbkit.classical(claim_rate=1, loading=0.1, claims=hjbkit.exponential(1))
    >>> [round(row["value"], 4) for row in problem.sweep({"loading": [0.25, 1]}, at=0).rows]
    [0.8, 0.5]
    """

    def __init__(self, problem: Problem, results: _native.Sweep) -> None:
        self._problem = problem
        self._results = results

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Each row's varied keys, point, value, error, action, controls, facts, status and message."""
        columns, rows = self._results.table()
        return [dict(zip(columns, row, strict=True)) for row in rows]

    @property
    def status(self) -> str:
        """``converged`` if every combination that has a result did, or else ``tolerance_not_reached``."""
        return "converged" if self._results.converged() else "tolerance_not_reached"

    @property
    def failures(self) -> int:
        """The number of combinations that have no result."""
        return self._results.failures()

    def to_frame(self) -> pd.DataFrame:
        """The rows as a DataFrame."""
        return _display.frame(*self._results.table())

    def to_dict(self) -> dict[str, Any]:
        """What ``hjb sweep --json`` prints."""
        document: dict[str, Any] = json.loads(self._results.json())
        return document

    def report(self, path: str | PathLike[str]) -> None:
        """Writes the HTML report, one page that works offline."""
        self._problem._write(path, self._results.html())

    def __str__(self) -> str:
        return self._results.text()

    def __repr__(self) -> str:
        return f"<hjbkit.Sweep of {self._problem._heading}: {len(self.rows)} rows, {self.failures} failed>"

    def _repr_html_(self) -> str:
        return _display.table(*self._results.table())

    def __getstate__(self) -> dict[str, Any]:
        return _pickling.versioned(problem=self._problem, parts=self._results.parts())

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._problem = _pickling.checked(state)["problem"]
        self._results = self._problem._study.gather(state["parts"])


def _texts(key: str, values: Iterable[Any]) -> list[str]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise refuse(key, f"give a list of values to try, and not {values!r}")
    return [_tables.varied(key, value) for value in values]


def run(
    problem: Problem, vary: Mapping[str, Iterable[Any]], request: dict[str, Any], executor: Executor | None
) -> Sweep:
    """The sweep, whatever its status."""
    varied = [(key, _texts(key, values)) for key, values in vary.items()]
    if executor is None:
        return Sweep(problem, problem._study.sweep(varied, _native.Request(**request)))

    count = math.prod(len(values) for _, values in varied)
    packed = problem._study.pack()
    futures = []

    def submit(start: int, stop: int, lead: str | None) -> Any:
        futures.append(executor.submit(_solve_parts, packed, varied, range(start, stop), request, lead))
        return futures[-1]

    parts: list[str] = []
    lead = None
    try:
        # The first combination that can be solved goes ahead, since the others may take its points.
        while lead is None and len(parts) < max(count, 1):
            ((part, is_solved),) = submit(len(parts), len(parts) + 1, None).result()
            parts.append(part)
            lead = part if is_solved else None
        batch = -(-count // MOST_TASKS)
        rest = [submit(start, min(start + batch, count), lead) for start in range(len(parts), count, batch)]
        parts += [part for future in rest for part, _ in future.result()]
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return Sweep(problem, problem._study.gather(parts))


@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> _native.Study:
    return _native.Study.unpack(packed)


def _solve_parts(
    packed: bytes,
    varied: list[tuple[str, list[str]]],
    indices: range,
    request: dict[str, Any],
    lead: str | None,
) -> list[tuple[str, bool]]:
    return _unpacked(packed).sweep_parts(varied, list(indices), _native.Request(**request), lead)
