"""Figures for matplotlib."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _display, _points
from ._errors import refuse

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._solution import Solution

CURVE_POINTS = 401
MAP_POINTS = 81
# The error, as a share of the plot's scale, that would show.
VISIBLE = 0.01


def panels(count: int, title: str) -> tuple[Figure, list[Any]]:
    """A figure with ``count`` axes, up to three in a row."""
    across = min(count, 3)
    down = -(-count // across)
    pyplot = _display.optional("matplotlib.pyplot")
    figure = pyplot.figure(figsize=(4.8 * across, 3.6 * down), layout="constrained")
    figure.suptitle(title, parse_math=False)
    return figure, [figure.add_subplot(down, across, index + 1) for index in range(count)]


def _ranges(solution: Solution, given: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    """The one or two coordinates that vary."""
    problem = solution.problem
    ranges = {name: (span[0], span[1]) for name, span in given.items() if np.shape(span) == (2,)}
    for name, span in zip(problem.states, solution._answer.ranges(), strict=True):
        if len(ranges) < 2 and name not in given and name not in problem._study.integer_states:
            solved = [float(point["at"][name]) for point in solution._summary["points"]]
            ranges[name] = (min(span[0], *solved), max(span[1], *solved))
    if len(ranges) not in (1, 2):
        raise refuse("plot", "one or two coordinates must vary; give a range such as x=(0, 10)")
    return ranges


def _base(solution: Solution) -> dict[str, float]:
    """The point to cut through: the middle one of those at the first point's time and integer states."""
    solved: list[dict[str, float]] = [point["at"] for point in solution._summary["points"]]
    held = ["t", *solution.problem._study.integer_states]
    beside = [at for at in solved if all(at.get(name) == solved[0].get(name) for name in held)]
    return beside[(len(beside) - 1) // 2]


def solution(solution: Solution, given: Mapping[str, Any]) -> Figure:
    """The value, each control, and the action if it varies."""
    problem, ranges = solution.problem, _ranges(solution, given)
    fixed = {name: value for name, value in {**_base(solution), **given}.items() if name not in ranges}
    count = CURVE_POINTS if len(ranges) == 1 else MAP_POINTS
    mesh = np.meshgrid(*(np.linspace(low, high, count) for low, high in ranges.values()))
    points, shape = _points.stack(problem.states, (), fixed | dict(zip(ranges, mesh, strict=True)))
    values, errors = solution._answer.values(points).T
    decisions = solution._answer.decisions(points)

    is_log = problem._study.is_exit_probability and len(ranges) == 1 and bool(np.all(values > 0))
    scale = np.abs(values) if is_log else np.max(np.abs(values[errors < np.abs(values)]), initial=0.0)
    is_shown = errors <= VISIBLE * scale
    label = "ruin probability" if problem._study.is_exit_probability and problem.model else "value"
    controls = solution._controls(decisions).items()
    layers = [(label, values), *((name, layer) for name, layer in controls if problem._study.shows(name))]
    has_regions = bool(np.any(decisions[:, 0] != 0))
    layers += [("action", decisions[:, 0])] if has_regions else []

    cut = ", ".join(f"{name} = {value:g}" for name, value in fixed.items())
    figure, all_axes = panels(len(layers), problem._heading + (f" at {cut}" if cut else ""))
    for axes, (name, layer) in zip(all_axes, layers, strict=True):
        heights = np.where(is_shown & np.isfinite(layer), layer, np.nan).reshape(shape)
        if len(ranges) == 1:
            axes.plot(mesh[0], heights)
            axes.set(xlabel=next(iter(ranges)), ylabel=name, xlim=next(iter(ranges.values())))
            scale_axis = axes.yaxis
            _mark_infinite(axes, mesh[0], is_shown & np.isinf(layer))
        else:
            scale_axis = figure.colorbar(axes.pcolormesh(*mesh, heights), label=name).ax.yaxis
            axes.set(**dict(zip(("xlabel", "ylabel"), ranges, strict=True)))
    if has_regions:
        taken = np.unique(decisions[:, :1], axis=0)
        scale_axis.set_ticks(taken[:, 0], labels=solution._actions(taken))
    if is_log:
        all_axes[0].set_yscale("log")
    return figure


def _mark_infinite(axes: Any, across: Any, where: Any) -> None:
    if where.any():
        axes.fill_between(
            across, 0, 1, where=where, transform=axes.get_xaxis_transform(), alpha=0.15, label="infinite"
        )
        axes.legend()
