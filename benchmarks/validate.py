"""Runs the validation cases, writes their tables and plots into the manual, and fails on a miss.

GLISSADE_BIN names a folder with the executables, in place of a fresh release build.
GLISSADE_UPSTREAM adds the runs on preCICE's own files. It names a folder that has the tutorials' XML
files as `precice-configs/CASE.xml`, and the dam's `solid-calculix` folder as `calculix-dam`.
"""

import argparse
import tempfile
from pathlib import Path

import closed_flows
import complex_fluids
import coupled_flows
import free_surfaces
import published_values
import pulsatile_flows
from checks import Check, percent_errors, table
from harness import CHECKOUT, RunFailed, Runner
from matplotlib.figure import Figure
from pages import Part, sources, stamp, tutorials

MODULES = (
    closed_flows,
    published_values,
    pulsatile_flows,
    free_surfaces,
    complex_fluids,
    coupled_flows,
)
STUDIES = {
    study.__name__.replace("_", "-"): study
    for module in MODULES
    for study in module.STUDIES
}

# What fits into about 90 processor-seconds.
QUICK = ["turek-hron-csm3", "turek-hron-fsi2-coarse"]

# The README's results.
HEADLINES = {
    "turek-hron-fsi2": "Turek-Hron FSI2",
    "turek-hron-fsi2-coarse": "FSI2 with a coarser spacing",
    "turek-hron-fsi3": "Turek-Hron FSI3",
    "flow-around-cylinder": "Flow around a cylinder",
    "sloshing-tank": "Sloshing, and water at rest",
    "elastic-gate": "Elastic gate, against an experiment",
    "turek-hron-csm3": "Turek-Hron CSM3, the solid alone",
}


def tutorial_of(study: str) -> str:
    """The one whose name starts the study's."""
    return max(
        (it for it in tutorials() if study.startswith(it)), key=len, default=study
    )


def measure(name: str, results: Path, options: list[str], writes: bool) -> list[str]:
    """Runs one study, and returns its misses."""
    part, tutorial = Part.named(name), tutorial_of(name)
    # Runs are kept apart by their sources, so that none is reused after a change.
    runner = Runner(tutorial, results / sources(tutorial), options)
    figure = Figure(figsize=(8, 3), layout="constrained")
    findings: list[Check | str] = []
    print(name, flush=True)
    try:
        for finding in STUDIES[name](runner, figure):
            print(f"  {finding}", flush=True)
            findings.append(finding)
    except RunFailed as failure:
        print(failure, flush=True)
        findings.append(Check("A run", 1, 0, "", ("", "", "failed")))
        figure.clear()
    if writes:
        text = table(findings)
        if figure.axes:
            figure.savefig(CHECKOUT / f"docs/validation/{name}.png", dpi=90)
            text += f"\n\n![The plot of {name}](validation/{name}.png)"
        part.write(f"{text}\n\n{stamp(tutorial)}")
    return [
        f"{name} {it}" for it in findings if isinstance(it, Check) and not it.is_met
    ]


def write_headlines() -> None:
    """From the tables, so that the README cannot disagree with them."""
    rows, absent = (
        ["| Benchmark | Smallest error | Largest error |", "|---|---|---|"],
        [],
    )
    for name, title in HEADLINES.items():
        part = Part.named(name)
        link = f"[{title}](docs/{part.page.name}#{name})"
        if "missed**" in part.read():
            link += ", **beyond its limits**"
        if errors := percent_errors(part.read()):
            link += "" if part.is_current(tutorial_of(name)) else ", on older code"
            best, worst = (": ".join(errors[end]) for end in (0, -1))
            rows.append(f"| {link} | {best} | {worst} |")
        else:
            absent.append(link)
    note = f"\n\nNot measured on the present code: {'; '.join(absent)}."
    Part.named("headlines").write("\n".join(rows) + note * bool(absent))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", help=f"any of {', '.join(STUDIES)}; default: all")
    add("--quick", action="store_true", help=f"only {', '.join(QUICK)}")
    add("--stale", action="store_true", help="only those measured on other sources")
    add("--list", action="store_true", help="name the cases, and run none")
    add("--check", action="store_true", help="change no file of the manual")
    add("--results", type=Path, help="keep the runs here, and continue or reuse them")
    add("--threads", help="for each participant")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(STUDIES):
        parser.error(
            f"there is no case {', '.join(unknown)}; choose from {', '.join(STUDIES)}"
        )
    names = arguments.cases + QUICK * arguments.quick or list(STUDIES)
    # A study without a place in the manual is found out before any run.
    parts = {name: Part.named(name) for name in STUDIES}
    if arguments.stale:
        names = [it for it in names if not parts[it].is_current(tutorial_of(it))]
    if arguments.list:
        print("".join(f"{name}\n" for name in names), end="")
        return

    options = ["--threads", arguments.threads] if arguments.threads else []
    misses = []
    with tempfile.TemporaryDirectory() as scratch:
        results = arguments.results or Path(scratch)
        for name in names:
            misses += measure(name, results, options, not arguments.check)
            if not arguments.check:
                write_headlines()
    if misses:
        raise SystemExit("\n  ".join(["error: beyond their limits are", *misses]))


if __name__ == "__main__":
    main()
