"""Validation by the values and tolerances in a tutorial's own reference.toml."""

import math
import re
import tomllib

from checks import Check, Findings, versus
from harness import Case, Runner
from matplotlib.figure import Figure


def published(case: Case) -> Findings:
    """The comparison that ends a run. A quantity that it could not measure is a miss."""
    reference = tomllib.loads((case.folder / "reference.toml").read_text())
    for it in reference["quantity"]:
        row = rf"(?m)^{re.escape(it['name'])} {{3,}}(-?[\d.]+(e-?\d+)?) "
        found = re.search(row, case.record()["text"])
        value, unit = float(found[1]) if found else math.nan, it.get("unit", "")
        name = it["name"] + f" ({unit})" * bool(unit)
        if limit := it.get("absolute_tolerance"):
            error = value - it["published"]
            cells = (f"{value:g}", f"{it['published']:g}", f"{error:+.2g} {unit}")
            yield Check(name, error, limit, unit, cells)
        else:
            percent = 100 * it["tolerance"] if "tolerance" in it else None
            yield versus(name, value, it["published"], percent)


def turek_hron_csm3(run: Runner, _: Figure) -> Findings:
    yield from published(run("default"))


def coupled(run: Runner) -> Findings:
    case = run("default")
    yield from published(case)
    yield from case.soundness()


def perpendicular_flap(run: Runner, _: Figure) -> Findings:
    yield from coupled(run)


def floating_box(run: Runner, _: Figure) -> Findings:
    yield from coupled(run)


def settling_sphere(run: Runner, _: Figure) -> Findings:
    yield from coupled(run)


def valve_2d(run: Runner, _: Figure) -> Findings:
    yield from coupled(run)


def block_in_cross_flow(run: Runner, _: Figure) -> Findings:
    yield from coupled(run)


STUDIES = [
    turek_hron_csm3,
    perpendicular_flap,
    floating_box,
    settling_sphere,
    valve_2d,
    block_in_cross_flow,
]
