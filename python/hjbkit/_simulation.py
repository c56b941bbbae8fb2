"""The result of a simulation."""

from __future__ import annotations

import json
from typing import Any

from . import _display, _pickling


class SimulationResult:
    """A Monte Carlo estimate, from ``Problem.simulate``.

    >>> import hjbkit
    >>> problem = hjbkit.classical(claim_rate=1, loading=0.25, claims=hjbkit.exponential(1))
    >>> result = problem.simulate(5, paths=10_000)
    >>> abs(result.estimate - result.value) < 4 * result.standard_error
    True
    """

    def __init__(self, document: str, text: str) -> None:
        self._document = document
        self._text = text

    @property
    def estimate(self) -> float:
        """The mean objective over the paths."""
        return float(self.to_dict()["estimate"])

    @property
    def standard_error(self) -> float:
        """The standard error of the estimate."""
        return float(self.to_dict()["standard_error"])

    @property
    def bias(self) -> float:
        """An estimate of the error that more paths would not remove."""
        return float(self.to_dict()["bias"])

    @property
    def paths(self) -> int:
        """The number of paths."""
        return int(self.to_dict()["paths"])

    @property
    def value(self) -> float | None:
        """The solver's value, if the policy is the optimal one."""
        value = self.to_dict().get("value")
        return None if value is None else float(value)

    @property
    def notes(self) -> list[str]:
        """Sentences on special cases."""
        return list(self.to_dict()["notes"])

    def to_dict(self) -> dict[str, Any]:
        """What ``hjb simulate --json`` prints."""
        document: dict[str, Any] = json.loads(self._document)
        return document

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<hjbkit.SimulationResult: {self.estimate:.6g} ± {self.standard_error:.2g}>"

    def _repr_html_(self) -> str:
        return _display.preformatted(self._text)

    def __getstate__(self) -> dict[str, Any]:
        return _pickling.versioned(document=self._document, text=self._text)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._document, self._text = _pickling.checked(state)["document"], state["text"]
