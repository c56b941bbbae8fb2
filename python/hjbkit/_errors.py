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

    >>> import hjbkit
    >>> try:
    ...     hjbkit.classical(claim_rate=-1, loading=0.25, claims=[1, 2, 5])
    ... except hjbkit.InputError as error:
    ...     print(error.place)
    parameters.claim_rate
    """

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message, place)
        self.place = place


class ToleranceError(Error):
    """The tolerance was not reached.

    Attributes:
        result: The best result, whose errors still hold. From ``solve`` it is a ``Solution``, from
            ``sweep`` a ``Sweep``, from ``simulate`` a ``SimulationResult``, and from reading a solution at
            further points the pair of value and error.

    >>> import hjbkit
    >>> problem = hjbkit.classical(claim_rate=1, loading=0.25, claims=hjbkit.exponential(1))
    >>> try:
    ...     solution = problem.solve(at=5, tol=1e-18)
    ... except hjbkit.ToleranceError as error:
    ...     solution = error.result
    >>> solution.status, round(solution.value(5), 6)
    ('tolerance_not_reached', 0.294304)
    """

    def __init__(self, message: str, result: Any) -> None:
        super().__init__(message, result)
        self.result = result

    def __repr__(self) -> str:
        return f"ToleranceError({self.args[0]!r})"


def refuse(place: str, cause: str) -> InputError:
    """An error in the form of the native ones."""
    return InputError(f"{place}: {cause}", place)
