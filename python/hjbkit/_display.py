"""Results as tables for Jupyter and pandas. All text is escaped."""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from . import _native

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS = 30


def optional(module: str) -> Any:
    """Imports a package that hjbkit does not require."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        package = module.partition(".")[0]
        raise ModuleNotFoundError(f"this needs {package}: pip install {package}", name=package) from error


def frame(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> pd.DataFrame:
    """A table as a DataFrame."""
    result: pd.DataFrame = optional("pandas").DataFrame(rows, columns=columns)
    return result


def _text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def table(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """An HTML table. A value shows only the digits that its error leaves right."""

    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    def texts(row: Sequence[object]) -> Iterable[str]:
        cells = dict(zip(columns, row, strict=True))
        value, error = cells.get("value"), cells.get("error")
        if isinstance(value, float) and isinstance(error, float):
            cells |= {"value": _native.right_digits(value, error, 10), "error": f"{error:.1e}"}
        return map(_text, cells.values())

    body = "".join(line("td", texts(row)) for row in rows[:MOST_ROWS])
    more = paragraph(f"... and {len(rows) - MOST_ROWS} more rows") if len(rows) > MOST_ROWS else ""
    return f"<table><thead>{line('th', columns)}</thead><tbody>{body}</tbody></table>{more}"


def paragraph(text: str) -> str:
    """An HTML paragraph."""
    return f"<p>{escape(text)}</p>"


def preformatted(text: str) -> str:
    """Text that keeps its layout in HTML."""
    return f"<pre>{escape(text)}</pre>"
