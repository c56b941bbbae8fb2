"""Points as arrays, with one row for each: the time, then the states."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._errors import refuse
from ._tables import Floats, floats

Points: TypeAlias = ArrayLike | Mapping[str, ArrayLike] | Iterable[Any]
"""A number, text such as ``"t=0,x=1"``, a dict of numbers or arrays by state, or a list of these."""


def stack(
    states: Sequence[str], positional: Sequence[ArrayLike], named: Mapping[str, ArrayLike]
) -> tuple[Floats, tuple[int, ...]]:
    """The points from coordinates that broadcast together, and the shape that they broadcast to."""
    given = {"t": 0.0, **dict(zip(states, positional, strict=False)), **named}
    if (
        len(positional) > len(states)
        or given.keys() != {"t", *states}
        or named.keys() & states[: len(positional)]
    ):
        raise refuse("point", f"give one value for each of {', '.join(states)}, and optionally t")
    columns = [floats(given[name], name) for name in ("t", *states)]
    try:
        shape = np.broadcast(*columns).shape
    except ValueError as error:
        raise refuse("point", str(error)) from None
    points = np.empty((*shape, len(columns)))
    for index, column in enumerate(columns):
        points[..., index] = column
    return points.reshape(-1, len(columns)), shape


def as_text(states: Sequence[str], points: Floats) -> list[str]:
    """The points as the command takes them."""
    names = ("t", *states)
    return [",".join(map("{}={!r}".format, names, point)) for point in points.tolist()]


def requested(states: Sequence[str], at: Points | None) -> list[str]:
    """The text of each point in ``at``. With several states, a list of numbers is one point."""
    if at is None:
        return []
    if isinstance(at, str):
        return [at]
    if isinstance(at, Mapping) or hasattr(at, "columns"):
        return as_text(states, stack(states, (), dict(at))[0])  # type: ignore[arg-type]
    if isinstance(at, Iterable) and not isinstance(at, np.ndarray):
        at = list(at)
        if any(isinstance(item, str | Mapping) for item in at):
            return [text for item in at for text in requested(states, item)]
    array = floats(at, "at")
    if array.size == 0:
        raise refuse("at", "there are no points; leave it out to have them chosen")
    columns = [array] if len(states) == 1 else list(np.moveaxis(np.atleast_1d(array), -1, 0))
    return as_text(states, stack(states, columns, {})[0])
