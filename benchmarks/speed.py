"""Measures the fluid's speed and memory beside its peers, and prints a table. Use an idle machine.

Peers are optional. PySPH is found as `pysph` on the PATH. GLISSADE_SPHINXSYS_FSI2 lists, as PATH
does, executables of SPHinXsys's 2D FSI2 example at ever finer resolutions, each beside the `input`
folder that its build makes.
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np
from harness import Case, executables, oscillation, versus

# Neighbours within the support, and the arithmetic that a step spends on each. A fused
# multiply-add counts twice, as it does in a processor's peak.
NEIGHBOURS = {2: 7.5 * np.pi, 3: 4 / 3 * np.pi * 7.5**1.5}
FLOPS = {2: 89, 3: 121}

ROUNDS = 7

Rows = Iterator[tuple[str, str]]
SCRATCH = tempfile.TemporaryDirectory()


def scratch() -> Path:
    return Path(tempfile.mkdtemp(dir=SCRATCH.name))


def timed(command: list[str], folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


class Vortex:
    """The Taylor-Green tutorial with `side` particles along each axis, run a stretch at a time."""

    def __init__(
        self,
        side: int,
        steps: int,
        dimensions: int = 2,
        threads: int = 2,
        numerics: str = "",
    ) -> None:
        depth = [
            ("[0, 0]", "[0, 0, 0]"),
            ("[1, 1]", "[1, 1, 1]"),
            ('"y"]', '"y", "z"]'),
        ]
        depth += [('*cos(k*y)"]', '*cos(k*y)", 0]')]
        # Beyond 474 particles a side, viscosity alone would shorten the step.
        edits = [("viscosity = 0.01", f"viscosity = {0.01 * min(1, 474 / side)}")]
        edits += [("[output]", f"[numerics]\n{numerics}\n\n[output]")]
        edits += depth if dimensions == 3 else []
        self.case = Case.tutorial("taylor-green", scratch() / "case", *edits)
        viscous = 0.01 * min(side, 474) / 3.3
        courant = 0.25 if "paper" in numerics else 1 / np.hypot(1 / 1.4, viscous)
        self.stretch = steps * courant / (11 * side)
        self.options = ["--spacing", str(1 / side), "--threads", str(threads)]
        self.time = self.particle_steps = self.bytes_a_particle = 0.0
        self.rates: list[float] = []

    def advance(self) -> None:
        resume = ["--resume"] if self.time > 0 else []
        self.time += self.stretch
        options = [*self.options, *resume, "--end-time", str(self.time)]
        process = subprocess.Popen(
            [str(executables() / "fluid-participant"), *options],
            cwd=self.case.output.parent,
            stdout=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit("the fluid failed")
        summary = self.case.summary()
        done = summary["particle_steps"] - self.particle_steps
        self.particle_steps += done
        self.rates.append(done / summary["stepping_seconds"])
        if not resume:
            self.bytes_a_particle = 1024 * usage.ru_maxrss / summary["particles"]


def race(*vortices: Vortex) -> tuple[Vortex, ...]:
    """They take turns, so that a busy spell of the host slows all alike."""
    for _ in range(ROUNDS):
        for vortex in vortices:
            vortex.advance()
    return vortices


def millions(rates: list[float]) -> str:
    return f"{median(rates) / 1e6:.3g} million particle-steps/s"


def over(first: list[float], second: list[float], scale: float = 1) -> str:
    """The median and the range of the ratios within each round."""
    ratios = [scale * a / b for a, b in zip(first, second, strict=True)]
    return f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"


def pysph_seconds(steps: int) -> float:
    command = "pysph run taylor_green --scheme tvf --nx 474 --perturb 0.2 --openmp"
    words = [*command.split(), "--disable-output", "--max-steps", str(steps)]
    folder, variables = scratch(), os.environ | {"OMP_NUM_THREADS": "2"}
    # Its post-processing fails without output, after the time has been recorded.
    subprocess.run(words, cwd=folder, env=variables, capture_output=True, check=False)
    return float(json.loads(next(folder.rglob("*.info")).read_text())["cpu_time"])


def pysph() -> Rows:
    ours, paper = Vortex(474, 100), Vortex(474, 100, numerics='scheme = "paper"')
    theirs = []
    for _ in range(ROUNDS):
        ours.advance()
        paper.advance()
        if shutil.which("pysph"):
            theirs.append(20 * 474**2 / (pysph_seconds(22) - pysph_seconds(2)))
    yield "Taylor-Green, 474 x 474, two threads", millions(ours.rates)
    yield "The same with the paper's scheme", millions(paper.rates)
    if not theirs:
        yield "PySPH", "SKIPPED: `pysph` is not on the PATH"
        return
    yield "PySPH, 22 steps less 2", millions(theirs)
    yield "Ours over PySPH", over(ours.rates, theirs)
    yield "The same with the paper's scheme", over(paper.rates, theirs)


def scaling() -> Rows:
    one, flat, solid, large = race(
        Vortex(474, 100, threads=1),
        Vortex(474, 100),
        Vortex(61, 30, 3),
        Vortex(1500, 20),
    )
    yield "Taylor-Green, 61 x 61 x 61, two threads", millions(solid.rates)
    pair = over(flat.rates, solid.rates, NEIGHBOURS[2] / NEIGHBOURS[3])
    yield "Cost of a neighbour pair, 3D over 2D", pair
    useful = [
        FLOPS[d] * NEIGHBOURS[d] * median(vortex.rates) / 1e9
        for d, vortex in [(2, flat), (3, solid)]
    ]
    yield (
        "Arithmetic on true neighbours",
        f"{useful[0]:.0f} Gflop/s in 2D, {useful[1]:.0f} in 3D",
    )
    frames = {vortex.case.last_frame().read_bytes() for vortex in (one, flat)}
    same = "bit-identical" if len(frames) == 1 else "DIFFERENT results"
    yield "Two threads over one", f"{over(flat.rates, one.rates)}, {same}"
    growth = over(flat.rates, large.rates)
    yield "Cost of a particle-step at ten times the particles", growth
    memory = f"{large.bytes_a_particle:.0f} in 2D, {solid.bytes_a_particle:.0f} in 3D"
    yield "Peak bytes a particle, output and restart file included", memory


def paths() -> Rows:
    settings = {
        "The widest SIMD path": "",
        "AVX2": 'simd = "avx2"',
        "Portable": 'simd = "portable"',
        "Double precision": 'precision = "double"',
    }
    vortices = race(*(Vortex(200, 150, numerics=text) for text in settings.values()))
    for name, vortex in zip(settings, vortices, strict=True):
        yield f"{name}, 200 x 200", millions(vortex.rates)


def surface() -> Rows:
    """The sloshing tank with 125,000 particles, under a lid, open, and with a second fluid."""
    lid = [("0.75]", "0.5]"), ('"y_min"]', '"y_min", "y_max"]')]
    full = ('region = "y < depth"', "")
    oil = '[[phase]]\ndensity = 900\nkinematic_viscosity = 1e-4\nregion = "y > 0.25"'
    variants = [[*lid, full], [], [*lid, (full[0], oil)]]
    rates: list[list[float]] = [[] for _ in variants]
    for index, edits in [*enumerate(variants)] * ROUNDS:
        case = Case.tutorial("sloshing-tank", scratch() / "case", *edits)
        summary = case.run(
            "--spacing", 0.002, "--end-time", 0.01, "--threads", 2
        ).summary()
        rates[index].append(summary["particle_steps"] / summary["stepping_seconds"])
    yield (
        "Cost of a particle-step over that in a closed tank",
        f"{over(rates[0], rates[1])} with a free surface, {over(rates[0], rates[2])} with two fluids",
    )


@cache
def coupled_fsi2() -> tuple[float, float, str]:
    """Wall-clock seconds, simulated seconds and accuracy."""
    case, start = (
        Case.tutorial("turek-hron-fsi2", scratch() / "case"),
        time.perf_counter(),
    )
    case.run("--threads", 2)
    seconds = time.perf_counter() - start
    times, tip = case.tip()
    _, amplitude, frequency = oscillation(times, 1000 * tip)
    return (
        seconds,
        times[-1],
        f"{versus(amplitude, 81.6)} mm, {versus(frequency, 1.93)} Hz",
    )


def coupling() -> Rows:
    seconds, end_time, accuracy = coupled_fsi2()
    yield f"FSI2 at spacing 0.005 to t = {end_time:g}", f"{seconds:.0f} s; {accuracy}"
    case = Case.tutorial("turek-hron-fsi2", scratch() / "case")
    toml = case.output.parent / "fluid.toml"
    toml.write_text(
        f"end_time = {end_time}\n" + toml.read_text().split("[coupling]")[0]
    )
    rigid = timed(
        [str(executables() / "fluid-participant"), "--threads", "2"], toml.parent
    )
    yield "Coupled over the same fluid with a rigid beam", f"{seconds / rigid:.2f}"


def fitted_oscillation(times: np.ndarray, values: np.ndarray) -> tuple[float, float]:
    """The amplitude and frequency of the best sine, for a signal with few samples a period."""
    fits = []
    for frequency in np.arange(1.2, 2.6, 0.001):
        phase = 2 * np.pi * frequency * times
        basis = np.c_[np.sin(phase), np.cos(phase), np.ones_like(phase)]
        weights, residual, _, _ = np.linalg.lstsq(basis, values)
        fits.append(
            (float(residual[0]), float(np.hypot(*weights[:2])), float(frequency))
        )
    return min(fits)[1:]


def sphinxsys() -> Rows:
    programs = os.environ.get("GLISSADE_SPHINXSYS_FSI2")
    if not programs:
        yield "SPHinXsys", "SKIPPED: GLISSADE_SPHINXSYS_FSI2 is not set"
        return
    ours, end_time, _ = coupled_fsi2()
    for program in programs.split(os.pathsep):
        folder = scratch()
        shutil.copytree(Path(program).parent / "input", folder / "input")
        timed([program, "--relax=true", "--state_recording=false"], folder)
        start = time.perf_counter()
        # Its closing regression test fails at any resolution but its own.
        words = [program, "--reload=true", "--state_recording=false"]
        subprocess.run(words, cwd=folder, capture_output=True, check=False)
        seconds = time.perf_counter() - start
        # Its unit of length is the cylinder's diameter, 100 mm, and its unit of time is 0.1 s.
        log = np.loadtxt(
            next(folder.glob("output/BeamObserver_Position*.dat")), skiprows=1
        )
        late = log[log[:, 0] > 0.75 * log[-1, 0]]
        amplitude, frequency = fitted_oscillation(late[:, 0] / 10, 100 * late[:, 2])
        seconds *= end_time / (log[-1, 0] / 10)
        accuracy = f"{versus(amplitude, 81.6)} mm, {versus(frequency, 1.93)} Hz"
        yield (
            f"SPHinXsys `{Path(program).name}` to t = {end_time:g}",
            f"{seconds:.0f} s; {accuracy}",
        )
        yield "Our time over that", f"{ours / seconds:.2f}"
        if max(abs(amplitude / 81.6 - 1), abs(frequency / 1.93 - 1)) < 0.03:
            return


def main() -> None:
    parts: list[Callable[[], Rows]] = [
        pysph,
        scaling,
        paths,
        surface,
        coupling,
        sphinxsys,
    ]
    names = [part.__name__ for part in parts]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"any of {', '.join(names)}; default: all"
    )
    chosen = parser.parse_args().parts or names
    if unknown := set(chosen) - set(names):
        parser.error(
            f"there is no part {', '.join(unknown)}; choose from {', '.join(names)}"
        )
    executables()
    print("| Measurement | Result |\n|---|---|")
    for part in (part for part in parts if part.__name__ in chosen):
        for name, result in part():
            print(f"| {name} | {result} |", flush=True)


if __name__ == "__main__":
    main()
