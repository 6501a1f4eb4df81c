"""A measured figure with the limit that it must keep, and the table of such figures."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

HEADER = "| Quantity | Glissade | Reference | Error | Limit |\n|---|---|---|---|---|"


@dataclass(frozen=True)
class Check:
    """One row of a table. Without a limit it is shown for comparison only."""

    quantity: str
    error: float
    limit: float | None
    unit: str
    # The texts of the columns Glissade, Reference and Error.
    cells: tuple[str, str, str]

    @property
    def is_met(self) -> bool:
        """An error that is no number is a miss."""
        return self.limit is None or abs(self.error) <= self.limit

    def __str__(self) -> str:
        limit = "" if self.limit is None else f"{self.limit:g} {self.unit}".strip()
        verdict = limit if self.is_met else f"**{limit}, missed**"
        cells = (self.quantity.replace("|", "\\|"), *self.cells, verdict)
        return f"| {' | '.join(cells)} |"


# What a study yields: the rows of its table, and notes to stand below it.
Findings = Iterator[Check | str]


def versus(
    quantity: str,
    value: float,
    reference: float,
    limit: float | None,
    scatter: tuple[float, float] | None = None,
) -> Check:
    """A value that must lie within `limit` percent of the reference."""

    def error(of: float) -> float:
        return 100 * (of / reference - 1)

    text = f"{error(value):+.1f} %"
    if scatter:
        text += f" ({error(scatter[0]):+.1f} to {error(scatter[1]):+.1f})"
    cells = (f"{value:.4g}", f"{reference:.5g}", text)
    return Check(quantity, error(value), limit, "%", cells)


def below(quantity: str, error: float, limit: float | None, unit: str = "%") -> Check:
    """An error, or a count that should be zero, which must not exceed the limit."""
    digits = f"{error:.0f}" if abs(error) >= 10 else f"{error:.2g}"
    return Check(quantity, error, limit, unit, ("", "", f"{digits} {unit}".strip()))


def table(findings: list[Check | str]) -> str:
    rows = [str(it) for it in findings if isinstance(it, Check)]
    notes = [it for it in findings if isinstance(it, str)]
    return "\n\n".join(["\n".join([HEADER, *rows])] * bool(rows) + notes)


def percent_errors(text: str) -> list[tuple[str, str]]:
    """Each quantity of a table that has a limit in percent, with its error, from best to worst."""
    rows = [line.strip("| ").split(" | ") for line in text.splitlines()]
    judged = [(row[0], row[3]) for row in rows if len(row) == 5 and "%" in row[4]]

    def size(row: tuple[str, str]) -> float:
        error = abs(float(row[1].split()[0]))
        return math.inf if math.isnan(error) else error

    return sorted(judged, key=size)
