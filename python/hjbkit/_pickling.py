"""The version of pickled state, which is a dict of plain values."""

from __future__ import annotations

from typing import Any

from ._errors import InputError

FORMAT = 1


def versioned(**state: object) -> dict[str, Any]:
    """``state`` with its format."""
    return {"format": FORMAT, **state}


def checked(state: dict[str, Any]) -> dict[str, Any]:
    """``state``, if this version can read it."""
    if state["format"] != FORMAT:
        raise InputError(f"this pickle is of format {state['format']}, and {FORMAT} is known; update hjbkit")
    return state
