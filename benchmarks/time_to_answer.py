"""Measures the processor time to an answer, on one thread, beside OpenFOAM and beside an earlier release.

OpenFOAM is found as `icoFoam` on the PATH. GLISSADE_EARLIER names a checkout of the earlier release, with
its fluid built as `target/release/fluid-participant`. It runs its own tutorials, with the present solid.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import icofoam
from checks import Check
from harness import CHECKOUT, Case, executables, processor_seconds
from pages import sources
from published_values import published

Rows = Iterator[tuple[str, str]]
ROUNDS = 3


def seconds_of(*commands: tuple[list[object], Path]) -> float:
    """Runs each command in its folder, all at once."""
    before = processor_seconds()
    variables = {"WM_PROJECT_DIR": "/usr/share/openfoam"} | os.environ
    running = [
        subprocess.Popen(
            list(map(str, words)), cwd=folder, env=variables, stdout=subprocess.DEVNULL
        )
        for words, folder in commands
    ]
    if {process.wait() for process in running} != {0}:
        raise SystemExit(f"error: one of {commands} failed")
    return processor_seconds() - before


class Version:
    """A fluid with its own tutorials."""

    def __init__(self, checkout: Path, fluid: Path) -> None:
        self.checkout, self.fluid = checkout, fluid

    def copy(self, tutorial: str, results: Path) -> Case:
        folder = Path(tempfile.mkdtemp(dir=results), tutorial)
        ignore = shutil.ignore_patterns("output*", "restart", "*.log", "precice-run")
        shutil.copytree(self.checkout / "tutorials" / tutorial, folder, ignore=ignore)
        return Case(folder)

    def seconds(self, case: Case, end_time: float, *options: object) -> float:
        """Of both participants. The run goes on from where it was."""
        resume = ["--resume"] * case.output.exists()
        common = ["--threads", 1, "--end-time", f"{end_time:.9g}", *resume]
        solid = case.folder / "solid-fe"
        common += ["--backend", "embedded"] * solid.exists()
        commands = [([self.fluid, *common, *options], case.output.parent)]
        commands += [
            ([executables() / "solid-participant", *common], solid)
        ] * solid.exists()
        return seconds_of(*commands)


def versions() -> list[Version]:
    ours = Version(CHECKOUT, executables() / "fluid-participant")
    if folder := os.environ.get("GLISSADE_EARLIER"):
        earlier = Path(folder).resolve()
        return [ours, Version(earlier, earlier / "target/release/fluid-participant")]
    print("SKIPPED: GLISSADE_EARLIER is not set, so there is nothing to compare with")
    return [ours]


def whole_run(tutorial: str, results: Path) -> tuple[float, str]:
    case = Case.tutorial(tutorial, results / sources(tutorial) / f"{tutorial}-default")
    if not case.output.exists():
        case.run("--threads", 1)
    seconds = case.record()["processor_seconds"]
    checks = [it for it in published(case) if isinstance(it, Check)]
    errors = [f"{it.quantity} {it.cells[2]}" for it in checks]
    return seconds, "; ".join([f"{seconds:.0f} s", *errors])


def cylinder(results: Path) -> Rows:
    ours, text = whole_run("flow-around-cylinder", results)
    yield "2D-2 to t = 8", text
    if not shutil.which("icoFoam"):
        yield "OpenFOAM", "SKIPPED: `icoFoam` is not on the PATH"
        return
    folder = Path(tempfile.mkdtemp(dir=results))
    icofoam.write(folder, 8)
    theirs = seconds_of((["blockMesh"], folder)) + seconds_of((["icoFoam"], folder))
    yield (
        "The same with icoFoam",
        f"{theirs:.0f} s; ours over that is {ours / theirs:.2f}",
    )


def fsi2(results: Path) -> Rows:
    ours, text = whole_run("turek-hron-fsi2", results)
    yield "FSI2 to t = 12", text
    for earlier in versions()[1:]:
        case = earlier.copy("turek-hron-fsi2", results)
        # Its steps and windows are fixed, so a stretch stands for the whole.
        start = earlier.seconds(case, 0.28)
        theirs = start + earlier.seconds(case, 1.4) * (12 - 0.28) / (1.4 - 0.28)
        yield (
            "The earlier release, from 1.4 s of it",
            f"{theirs:.0f} s; ours over that is {ours / theirs:.2f}",
        )


def block(results: Path) -> Rows:
    yield (
        "The block in cross flow to t = 6",
        whole_run("block-in-cross-flow", results)[1],
    )


def balloon(results: Path) -> Rows:
    times = []
    for version in versions():
        case = version.copy("balloon", results)
        # At full speed from the start, so that a short run has the usual iterations.
        case.edit(("min(t, 1)", "min(10*t, 1)"))
        version.seconds(case, 0.1, "--spacing", 0.1)
        times.append(version.seconds(case, 0.2, "--spacing", 0.1))
        name = (
            "The earlier release"
            if times[1:]
            else "The balloon at spacing 0.1, 20 windows"
        )
        gain = f"; we are {times[-1] / times[0]:.1f} times as fast" * len(times[1:])
        yield (
            name,
            f"{times[-1]:.0f} s, {case.iterations()[-20:].mean():.1f} iterations a window{gain}",
        )


def vortex_of(version: Version, dimensions: int, results: Path) -> Case:
    case = version.copy("taylor-green", results)
    if dimensions == 3:
        case.edit(
            ("[0, 0]", "[0, 0, 0]"), ("[1, 1]", "[1, 1, 1]"), ('"y"]', '"y", "z"]')
        )
        case.edit(('*cos(k*y)"]', '*cos(k*y)", 0]'))
    return case


def pairs(results: Path) -> Rows:
    """The versions take turns, so that a busy spell of the host slows both alike."""
    for dimensions, side, stretch in (2, 128, 0.3), (3, 24, 0.6):
        runs = [(it, vortex_of(it, dimensions, results)) for it in versions()]
        rates: list[list[float]] = [[] for _ in runs]
        for turn in range(ROUNDS + 1):
            for (version, case), own in zip(runs, rates, strict=True):
                done = case.summary()["particle_steps"] if turn else 0
                seconds = version.seconds(
                    case, (turn + 0.1) * stretch, "--spacing", 1 / side
                )
                own += [(case.summary()["particle_steps"] - done) / seconds] * (
                    turn > 0
                )
        text = f"{median(rates[0]) / 1e6:.2f} million particle-steps/s"
        for theirs in rates[1:]:
            gains = [a / b for a, b in zip(rates[0], theirs, strict=True)]
            text += f", {median(gains):.2f} ({min(gains):.2f} to {max(gains):.2f}) times the earlier release"
        yield f"Taylor-Green, {side} particles a side in {dimensions}D", text


def setup(results: Path) -> Rows:
    ours, step = versions()[0], 1e-3
    case = vortex_of(ours, 3, results)
    first = ours.seconds(case, step, "--spacing", 0.01)
    resumed = ours.seconds(case, 2 * step, "--spacing", 0.01)
    each = (ours.seconds(case, 12 * step, "--spacing", 0.01) - resumed) / (
        case.summary()["steps"] - 3
    )
    yield (
        "Set-up of a million jittered particles in 3D, with the first output",
        f"{first:.0f} s, or {first / each:.0f} steps",
    )


def main() -> None:
    parts: list[Callable[[Path], Rows]] = [cylinder, fsi2, balloon, block, pairs, setup]
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"any of {', '.join(named)}; default: all"
    )
    parser.add_argument(
        "--results",
        type=Path,
        help="keep the runs here, and reuse those of validate.py",
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(named):
        parser.error(
            f"there is no part {', '.join(unknown)}; choose from {', '.join(named)}"
        )
    executables()
    print("| Measurement | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        results = (arguments.results or Path(scratch)).resolve()
        results.mkdir(parents=True, exist_ok=True)
        for name in arguments.parts or named:
            for row in named[name](results):
                print("| {} | {} |".format(*row), flush=True)


if __name__ == "__main__":
    main()
