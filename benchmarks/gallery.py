"""Runs tutorials, and writes their pictures and run times into docs/gallery.md.

A tutorial that is not run keeps the entry that it has. GLISSADE_BIN names a folder with the
executables, in place of a fresh release build.
"""

import argparse
import re
import subprocess
import tempfile
import tomllib
from dataclasses import replace
from pathlib import Path

from harness import CHECKOUT, Case, RunFailed, Runner, executables
from pages import Part, sources, stamp, tutorials

WIDTH = 720

# What shows a tutorial best, where that is not the speed at its end.
VIEWS = {
    "breaking-dam-2d": "--field pressure --field stress --to 0.8",
    "check-valve": "--field pressure --to 0.23",
    "dam-break-3d": "--field speed --to 0.56",
    "deforming-box": "--field speed --to 1.5",
    "elastic-gate": "--field pressure --field stress --to 0.16",
    "elastic-tube-3d": "--field pressure --to 0.006",
    "floating-box": "--field pressure --to 0.5",
    "flow-around-controlled-moving-cylinder": "--field vorticity",
    "flow-around-cylinder": "--field vorticity",
    "hydrostatic-plates": "--field pressure",
    "perpendicular-flap": "--to 0.9",
    "stomach": "--field dye",
    "taylor-green": "--field vorticity",
    "turek-hron-csm3": "--field stress --to 0.45",
    "turek-hron-fsi2": "--field vorticity",
    "turek-hron-fsi3": "--field vorticity",
    "valve-2d": "--to 2.3",
    "water-on-plate": "--field pressure --field stress",
}


def lesson(name: str) -> str:
    """The first paragraph of the tutorial's README, without its links."""
    text = (CHECKOUT / "tutorials" / name / "README.md").read_text()
    return re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text.split("\n\n")[1])


def run_time(case: Case) -> str:
    seconds = case.record()["processor_seconds"]
    if seconds is None:
        return "an unknown time, since it was resumed"
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s of processor time"
    return f"{seconds / 60:.0f} min of processor time"


def picture(name: str, run: Runner, coarser: float | None, end: float | None) -> str:
    """Runs the tutorial and draws it. Returns what its entry says of that."""
    fluid = CHECKOUT / "tutorials" / name / "fluid-sph/fluid.toml"
    spacing, changes = None, []
    if coarser and fluid.exists():
        own = tomllib.loads(fluid.read_text())["spacing"]
        spacing = float(f"{coarser * own:.6g}")
        changes.append(f"**coarse**, with `--spacing {spacing:g}` in place of {own:g}")
    variant = str(spacing or "default")
    if end:
        run = replace(run, options=[*run.options, "--end-time", str(end)])
        variant += f"-until-{end}"
        changes.append(f"**cut short** at t = {end:g}")
    case = run(variant, spacing=spacing)
    said = (
        f"This run was {', and '.join(changes)}. It took" if changes else "The run took"
    )
    file = CHECKOUT / f"docs/gallery/{name}.png"
    file.parent.mkdir(exist_ok=True)
    options = [*VIEWS.get(name, "").split(), "--width", str(WIDTH), "--picture"]
    report = [executables() / "glissade", "report", case.folder, *options, file]
    subprocess.run([str(it) for it in report], check=True)
    return f"![{name}](gallery/{name}.png)\n\n{said} {run_time(case)}.\n{stamp(name)}"


def write(pictures: dict[str, str]) -> None:
    """Each tutorial gets an entry, with its new picture or else its present one."""
    part, entries = Part.named("gallery"), []
    present = re.findall(r"(?s)(!\[([^]]*)\]\(gallery/.*?</sub>)", part.read())
    pictures = {name: text for text, name in present} | pictures
    for name in tutorials():
        absent = f"No picture yet: `python3 benchmarks/gallery.py {name}` makes it."
        heading = f"## [{name}](../tutorials/{name})"
        entries.append(f"{heading}\n\n{lesson(name)}\n\n{pictures.get(name, absent)}")
    part.write("\n\n".join(entries))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", help="the tutorials to run; default: all")
    add("--coarser", type=float, metavar="FACTOR", help="multiplies each spacing")
    add("--end-time", type=float, metavar="T", help="ends each run early")
    add("--results", type=Path, help="keep the runs here, or reuse validate.py's")
    add("--threads", help="for each participant")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(tutorials()):
        parser.error(f"there is no tutorial {', '.join(unknown)}")
    options = ["--threads", arguments.threads] if arguments.threads else []
    failed = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.cases or tutorials():
            results = (arguments.results or Path(scratch)) / sources(name)
            try:
                run = Runner(name, results, options)
                write({name: picture(name, run, arguments.coarser, arguments.end_time)})
            except RunFailed as failure:
                print(failure, flush=True)
                failed.append(name)
    if failed:
        raise SystemExit(f"error: these did not run: {', '.join(failed)}")


if __name__ == "__main__":
    main()
