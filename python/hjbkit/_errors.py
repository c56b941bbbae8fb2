"""The exceptions."""

from __future__ import annotations

from typing import Any


class Error(Exception):
    """The base of hjbkit's exceptions."""

    def __str__(self) -> str:
        return str(self.args[0])


class InputError(Error, ValueError):
    """The input is wrong, or the problem has no finite answer. The message is that of the ``hjb`` command.

    Attributes:
        place: The key or argument at fault, such as ``dynamics.dx``. It may be empty.
    """

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message, place)
        self.place = place


class ToleranceError(Error):
    """The tolerance was not reached.

    Attributes:
        result: The best result, whose errors still hold. From ``solve`` it is a ``Solution``, from
            ``sweep`` a ``Sweep``, from ``simulate`` a ``Simulation``, and from reading a solution at further
            points an ``Estimate``.
    """

    def __init__(self, message: str, result: Any) -> None:
        super().__init__(message, result)
        self.result = result

    def __repr__(self) -> str:
        return f"ToleranceError({self.args[0]!r})"


def refuse(place: str, cause: str) -> InputError:
    """An error in the form of the native ones."""
    return InputError(f"{place}: {cause}", place)
