"""Validation of surface tension, an impact in 3D, turbulence and mixing."""

from pathlib import Path

import meshio
import numpy as np
from checks import Findings, below, versus
from harness import Runner
from matplotlib.figure import Figure

# Kleefsman et al. (2005): the mean pressures around 1, 2 and 3 s, in Pa.
PRESSURES = {"P1": (2974, 3079, 1832), "P3": (3172, 2223, 1121)}


def rising_bubble(run: Runner, figure: Figure) -> Findings:
    shape, rise = figure.subplots(1, 2)
    case, heights, speeds = run("default"), [], []
    for file in sorted(case.output.glob("particles_*.vtu")):
        frame = meshio.read(file)
        inside = frame.point_data["phase"].ravel() == 1
        heights.append(frame.points[inside, 1].mean())
        speeds.append(frame.point_data["velocity"][inside, 1].mean())
    yield versus("Height of the centre at t = 3", heights[-1], 1.0813, 2)
    # A mean over five intervals between frames takes out the tank's sound.
    steady = np.subtract(heights[5:], heights[:-5]) / 0.3
    yield versus("Peak speed of the centre, over 0.3", steady.max(), 0.2417, 3)
    yield versus("Peak of the particles' mean velocity", max(speeds), 0.2417, 3)
    shape.plot(*frame.points[inside, :2].T, ".", markersize=2)
    shape.set(aspect=1, xlabel="x", ylabel="y")
    rise.plot(np.linspace(0, 3, len(speeds)), speeds)
    rise.plot(0.92, 0.2417, "ko", label="reference")
    rise.set(xlabel="time", ylabel="mean velocity")
    rise.legend(loc="lower right")


def dam_break_3d(run: Runner, figure: Figure) -> Findings:
    case = run("default")
    for axes, (name, means) in zip(
        figure.subplots(1, 2), PRESSURES.items(), strict=True
    ):
        time, pressure = case.columns("gauges.csv", "time", "pressure", gauge=name)
        if name == "P1":
            peak = time[np.argmax(pressure * (time < 0.8))]
            yield versus("Time of the peak at P1 (s)", peak, 0.415, 5)
        for moment, mean in enumerate(means, 1):
            ours = pressure[abs(time - moment) < 0.1].mean()
            yield versus(f"{name} around {moment} s (Pa)", ours, mean, 15)
        axes.plot(time, pressure, linewidth=0.7)
        axes.plot([1, 2, 3], means, "ko", label="experiment")
        axes.set(xlabel="time (s)", ylabel=f"pressure at {name} (Pa)")
        axes.legend()
    yield below("Leaked particles", case.summary()["leaked"], 0, "")


def turbulent_channel(run: Runner, _: Figure) -> Findings:
    """The channel is 1 high, and its walls have the area 4 around a volume and a mass of 2."""
    case, since, drive = run("default"), 50, 0.073 * 40_000**-0.25
    frames = sorted(case.output.glob("particles_*.vtu"))
    speeds = np.array(
        [meshio.read(it).point_data["velocity"][:, 0].mean() for it in frames]
    )
    times = np.linspace(0, case.summary()["time"], len(speeds))
    late = times >= since
    speed, gain = speeds[late].mean(), np.polyfit(times[late], speeds[late], 1)[0]
    time, force = case.columns("forces.csv", "time", "fx")
    dean = 0.073 * (40_000 * speed) ** -0.25
    yield versus(
        "Friction coefficient, from the pressure gradient",
        (drive - gain) / speed**2,
        dean,
        15,
    )
    yield versus(
        "The same from the force on the walls",
        force[time > since].mean() / 2 / speed**2,
        dean,
        25,
    )


def enclosed_volume(file: Path) -> float:
    mesh = meshio.read(file)
    corners = mesh.points[mesh.cells_dict["triangle"].astype(int)].astype(float)
    return float(abs(np.linalg.det(corners).sum()) / 6)


def stomach(run: Runner, figure: Figure) -> Findings:
    case, (room, mixing) = run("default"), figure.subplots(1, 2)
    enclosed = np.array(
        [enclosed_volume(it) for it in sorted(case.output.glob("walls_*.vtu"))]
    )
    time, volume = case.columns("history.csv", "time", "volume")
    total, deviation = case.columns("scalars.csv", "total", "deviation")
    yield below(
        "Change of the volume within the wall",
        100 * abs(enclosed / enclosed[0] - 1).max(),
        1,
    )
    yield below(
        "Change of the particles' volume", 100 * abs(volume / volume[0] - 1).max(), 1
    )
    yield below(
        "Change of the dye's total", 100 * abs(total / total[0] - 1).max(), 1e-4
    )
    yield from case.soundness()
    room.plot(
        np.linspace(0, time[-1], len(enclosed)), 1e6 * enclosed, label="within the wall"
    )
    room.plot(time, 1e6 * volume, label="of the particles")
    room.set(xlabel="time (s)", ylabel="volume (ml)")
    room.legend()
    mixing.plot(time, deviation)
    mixing.set(xlabel="time (s)", ylabel="standard deviation of the dye")


STUDIES = [rising_bubble, dam_break_3d, turbulent_channel, stomach]
