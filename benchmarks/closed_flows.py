"""Validation of the fluid alone, in flows that fill their domain."""

import meshio
import numpy as np
from checks import Findings, below, versus
from harness import Runner, oscillation
from matplotlib.figure import Figure

PAPER = ("[output]", '[numerics]\nscheme = "paper"\n\n[output]')
SCHEMES = {"ale": [], "paper": [PAPER]}


def judged(limit: float, *settings: str) -> float | None:
    """The paper's scheme and Adami walls are shown for comparison only."""
    return None if {"paper", "adami"} & set(settings) else limit


def taylor_green(run: Runner, figure: Figure) -> Findings:
    axes, exact = figure.subplots(), 16 * np.pi**2 * 0.01
    for scheme, edits in SCHEMES.items():
        time, energy = run(scheme, *edits).columns(
            "history.csv", "time", "kinetic_energy"
        )
        early, late = np.interp([0.5, 2], time, energy)
        rate = np.log(early / late) / 1.5
        yield versus(f"Decay rate, `{scheme}`", rate, exact, judged(1, scheme))
        axes.plot(
            time, 100 * (energy / (0.25 * np.exp(-exact * time)) - 1), label=scheme
        )
    axes.set(xlabel="time", ylabel="error of the kinetic energy (%)")
    axes.legend()


def hydrostatic_plates(run: Runner, figure: Figure) -> Findings:
    axes = figure.subplots()
    for scheme, edits in SCHEMES.items():
        x, _, pressure = run(scheme, *edits).particles()
        error = 100 * (pressure - 0.1 * x[:, 1]) / 0.02
        yield below(f"Pressure, `{scheme}`", abs(error).max(), judged(0.5, scheme))
        axes.plot(x[:, 1], error, ".", markersize=3, label=scheme)
    axes.set(xlabel="y", ylabel="pressure error (% of the range)")
    axes.legend()


def taylor_couette(run: Runner, figure: Figure) -> Findings:
    profile, convergence = figure.subplots(1, 2)
    spacings, errors = [0.1, 0.05, 0.025], []
    for scheme, spacing in [("ale", spacing) for spacing in spacings] + [
        ("paper", 0.05)
    ]:
        case = run(f"{scheme}-{spacing}", *SCHEMES[scheme], spacing=spacing)
        x, u, _ = case.particles()
        r = np.hypot(x[:, 0], x[:, 1])
        exact = np.c_[-x[:, 1], x[:, 0]] * (8 / 3 * (1 - 1 / r**2))[:, None]
        errors.append(100 * np.linalg.norm(u[:, :2] - exact) / np.linalg.norm(exact))
        which = f"`{scheme}`, spacing {spacing}"
        yield below(f"Velocity, {which}", errors[-1], judged(0.1, scheme))
        for wall in ("inner", "outer"):
            torque = abs(case.columns("torques.csv", "tz", wall=wall)[0][-25:].mean())
            name = f"Torque on the {wall} wall, {which}"
            yield versus(name, torque, 32 * np.pi / 3, judged(1, scheme))
        if (scheme, spacing) == ("ale", 0.05):
            profile.plot(
                r, np.linalg.norm(u, axis=1), ".", markersize=5, label="particles"
            )
    yield f"With `ale`, the velocity converges with order {np.polyfit(np.log(spacings), np.log(errors[:3]), 1)[0]:.1f}."
    r = np.linspace(1, 2)
    profile.plot(r, 8 / 3 * (r - 1 / r), "k", linewidth=0.7, label="exact")
    profile.set(xlabel="radius", ylabel="speed")
    profile.legend()
    convergence.loglog(spacings, errors[:3], "o-")
    convergence.set(xlabel="spacing", ylabel="L2 error (%)")
    convergence.set_xticks(spacings, [str(spacing) for spacing in spacings])
    convergence.set_xticks([], minor=True)


def deforming_box(run: Runner, figure: Figure) -> Findings:
    shape, history = figure.subplots(1, 2)
    for method, scheme in [(m, s) for m in ("sliding", "adami") for s in SCHEMES]:
        case = run(
            f"{method}-{scheme}", ('= "sliding"', f'= "{method}"'), *SCHEMES[scheme]
        )
        time, density, leaked = case.columns(
            "history.csv", "time", "mean_density", "leaked"
        )
        which = f"`{method}`, `{scheme}`"
        yield versus(
            f"Mean density, {which}", density[-1], 1, judged(1, method, scheme)
        )
        yield below(f"Leaked particles, {which}", leaked[-1], judged(0, method), "")
        history.plot(time, density, label=f"{method}, {scheme}")
        if (method, scheme) == ("sliding", "ale"):
            shape.plot(*case.particles()[0].T[:2], ".", markersize=3)
    shape.plot(
        [-0.1, 0.1, 0.1, -0.1, -0.1], [-0.025, -0.025, 0.025, 0.025, -0.025], "k"
    )
    shape.set(aspect=1, title="sliding walls, t = 10")
    history.set(xlabel="time", ylabel="mean density")
    history.legend()


def flow_around_cylinder(run: Runner, figure: Figure) -> Findings:
    time, drag, lift = run("default").columns(
        "forces.csv", "time", "fx", "fy", wall="cylinder"
    )
    start, _, frequency = oscillation(time, lift)
    time, drag, lift = (
        time[time > start],
        20 * drag[time > start],
        20 * lift[time > start],
    )
    yield versus("Maximum drag coefficient", drag.max(), 3.2274, 3)
    yield versus("Maximum lift coefficient", lift.max(), 0.9866, 10)
    yield versus("Strouhal number", 0.1 * frequency, 0.3018, 2)
    for name, values, maximum in ("drag", drag, 3.2274), ("lift", lift, 0.9866):
        means = np.convolve(values, np.ones(7) / 7, "valid")
        yield versus(f"Maximum {name}, of means over 35 ms", means.max(), maximum, None)
    yield f"The noise of the drag is {100 * np.diff(drag).std() / drag.mean():.2f} %."
    curves = [("drag", drag, 3.2274), ("lift", lift, 0.9866)]
    for axes, (name, values, maximum) in zip(
        figure.subplots(1, 2), curves, strict=True
    ):
        axes.plot(time, values, linewidth=0.8)
        axes.axhline(maximum, color="k", linewidth=0.7, label="published maximum")
        axes.set(xlabel="time", ylabel=f"{name} coefficient")
        axes.legend(loc="lower right")


def pipe_flow(run: Runner, figure: Figure) -> Findings:
    case, axes = run("default"), figure.subplots()
    x, u, _ = case.particles()
    developed = abs(x[:, 0] - 1.3) < 0.3
    r, speed = np.hypot(x[developed, 1], x[developed, 2]), u[developed, 0]
    yield below("Axial velocity", 100 * abs(speed - 2 * (1 - 4 * r**2)).max() / 2, 1)
    gradients = []
    for file in sorted(case.output.glob("particles*.vtu"))[-3:]:
        frame = meshio.read(file)
        along, pressure = frame.points[:, 0], frame.point_data["pressure"].ravel()
        within = abs(along - 1.3) < 0.3
        gradients.append(-np.polyfit(along[within], pressure[within], 1)[0])
    yield versus("Pressure gradient at the end", gradients[-1], 6.4, 2)
    mean, scatter = float(np.mean(gradients)), (min(gradients), max(gradients))
    yield versus("Its mean in the last three frames", mean, 6.4, None, scatter)
    yield below("Leaked particles", case.summary()["leaked"], 0, "")
    axes.plot(r, speed, ".", markersize=3, label="particles with 1 < x < 1.6")
    r = np.linspace(0, 0.5)
    axes.plot(r, 2 * (1 - 4 * r**2), "k", linewidth=0.7, label="Poiseuille")
    axes.set(xlabel="radius", ylabel="axial velocity")
    axes.legend()


STUDIES = [
    taylor_green,
    hydrostatic_plates,
    taylor_couette,
    deforming_box,
    flow_around_cylinder,
    pipe_flow,
]
