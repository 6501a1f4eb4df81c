"""Validation of the fluid and the solid together, in flows that fill their domain."""

import re
import shutil
from itertools import pairwise

import numpy as np
from checks import Findings, below, versus
from harness import XML, Array, Case, Runner, precice_has_mpi
from matplotlib.axes import Axes
from matplotlib.figure import Figure

FLAPPING = (
    "Tip amplitude (mm)",
    "Frequency (Hz)",
    "Mean drag (N/m)",
    "Lift amplitude (N/m)",
)

# Those four from Turek and Hron, with Featflow's tables.
FSI2 = (81.6, 1.93, 215.06, 237.8)
FSI3 = (34.99, 5.46, 460.5, 153.91)


def flapping(
    case: Case,
    published: tuple[float, ...],
    limits: tuple[float | None, ...],
    since: float,
    name: str = "",
) -> Findings:
    """Each figure is the mean of all whole periods after `since`, with its range."""
    time, tip = case.tip()
    walls = [
        case.columns("forces.csv", "time", "fx", "fy", wall=wall)
        for wall in ("beam", "cylinder")
    ]
    rows, (drag, lift) = walls[0][0], (walls[0][k] + walls[1][k] for k in (1, 2))
    rises = np.flatnonzero((tip[:-1] < 0) & (tip[1:] >= 0) & (time[:-1] > since))
    starts = [np.interp(0, tip[k : k + 2], time[k : k + 2]) for k in rises]
    periods = []
    for start, end in pairwise(starts):
        within = (rows > start) & (rows < end)
        amplitude = 500 * np.ptp(tip[(time > start) & (time < end)])
        midrange = (drag[within].max() + drag[within].min()) / 2
        periods.append(
            (amplitude, 1 / (end - start), midrange, np.ptp(lift[within]) / 2)
        )
    # A beam that does not flap misses every limit.
    columns = np.array(periods).T if periods else np.full((len(FLAPPING), 1), np.nan)
    for quantity, values, exact, limit in zip(
        FLAPPING, columns, published, limits, strict=True
    ):
        label, scatter = (
            f"{name}: " * bool(name) + quantity,
            (values.min(), values.max()),
        )
        yield versus(label, values.mean(), exact, limit, scatter)
    yield from case.soundness(name)


def plot_tips(
    axes: Axes, cases: dict[str, Case], middle: float, amplitude: float
) -> None:
    for label, case in cases.items():
        time, tip = case.tip()
        axes.plot(time, 1000 * tip, linewidth=0.8, label=label)
    bounds = [middle - amplitude, middle + amplitude]
    axes.hlines(bounds, 0, time[-1], "k", linewidth=0.7, label="published")
    axes.set(xlabel="time (s)", ylabel="tip displacement (mm)")
    axes.legend(loc="center left")


def papers_coupling(
    run: Runner, developed: Case, step: float, unknowns: int, windows: int
) -> str:
    """Continues a run with one step a window and no relaxation, until the root-mean-square change is
    below 1e-8 times the step, as Fuchs, Meier, Wall and Cyron (2021) do."""
    case = Case(run.folder("papers-coupling"))
    if not case.folder.exists():
        shutil.copytree(developed.folder, case.folder)
        text = (case.folder / XML).read_text()
        text = re.sub(r'(window-size value=)"[^"]*"', rf'\1"{step}"', text)
        text = re.sub(r'limit="[^"]*"', f'limit="{1e-8 * step * unknowns**0.5}"', text)
        text = re.sub(r"(?s)<acceleration:.*</acceleration:\w+>", "", text)
        (case.folder / XML).write_text(text)
    end = developed.summary()["time"] + windows * step
    counts = case.run(*run.options, "--end-time", f"{end:.9g}").iterations()[-windows:]
    return f"With the paper's coupling, a window takes {counts.mean():.2f} iterations, and at most {counts.max():.0f}."


def turek_hron_fsi2(run: Runner, figure: Figure) -> Findings:
    case = run("default")
    yield from flapping(case, FSI2, (3, 3, 5, 10), 8.5)
    plot_tips(figure.subplots(), {"Glissade": case}, 1.3, FSI2[0])
    stiffer = run("stiffer", ("sound_speed = 12.5", "sound_speed = 25"))
    yield from flapping(stiffer, FSI2, (None,) * 4, 8.5, "Twice the speed of sound")


def turek_hron_fsi2_iterations(run: Runner, _: Figure) -> Findings:
    yield papers_coupling(run, run("default"), 4e-5, 2 * 145, 13_000)


def turek_hron_fsi2_coarse(run: Runner, figure: Figure) -> Findings:
    case = Case.tutorial(run.tutorial, run.folder("coarse"), ("level = 2", "level = 1"))
    case.run(*run.options, "--end-time", 9.01, "--backend", "embedded")
    yield from flapping(case, FSI2, (20, 3, 25, 25), 7)
    plot_tips(figure.subplots(), {"Glissade": case}, 1.3, FSI2[0])


def turek_hron_fsi3(run: Runner, figure: Figure) -> Findings:
    cases = {"Glissade's XML": run("default")}
    if case := run.on_upstream("upstream"):
        cases["preCICE's XML"] = case.run(*run.options, "--end-time", 5)
    for name, case in cases.items():
        label = "" if name == "Glissade's XML" else name
        yield from flapping(case, FSI3, (5, 5, 5, 25), 3.8, label)
    plot_tips(figure.subplots(), cases, 1.47, FSI3[0])
    stiffer = run("stiffer", ("sound_speed = 25", "sound_speed = 50"))
    yield from flapping(stiffer, FSI3, (None,) * 4, 3.8, "Twice the speed of sound")


def cylinder_in_shear(run: Runner, figure: Figure) -> Findings:
    case, axes = run("default"), figure.subplots()
    time, rise = case.solid_probe("centre", "uy")
    height = (0.0075 + rise) / 0.01
    yield below("Distance from the centre line", 100 * abs(height[-1] - 0.5), 2)
    yield from case.soundness()
    axes.plot(time, height)
    axes.axhline(0.5, color="k", linewidth=0.7)
    axes.set(xlabel="time (s)", ylabel="centre's height over the channel's")


def balloon(run: Runner, figure: Figure) -> Findings:
    case, (growth, errors) = run("default"), figure.subplots(1, 2)
    time, volume = case.columns("history.csv", "time", "volume")
    ramp = np.minimum(time, 1)
    exact = 28 + 20 / 9 * ((ramp - np.sin(np.pi * ramp) / np.pi) / 2 + time - ramp)
    error = 100 * (volume / exact - 1)
    yield below("Volume", abs(error).max(), 1.5)
    yield from case.soundness()
    growth.plot(time, volume, label="fluid")
    growth.plot(time, exact, "k--", linewidth=0.7, label="exact")
    growth.set(xlabel="time", ylabel="volume")
    growth.legend()
    errors.plot(time, error)
    errors.set(xlabel="time", ylabel="error (%)")
    yield papers_coupling(run, case, 2.5e-4, 3 * (6 * 15**2 + 2 - 16), 20)


def arrival(time: Array, values: Array, level: float) -> float:
    first = int(np.argmax(values > level))
    if first == 0:
        return float("nan")
    return float(
        np.interp(level, values[first - 1 : first + 1], time[first - 1 : first + 1])
    )


def elastic_tube_3d(run: Runner, figure: Figure) -> Findings:
    # Moens and Korteweg's speed, with Lame's compliance of a thick tube that cannot shorten.
    inner, outer, poisson, axes = 0.005, 0.006, 0.3, figure.subplots()
    compliance = (1 + poisson) * ((1 - 2 * poisson) * inner**2 + outer**2)
    compliance /= 3e5 * (outer**2 - inner**2)
    exact, swelling = (2 * 1000 * compliance) ** -0.5, 1333.2 * inner * compliance
    case = run.on_upstream("upstream") if precice_has_mpi() else None
    case = case.run(*run.options) if case else run("default")
    curves = {name: case.solid_probe(name, "uy") for name in ("near", "far")}
    for share in (1 / 3, 1 / 2):
        near, far = (arrival(time, u, share * swelling) for time, u in curves.values())
        name = f"Speed at {share:.2f} of the static swelling (m/s)"
        yield versus(name, 0.025 / (far - near), exact, 15)
    yield from case.soundness()
    for name, (time, u) in curves.items():
        axes.plot(1000 * time, 1000 * u, label=name)
    axes.set(xlabel="time (ms)", ylabel="radial displacement (mm)")
    axes.legend()


STUDIES = [
    elastic_tube_3d,
    cylinder_in_shear,
    turek_hron_fsi2_coarse,
    turek_hron_fsi3,
    turek_hron_fsi2,
    turek_hron_fsi2_iterations,
    balloon,
]
