"""Python values as the text and the data of a problem file."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import refuse

Floats: TypeAlias = NDArray[np.float64]
Law: TypeAlias = Mapping[str, Any] | str | os.PathLike[str] | ArrayLike
"""A distribution, the path of a data file, or observed values."""

Change: TypeAlias = tuple[str, str | Floats]
"""A key with the text of its new value, or a table with its observed values."""


def literal(value: object, place: str) -> str:
    """``value`` in TOML."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(value)
    if isinstance(value, numbers.Real | Decimal):
        return repr(float(value))
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entries(value, place)) + " }"
    if isinstance(value, Iterable):
        return "[" + ", ".join(literal(item, place) for item in value) + "]"
    if callable(value):
        raise refuse(place, 'write a formula as text, such as "x^2", in place of a Python function')
    raise refuse(place, f"it must be a number, text, a list or a dict, and is {value!r}")


def plain(value: object, place: str) -> str:
    """``value`` as on the command line, where text has no quotes."""
    return str(value) if isinstance(value, str | os.PathLike) else literal(value, place)


def _entries(table: Mapping[str, object], place: str) -> list[str]:
    given = ((str(key), value) for key, value in table.items() if value is not None)
    return [f"{_key(key)} = {literal(value, f'{place}.{key}')}" for key, value in given]


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else literal(key, key)


def floats(values: object, place: str) -> Floats:
    """``values`` as an array of floats, in which missing ones are NaN."""
    try:
        if isinstance(values, np.ma.MaskedArray):
            values = np.where(np.ma.getmaskarray(values), np.nan, values.data)
        array = np.asarray(values)
        if array.dtype.kind == "O" and hasattr(values, "to_numpy"):
            array = values.to_numpy(dtype=object, na_value=np.nan)
        if array.dtype.kind in "iufO":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise refuse(place, f"the values must be numbers: {error}") from None
    raise refuse(place, f"the values must be numbers, and are of type {array.dtype}")


def observations(values: object, place: str) -> Floats:
    """One column of numbers."""
    array = floats(values, place)
    if array.ndim == 0 or array.shape[1:] not in ((), (1,)):
        found = "a single number" if array.ndim == 0 else f"an array of shape {array.shape}"
        raise refuse(place, f"give a distribution, a data file or one column of values, and not {found}")
    return np.ascontiguousarray(array.ravel())


def _law(law: object, place: str) -> Mapping[str, object] | Floats:
    if isinstance(law, str | os.PathLike):
        return {"file": law}
    return law if isinstance(law, Mapping) else observations(law, place)


def _is_law(key: str) -> bool:
    return key == "claims" or (key.startswith("random.") and key.count(".") == 1)


def change(key: str, value: object) -> Change:
    """The override that gives ``key`` this value."""
    if _is_law(key):
        value = _law(value, key)
        if isinstance(value, np.ndarray):
            return key, value
    return key, literal(value, key)


def varied(key: str, value: object) -> str:
    """The text of one value that a sweep gives to ``key``."""
    if _is_law(key):
        value = _law(value, key)
        if isinstance(value, np.ndarray):
            raise refuse(key, "a sweep takes distributions or data files; give observed values to `replace`")
    return plain(value, key)


def document(tables: Mapping[str, object]) -> tuple[str, list[Change]]:
    """The text of a problem file, and the observed values that go with it."""
    head: list[str] = []
    body: list[str] = []
    data: list[Change] = []

    def add(path: tuple[str, ...], table: object) -> None:
        place = ".".join(path)
        if _is_law(place):
            table = _law(table, place)
        if _is_law(place) and isinstance(table, np.ndarray):
            data.append((place, table))
        elif not isinstance(table, Mapping):
            raise refuse(place, f"it must be a dict, and is {table!r}")
        elif place in ("random", "jump", "impulse"):
            for name, inner in table.items():
                add((place, str(name)), inner)
        else:
            body.extend(["", f"[{'.'.join(map(_key, path))}]", *_entries(table, place)])

    for key, value in tables.items():
        if key in ("title", "model"):
            head += _entries({key: value}, "")
        elif value is not None:
            add((key,), value)
    return "\n".join(head + body).lstrip() + "\n", data
