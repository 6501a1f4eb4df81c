"""Runs copies of the tutorials with the release executables, and reads their results."""

import csv
import json
import os
import resource
import shutil
import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import meshio
import numpy as np
from checks import Findings, below
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Old and new text in fluid.toml, or the same after another file's name.
Edit = tuple[str, str] | tuple[str, str, str]

XML = "precice-config.xml"
RECORD = "last-run.json"
CHECKOUT = Path(__file__).resolve().parent.parent


class RunFailed(SystemExit):
    """With all that the run has printed."""


def source_of(case: str) -> Path:
    """The folder of a tutorial, or of a case that only serves the validation."""
    own = CHECKOUT / "benchmarks/cases" / case
    return own if own.exists() else CHECKOUT / "tutorials" / case


def processor_seconds() -> float:
    """Of all processes that this one has waited for."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@cache
def executables() -> Path:
    """The folder in GLISSADE_BIN, or else that of a fresh release build."""
    if folder := os.environ.get("GLISSADE_BIN"):
        return Path(folder).resolve()
    packages = ["-p", "glissade", "-p", "fluid-participant", "-p", "solid-participant"]
    mpi = ["--mpi"] if shutil.which("mpicc") else []
    cargo = str(CHECKOUT / "scripts" / "cargo.sh")
    subprocess.run([cargo, *mpi, "build", "--release", *packages], check=True)
    return Path(os.environ.get("CARGO_TARGET_DIR", CHECKOUT / "target")) / "release"


@dataclass
class Case:
    """A case folder of its own."""

    folder: Path

    @classmethod
    def tutorial(cls, name: str, folder: Path, *edits: Edit) -> "Case":
        """An edited copy. A copy that is there already is kept."""
        if not folder.exists():
            results = shutil.ignore_patterns(
                "output*", "restart", "*.log", "precice-run"
            )
            shutil.copytree(source_of(name), folder, ignore=results)
            cls(folder).edit(*edits)
        return cls(folder)

    def edit(self, *edits: Edit) -> None:
        for *file, old, new in edits:
            replace(
                self.folder / (file[0] if file else "fluid-sph/fluid.toml"), old, new
            )

    def run(self, *options: object) -> "Case":
        """Runs it to its end, continuing from a restart point if it has one."""
        resume = ["--resume"] if any(self.folder.rglob("restart/*")) else []
        command = [
            str(executables() / "glissade"),
            "run",
            str(self.folder),
            *resume,
            *map(str, options),
        ]
        before = processor_seconds()
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise RunFailed(done.stdout + done.stderr)
        seconds = None if resume else processor_seconds() - before
        record = {"text": done.stdout, "processor_seconds": seconds}
        (self.folder / RECORD).write_text(json.dumps(record))
        return self

    def record(self) -> dict[str, Any]:
        """What the last run printed, and the processor time that it took unless it was resumed."""
        record: dict[str, Any] = json.loads((self.folder / RECORD).read_text())
        return record

    @property
    def output(self) -> Path:
        return self.folder / "fluid-sph/output"

    def summary(self) -> dict[str, Any]:
        summary: dict[str, Any] = json.loads((self.output / "summary.json").read_text())
        return summary

    def columns(self, file: str, *names: str, **where: str) -> list[Array]:
        with open(self.output / file, newline="") as text:
            rows = [row for row in csv.DictReader(text) if where.items() <= row.items()]
        return [np.array([float(row[name]) for row in rows]) for name in names]

    def solid_probe(self, name: str, *columns: str) -> list[Array]:
        """The time, and these columns."""
        file = "../../solid-fe/output/probes.csv"
        return self.columns(file, "time", *columns, probe=name)

    def iterations(self) -> Array:
        """Of each window."""
        log = next(self.folder.glob("solid*/precice-*-iterations.log"))
        return np.genfromtxt(log, names=True)["Iterations"]

    def health(self) -> str:
        summary = self.summary()
        return (
            f"{summary['backend']}, {summary['mean_iterations']:.2f} iterations, "
            f"{summary['unconverged_windows']} unconverged, {summary['leaked']} leaked"
        )

    def soundness(self, name: str = "") -> Findings:
        """Of a coupled run: no particle may leak."""
        summary, whose = self.summary(), f"{name}: " * bool(name)
        yield below(f"{whose}Leaked particles", summary["leaked"], 0, "")
        yield (
            f"{whose}On the back end `{summary['backend']}`, a window takes "
            f"{summary['mean_iterations']:.2f} iterations, and {summary['unconverged_windows']} "
            f"of {summary['windows']} windows do not converge."
        )

    def last_frame(self) -> Path:
        return max(self.output.rglob("particles*.vtu"))

    def particles(self) -> tuple[Array, Array, Array]:
        """Positions, velocities and pressures in the last frame."""
        frame = meshio.read(self.last_frame())
        return (
            frame.points,
            frame.point_data["velocity"],
            frame.point_data["pressure"].ravel(),
        )

    def tip(self) -> tuple[Array, Array]:
        """Time and vertical displacement at the watch-point."""
        log = np.genfromtxt(
            next(self.folder.glob("*/precice-*-watchpoint-*.log")), names=True
        )
        return log["Time"], log["Displacement1"]


@dataclass
class Runner:
    """Runs variants of one tutorial, each in a folder of its own."""

    tutorial: str
    results: Path
    options: list[str]

    def folder(self, variant: str) -> Path:
        return self.results / f"{self.tutorial}-{variant}"

    def __call__(
        self, variant: str, *edits: Edit, spacing: float | None = None
    ) -> Case:
        case = Case.tutorial(self.tutorial, self.folder(variant), *edits)
        if (case.folder / RECORD).exists():
            return case
        return case.run(*self.options, *(["--spacing", spacing] if spacing else []))

    def on_upstream(self, variant: str, *edits: Edit) -> Case | None:
        """A copy with preCICE's own configuration, not yet run."""
        xml = upstream(f"precice-configs/{self.tutorial}.xml")
        if not xml:
            return None
        case = Case.tutorial(self.tutorial, self.folder(variant), *edits)
        shutil.copyfile(xml, case.folder / XML)
        return case


def upstream(name: str) -> Path | None:
    folder = os.environ.get("GLISSADE_UPSTREAM")
    if folder and (path := Path(folder, name)).exists():
        return path
    print(f"  SKIPPED: GLISSADE_UPSTREAM has no {name}")
    return None


def precice_has_mpi() -> bool:
    """Its IQN-IMVJ needs that."""
    tool = shutil.which("precice-version")
    if tool and b"MPI_COMMUNICATION=Y" in subprocess.check_output(tool):
        return True
    print("  SKIPPED: `precice-version` shows no libprecice with MPI")
    return False


def replace(path: Path, old: str, new: str) -> None:
    text = path.read_text()
    if old not in text:
        raise SystemExit(f"{path} has no {old!r}")
    path.write_text(text.replace(old, new))


def oscillation(
    time: Array, values: Array, periods: int = 3
) -> tuple[float, float, float]:
    """The start of the last whole periods, and the amplitude and frequency in them."""
    late = values[time > 0.8 * time[-1]]
    centred = values - (late.max() + late.min()) / 2
    # A crossing counts once the signal has come from well below, so that noise adds none.
    crossings, is_armed, threshold = [], False, -np.ptp(late) / 8
    for k in range(1, len(time)):
        is_armed |= centred[k] < threshold
        if is_armed and centred[k] >= 0:
            crossings.append(np.interp(0, centred[k - 1 : k + 1], time[k - 1 : k + 1]))
            is_armed = False
    start, end = float(crossings[-periods - 1]), float(crossings[-1])
    return (
        start,
        float(np.ptp(values[(time >= start) & (time <= end)])) / 2,
        periods / (end - start),
    )


def versus(value: float, reference: float) -> str:
    return f"{value:.4g} ({100 * (value / reference - 1):+.1f} %)"
