"""Runs the validation cases, prints their figures and redraws their plots.

GLISSADE_UPSTREAM adds the runs on preCICE's own files. It names a folder that has the tutorials' XML
files as `precice-configs/CASE.xml`, and the dam's `solid-calculix` folder as `calculix-dam`.
"""

import argparse
import tempfile
from pathlib import Path

import closed_flows
import coupled_flows
import free_surfaces
import pulsatile_flows
from harness import CHECKOUT, Runner
from matplotlib.figure import Figure

STUDIES = {
    study.__name__.replace("_", "-"): study
    for module in (closed_flows, pulsatile_flows, free_surfaces, coupled_flows)
    for study in module.STUDIES
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases", nargs="*", help=f"any of {', '.join(STUDIES)}; default: all"
    )
    parser.add_argument(
        "--results", type=Path, help="keep the runs here, and continue or reuse them"
    )
    parser.add_argument("--threads", help="for each participant")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(STUDIES):
        parser.error(
            f"there is no case {', '.join(unknown)}; choose from {', '.join(STUDIES)}"
        )
    options = ["--threads", arguments.threads] if arguments.threads else []
    plots = CHECKOUT / "docs/validation"
    plots.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.cases or STUDIES:
            figure = Figure(figsize=(8, 3), layout="constrained")
            print(name, flush=True)
            runner = Runner(name, arguments.results or Path(scratch), options)
            for line in STUDIES[name](runner, figure):
                print(f"  {line}", flush=True)
            if figure.axes:
                figure.savefig(plots / f"{name}.png", dpi=90)


if __name__ == "__main__":
    main()
