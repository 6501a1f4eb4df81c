"""Validation of surface tension, and of an impact in 3D."""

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
    yield versus("Peak of the particles' mean velocity", max(speeds), 0.2417, None)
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


STUDIES = [rising_bubble, dam_break_3d]
