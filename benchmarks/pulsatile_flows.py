"""Validation of flows that pulsate through their openings."""

import tomllib

import meshio
import numpy as np
from checks import Findings, below
from harness import Runner
from matplotlib.figure import Figure
from scipy.special import jv


def womersley(run: Runner, figure: Figure) -> Findings:
    case, (profiles, stresses) = run("default"), figure.subplots(1, 2)
    k, viscosity = 5 * 1j**1.5 / 0.5, 2 * np.pi / 100
    shear = 1j * viscosity * k * jv(1, k / 2) / jv(0, k / 2)
    times, errors, measured = np.arange(25, 33) / 8, [], []
    for time in times:
        frame = meshio.read(case.output / f"particles_{round(8 * time):06}.vtu")
        r, u = np.hypot(*frame.points.T[1:]), frame.point_data["velocity"][:, 0]
        phase = np.exp(2j * np.pi * time)
        exact = (-1j * (1 - jv(0, k * r) / jv(0, k / 2)) * phase).real
        errors.append(
            [
                abs(u - exact)[part].max()
                for part in (abs(frame.points[:, 0] - 0.5) < 0.25, r >= 0)
            ]
        )
        order = np.argsort(r)[::40]
        profiles.plot(r[order], u[order], ".", markersize=3)
        profiles.plot(r[order], exact[order], "k", linewidth=0.5)
        walls = meshio.read(case.output / f"walls_{round(8 * time):06}.vtu")
        inner = abs(walls.points[:, 0] - 0.5) < 0.25
        measured.append(walls.point_data["wall_shear_stress"][inner, 0].mean())
    peak = abs(1 - 1 / jv(0, k / 2))
    middle, whole = 100 * np.max(errors, axis=0) / peak
    yield below("Velocity in the middle half", middle, 2)
    yield below("Velocity anywhere", whole, 4)
    error = abs(measured - (shear * np.exp(2j * np.pi * times)).real).max()
    yield below("Wall shear stress in the middle half", 100 * error / abs(shear), 2)
    cycle = np.linspace(3, 4)
    stresses.plot(times, measured, "o")
    stresses.plot(cycle, (shear * np.exp(2j * np.pi * cycle)).real, "k", linewidth=0.7)
    profiles.set(xlabel="radius", ylabel="axial velocity")
    stresses.set(xlabel="time", ylabel="wall shear stress")


def bifurcation(run: Runner, figure: Figure) -> Findings:
    case, (flows, pressures) = run("default"), figure.subplots(1, 2)
    settings = tomllib.loads((case.folder / "fluid-sph/fluid.toml").read_text())
    time, inflow = case.columns("openings.csv", "time", "flow_rate", opening="inlet")
    flows.plot(time, 1e6 * inflow, label="inlet")
    balance, step = inflow.copy(), time[0]
    for outflow in settings["outflow"]:
        name, model = outflow["cap"], outflow["windkessel"]
        inward, measured = case.columns(
            "openings.csv", "flow_rate", "pressure", opening=name
        )
        share = -np.expm1(-step / (model["distal_resistance"] * model["compliance"]))
        reservoir, exact = model["initial_pressure"], []
        for flow in -inward:
            change = (model["distal_resistance"] * flow - reservoir) * share
            reservoir += change
            exact.append(reservoir - change / 2 + model["proximal_resistance"] * flow)
        error = abs(measured - exact).max()
        yield below(f"Pressure at `{name}`", 100 * error / measured.mean(), 1)
        balance += inward
        flows.plot(time, -1e6 * inward, label=name)
        pressures.plot(time, measured / 1000, label=name)
    cycle = time > 0.801
    imbalance = 100 * abs(balance[cycle].mean()) / inflow[cycle].mean()
    yield below("Balance of the flow rates over the second cycle", imbalance, 1)
    yield below("Balance in a single row", 100 * abs(balance).max() / inflow.max(), 8)
    yield below("Leaked particles", case.summary()["leaked"], 0, "")
    flows.set(xlabel="time (s)", ylabel="flow rate (ml/s)")
    pressures.set(xlabel="time (s)", ylabel="pressure (kPa)")
    flows.legend()


STUDIES = [womersley, bifurcation]
