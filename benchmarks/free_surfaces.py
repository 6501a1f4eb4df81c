"""Validation of free surfaces and of several fluids."""

import shutil

import meshio
import numpy as np
from checks import Findings, below, versus
from harness import (
    Array,
    Case,
    Edit,
    Runner,
    executables,
    oscillation,
    upstream,
)
from matplotlib.figure import Figure

# Antoci, Gallati and Sibilla (2007), read off their plot: the time, and the tip's x and y in mm.
GATE = (
    np.arange(1, 10) * 0.04,
    np.array([12.5, 34.0, 44.0, 46.4, 44.2, 43.0, 41.2, 40.0, 37.4]),
    np.array([1.1, 10.0, 15.1, 17.1, 16.0, 13.9, 12.8, 12.0, 10.9]),
)

AIR = """[[phase]]
density = 1.2
kinematic_viscosity = 1.5e-5
sound_speed = 100
region = "y > depth"

[[wall]]
name = "lid"
sides = ["y_max"]

[initial]"""


def sloshing_tank(run: Runner, figure: Figure) -> Findings:
    wave, rest = figure.subplots(1, 2)
    time, height = run("default").columns("gauges.csv", "time", "height")
    exact = 2 * np.pi / np.sqrt(9.81 * np.pi * np.tanh(np.pi / 2))
    yield versus(
        "Mean of four periods (s)", 1 / oscillation(time, height, 4)[2], exact, 2
    )
    # The surface starts level, and rises at the gauge.
    rising = abs(time - exact) < exact / 8
    first = float(np.interp(0.5, height[rising], time[rising]))
    yield versus("First period (s)", first, exact, 2)
    wave.plot(time, height)
    theory = 0.5 + 0.01 * np.cos(0.1 * np.pi) * np.sin(2 * np.pi * time / exact)
    wave.plot(time, theory, "k--", linewidth=0.7, label="linear theory")
    wave.set(xlabel="time (s)", ylabel="height at x = 0.1 (m)")
    wave.legend(loc="lower right")
    still = [("a = 0.01", "a = 0"), ("end_time = 6", "end_time = 20")]
    for name, above in {"water": [], "air-over-water": [("[initial]", AIR)]}.items():
        case = run(name, *still, *above, spacing=0.025 if above else None)
        time, mach = case.columns("history.csv", "time", "mach")
        x, u, pressure = case.particles()
        air = 1.2 * 9.81 * np.minimum(0.75 - x[:, 1], 0.25) if above else 0
        error = abs(pressure - 9810 * np.maximum(0.5 - x[:, 1], 0) - air).max() / 4905
        which, speed = name.replace("-", " "), np.linalg.norm(u, axis=1).max()
        yield below(f"Pressure of {which} at rest", 100 * error, 2)
        yield below(f"Speed of {which} at rest", speed, 0.01, "m/s")
        yield below(f"Speed of {which} while it settles", 30 * mach.max(), 0.05, "m/s")
        rest.semilogy(time[1:], 30 * mach[1:], label=name)
    rest.set(xlabel="time (s)", ylabel="largest speed at rest (m/s)")
    rest.legend()


def two_layers(run: Runner, figure: Figure) -> Findings:
    def exact(y: np.ndarray) -> Array:
        stress = 13 / 44
        lower, upper = 10 * (stress * y - y**2 / 2), stress * (y - 1) - (y**2 - 1) / 2
        return np.where(y < 0.5, lower, upper)

    (x, u, _), axes, y = (
        run("default").particles(),
        figure.subplots(),
        np.linspace(0, 1, 201),
    )
    error = abs(u[:, 0] - exact(x[:, 1])).max() / exact(y).max()
    yield below("Velocity", 100 * error, 1)
    axes.plot(x[:, 1], u[:, 0], ".", label="particles")
    axes.plot(y, exact(y), "k", linewidth=0.7, label="exact")
    axes.set(xlabel="y", ylabel="velocity")
    axes.legend()


def water_on_plate(run: Runner, figure: Figure) -> Findings:
    case, axes = run("default"), figure.subplots()
    time, sag = case.solid_probe("mid-span", "uy")
    late = sag[time > 0.8]
    ripple = 50 * np.ptp(late) / 6.85e-5
    yield versus("Deflection (µm)", -1e6 * late.mean(), 68.5, 5)
    yield below("Its ripple", ripple, 3)
    yield from case.soundness()
    axes.plot(time, 1e6 * sag, linewidth=0.8)
    axes.axhline(-68.5, color="k", linewidth=0.7, label="thin-plate theory")
    axes.set(xlabel="time (s)", ylabel="mid-span displacement (µm)")
    axes.legend()


def elastic_gate(run: Runner, figure: Figure) -> Findings:
    axes, solid = figure.subplots(), "solid-fe/solid.toml"
    stiffer = [(solid, "7.8e6", "10e6"), (solid, "0.47", "0.45")]
    for name, case in {
        "7.8 MPa": run("default"),
        "10 MPa": run("stiffer", *stiffer),
        "7.8 MPa, plane stress": run("narrow", (solid, '"strain"', '"stress"')),
    }.items():
        time, x, y = case.solid_probe("tip", "ux", "uy")
        errors = [
            abs(1000 * np.interp(GATE[0], time, ours) - theirs).max() / theirs.max()
            for ours, theirs in zip((x, y), GATE[1:], strict=True)
        ]
        # Only the tutorial's own rubber is judged.
        is_own = name == "7.8 MPa"
        limits = (15, 35, 55) if is_own else (None, None, None)
        which = "" if is_own else f", {name}"
        yield versus(f"Peak of x (mm){which}", 1000 * x.max(), 46.4, limits[0])
        yield below(f"Course of x{which}", 100 * errors[0], limits[1])
        yield below(f"Course of y{which}", 100 * errors[1], limits[2])
        if is_own:
            yield from case.soundness()
        (line,) = axes.plot(time, 1000 * x, label=name)
        axes.plot(time, 1000 * y, color=line.get_color())
    axes.plot(
        GATE[0], np.transpose(GATE[1:]), "ko", markersize=4, label=["measured", None]
    )
    axes.set(xlabel="time (s)", ylabel="tip displacement in x and y (mm)")
    figure.legend(loc="outside right upper")


def flap_tip(case: Case) -> Array:
    """In each frame, from the fluid's own wall, since preCICE's configuration has no watch-point."""
    walls = [
        meshio.read(file).points for file in sorted(case.output.glob("walls_*.vtu"))
    ]
    node = np.argmin(np.linalg.norm(walls[0] - [0, 1, 0], axis=1))
    return np.array([points[node, 0] for points in walls])


def dam_on_deck(run: Runner, variant: str, command: str, *edits: Edit) -> Case | None:
    """With preCICE's configuration and CalculiX deck, which `command` solves."""
    deck, program = upstream("calculix-dam"), command.split()[0]
    if not shutil.which(program) and not (executables() / program).exists():
        print(f"  SKIPPED: `{program}` is not on the PATH")
        return None
    case = run.on_upstream(variant, *edits) if deck else None
    if deck and case and not (case.output / "summary.json").exists():
        shutil.copytree(deck, case.folder / "solid-deck", dirs_exist_ok=True)
        # With no numerical damping, CalculiX diverges at the flap's largest bend.
        case.edit(("solid-deck/flap.inp", "ALPHA=0.0", "ALPHA=-0.1"))
        (case.folder / "solid-deck/run.sh").write_text(f"#!/bin/sh\nexec {command}\n")
        case.run(*run.options, "--solid", "solid-deck")
    return case


def breaking_dam_2d(run: Runner, figure: Figure) -> Findings:
    own = run("default")
    yield f"The tutorial's tip reaches {flap_tip(own).max():.3f} m."
    yield from own.soundness()
    if case := run.on_upstream("upstream"):
        peak = flap_tip(case.run(*run.options)).max()
        yield f"On preCICE's XML it reaches {peak:.3f} m."
    if not upstream("calculix-dam"):
        return
    viscous = ("[output]", "[numerics]\nartificial_viscosity = 0.1\n\n[output]")
    nudge = ("-9.81]", "-9.81001]")
    solids = {
        "CalculiX": ("ccx_preCICE -i flap -precice-participant Solid", []),
        "Glissade": ("solid-participant flap.inp", []),
        "Glissade-nudged": ("solid-participant flap.inp", [nudge]),
    }
    fluids = {"default": [], "viscous": [viscous]}
    for axes, (fluid, edits) in zip(figure.subplots(1, 2), fluids.items(), strict=True):
        before = None
        for solid, (command, more) in solids.items():
            case = dam_on_deck(run, f"{fluid}-{solid}", command, *edits, *more)
            if not case:
                continue
            tip = flap_tip(case)
            yield f"With the {fluid} fluid, the peak of {solid} is {tip.max():.3f} m."
            if before is not None:
                gap = 100 * abs(tip - before[1]).max() / before[1].max()
                limit = 5 if fluid == "viscous" else None
                yield below(f"{solid} against {before[0]}, {fluid} fluid", gap, limit)
            before = solid, tip
            axes.plot(np.linspace(0, 1, len(tip)), tip, linewidth=0.8, label=solid)
            axes.legend()
        axes.set(xlabel="time (s)", ylabel="tip displacement (m)", title=fluid)


def heaving_sphere(run: Runner, figure: Figure) -> Findings:
    """The period is that from the first trough to the second."""
    case, axes = run("default"), figure.subplots()
    time, height = case.columns("../../solid-fe/output/bodies.csv", "time", "z")
    exact = 6.12 / np.sqrt(9.81)

    def trough(near: float) -> float:
        around = abs(time - near) < exact / 4
        lowest = time[around][np.argmin(height[around])]
        around = abs(time - lowest) < exact / 8
        a, b, _ = np.polyfit(time[around], height[around], 2)
        return float(-b / (2 * a))

    yield versus("Period (s)", trough(1.5 * exact) - trough(0.5 * exact), exact, 5)
    yield from case.soundness()
    axes.plot(time, height)
    axes.set(xlabel="time (s)", ylabel="height of the centre (m)")


STUDIES = [
    heaving_sphere,
    two_layers,
    sloshing_tank,
    water_on_plate,
    elastic_gate,
    breaking_dam_2d,
]
