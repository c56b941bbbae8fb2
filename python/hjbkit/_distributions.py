"""Distributions of claims and of jump sizes. Each function gives the table that a problem file would hold."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import Any, TypeAlias

Formula: TypeAlias = float | str
"""A number, or a formula in the problem's parameters."""

Distribution: TypeAlias = dict[str, Any]


def _table(**entries: object) -> Distribution:
    return {key: value for key, value in entries.items() if value is not None}


def exponential(
    mean: Formula | None = None, *, rate: Formula | None = None, shift: Formula | None = None
) -> Distribution:
    """The exponential law with the given mean or rate."""
    return _table(distribution="exponential", mean=mean, rate=rate, shift=shift)


def gamma(
    shape: Formula, scale: Formula | None = None, *, rate: Formula | None = None, shift: Formula | None = None
) -> Distribution:
    """The gamma law with the given shape, and scale or rate."""
    return _table(distribution="gamma", shape=shape, scale=scale, rate=rate, shift=shift)


def lognormal(meanlog: Formula, sdlog: Formula, *, shift: Formula | None = None) -> Distribution:
    """The law whose logarithm is normal."""
    return _table(distribution="lognormal", meanlog=meanlog, sdlog=sdlog, shift=shift)


def weibull(shape: Formula, scale: Formula, *, shift: Formula | None = None) -> Distribution:
    """The law with the tail ``exp(-(y/scale)^shape)``."""
    return _table(distribution="weibull", shape=shape, scale=scale, shift=shift)


def lomax(shape: Formula, scale: Formula, *, shift: Formula | None = None) -> Distribution:
    """The law with the tail ``(1 + y/scale)^-shape``, from 0."""
    return _table(distribution="lomax", shape=shape, scale=scale, shift=shift)


def pareto(shape: Formula, *, min: Formula, shift: Formula | None = None) -> Distribution:
    """The law with the tail ``(y/min)^-shape``, from ``min``."""
    return _table(distribution="pareto", shape=shape, min=min, shift=shift)


def uniform(min: Formula, max: Formula, *, shift: Formula | None = None) -> Distribution:
    """The uniform law between ``min`` and ``max``."""
    return _table(distribution="uniform", min=min, max=max, shift=shift)


def normal(mean: Formula, sd: Formula, *, shift: Formula | None = None) -> Distribution:
    """The normal law, for jumps but not for claims."""
    return _table(distribution="normal", mean=mean, sd=sd, shift=shift)


def discrete(
    values: Iterable[Formula], weights: Iterable[Formula] | None = None, *, shift: Formula | None = None
) -> Distribution:
    """Each of ``values`` with a probability in proportion to its weight. The weights are equal by default."""
    listed = None if weights is None else list(weights)
    return _table(distribution="discrete", values=list(values), weights=listed, shift=shift)


def mixture(
    components: Iterable[Distribution], weights: Iterable[Formula], *, shift: Formula | None = None
) -> Distribution:
    """A draw from one of ``components``, picked with a probability in proportion to its weight."""
    return _table(distribution="mixture", components=list(components), weights=list(weights), shift=shift)


def data_file(
    file: str | PathLike[str],
    column: str | int | None = None,
    *,
    sheet: str | int | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    shift: Formula | None = None,
) -> Distribution:
    """The empirical law of a column in a CSV, TSV or xlsx file. Columns and sheets count from 1."""
    layout = _table(sheet=sheet, header=header, decimal=decimal, delimiter=delimiter, encoding=encoding)
    return _table(file=file, column=column, **layout, shift=shift)
