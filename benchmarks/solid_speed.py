"""Solves one nonlinear dynamic deck with the solid and with CalculiX, on two threads each.

    python3 benchmarks/solid_speed.py [NX NY NZ]
    python3 benchmarks/solid_speed.py shell [NX NY]

The default is a cantilever of 100,500 unknowns, and the shell a panel of as many.
`ccx` must be on the PATH.
"""

import csv
import itertools
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from harness import executables

THREADS = 2
EDGE = 0.01

# The nodes of a C3D20R, in half cells from its first corner.
SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]
MIDDLES = [(1, 0), (2, 1), (1, 2), (0, 1)]
RINGS = [(SQUARE, 0), (SQUARE, 2), (MIDDLES, 0), (MIDDLES, 2), (SQUARE, 1)]
OFFSETS = [(i, j, k) for ring, k in RINGS for i, j in ring]

HISTORY = """\
*MATERIAL, NAME=Rubber
*ELASTIC
5.E6, 0.4
*DENSITY
1000.
*SOLID SECTION, ELSET=Eall, MATERIAL=Rubber
*BOUNDARY
Root, 1, 3
*STEP, NLGEOM
*DYNAMIC, DIRECT
0.02, 0.04
*DLOAD
Eall, GRAV, 30., 0., -1., -0.5
*NODE PRINT, NSET=Nall, FREQUENCY=2
U
*END STEP
"""


def deck(cells: list[int]) -> str:
    """A rubber beam that starts to swing under a sudden load."""
    numbers: dict[tuple[int, int, int], int] = {}
    elements = []
    for number, (x, y, z) in enumerate(itertools.product(*map(range, cells)), 1):
        places = [(2 * x + i, 2 * y + j, 2 * z + k) for i, j, k in OFFSETS]
        nodes = [str(numbers.setdefault(place, len(numbers) + 1)) for place in places]
        elements.append(f"{number},{','.join(nodes[:15])},\n{','.join(nodes[15:])}")
    lines = ["*NODE, NSET=Nall"]
    lines += [
        f"{n}," + ",".join(f"{i * EDGE / 2:.4f}" for i in at)
        for at, n in numbers.items()
    ]
    lines += ["*ELEMENT, TYPE=C3D20R, ELSET=Eall", *elements, "*NSET, NSET=Root"]
    lines += [str(n) for at, n in numbers.items() if at[0] == 0]
    return "\n".join([*lines, HISTORY])


def shell_deck(cells: list[int]) -> str:
    """A curved panel of S8R elements under the same load."""
    numbers: dict[tuple[int, int], int] = {}
    elements = []
    for number, (x, y) in enumerate(itertools.product(*map(range, cells)), 1):
        places = [(2 * x + i, 2 * y + j) for i, j in SQUARE + MIDDLES]
        nodes = [str(numbers.setdefault(place, len(numbers) + 1)) for place in places]
        elements.append(f"{number},{','.join(nodes)}")
    radius = cells[1] * EDGE
    lines = ["*NODE, NSET=Nall"]
    for (i, j), n in numbers.items():
        angle = j / (2 * cells[1])
        across, up = radius * math.sin(angle), radius * math.cos(angle)
        lines.append(f"{n},{i * EDGE / 2:.9f},{across:.9f},{up:.9f}")
    lines += ["*ELEMENT, TYPE=S8R, ELSET=Eall", *elements, "*NSET, NSET=Root"]
    lines += [str(n) for at, n in numbers.items() if at[0] == 0]
    history = HISTORY.replace("*SOLID", "*SHELL").replace("Root, 1, 3", "Root, 1, 6")
    return "\n".join([*lines, history.replace("*BOUNDARY", f"{EDGE}\n*BOUNDARY")])


@dataclass
class Cost:
    wall: float
    cpu: float
    megabytes: float


def measure(command: list[str], folder: Path) -> Cost:
    threads = {"OMP_NUM_THREADS": str(THREADS), "GLISSADE_THREADS": str(THREADS)}
    with open(folder / "log", "w") as log:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | threads, stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
    if status != 0:
        raise SystemExit(
            f"{command[0]} failed:\n{(folder / 'log').read_text()[-2000:]}"
        )
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def compare(folder: Path) -> tuple[float, float]:
    """CalculiX's largest displacement, and the largest difference from it."""
    with open(folder / "output/displacements.csv", newline="") as text:
        ours = {row[0]: row[1:] for row in csv.reader(text)}
    rows = map(
        str.split,
        (folder / "beam.dat").read_text().split("displacements")[-1].split("\n"),
    )
    theirs = {row[0]: list(map(float, row[1:])) for row in rows if len(row) == 4}
    gap = max(math.dist(u, list(map(float, ours[node]))) for node, u in theirs.items())
    return max(math.hypot(*u) for u in theirs.values()), gap


def main() -> None:
    if shutil.which("ccx") is None:
        raise SystemExit("ccx is not on the PATH; Debian's package is calculix-ccx")
    solid = str(executables() / "solid-participant")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cells = [int(n) for n in sys.argv[1:] if n != "shell"]
        if "shell" in sys.argv:
            text = shell_deck(cells or [80, 59])
        else:
            text = deck(cells or [80, 10, 9])
        (folder / "beam.inp").write_text(text)
        ours = measure([solid, "beam.inp", "--uncoupled"], folder)
        theirs = measure(["ccx", "beam"], folder)
        summary = json.loads((folder / "output/summary.json").read_text())
        largest, gap = compare(folder)

    print(
        f"{summary['unknowns']} unknowns, {summary['steps']} steps, {THREADS} threads"
    )
    print(f"{'':10}{'wall s':>10}{'CPU s':>10}{'peak MiB':>10}")
    for title, cost in [("Glissade", ours), ("CalculiX", theirs)]:
        print(f"{title:10}{cost.wall:10.1f}{cost.cpu:10.1f}{cost.megabytes:10.0f}")
    print(f"{theirs.wall / ours.wall:.1f} times as fast", end=", ")
    print(f"in {ours.megabytes / theirs.megabytes:.2f} of the memory")
    print(
        f"displacements differ by {100 * gap / largest:.4f} % of the largest, {largest:.3f} m"
    )


if __name__ == "__main__":
    main()
