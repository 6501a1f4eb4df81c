"""The parts of the manual that runs write, each with a stamp of the sources that it was measured on.

A part stands between `<!-- measured NAME -->` and `<!-- end -->`, in the README or any page of docs/.
"""

import hashlib
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from harness import CHECKOUT, executables, source_of

SOLVERS = ("fluid-participant", "solid-participant", "coupling-config", "libs/*")
INPUTS = (".toml", ".xml", ".csv", ".msh", ".stl", ".inp", ".cpp")


def tutorials() -> list[str]:
    return sorted(it.parent.name for it in CHECKOUT.glob("tutorials/*/README.md"))


@cache
def sources(tutorial: str) -> str:
    """A digest of the solvers' code and of the tutorial's inputs."""
    files = [it for crate in SOLVERS for it in CHECKOUT.glob(f"{crate}/src/**/*.rs")]
    for pattern in ("*", "*/*"):
        found = source_of(tutorial).glob(pattern)
        files += [it for it in found if it.suffix in INPUTS]
    digest = hashlib.sha256()
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:8]


def processor() -> str:
    about = Path("/proc/cpuinfo").read_text()
    name = re.search(r"model name\s*: (.*)", about)
    simd = " with AVX-512" if "avx512f" in about else " with AVX2" * ("avx2" in about)
    return (name[1] if name else "an unknown processor") + simd


def stamp(tutorial: str) -> str:
    build = "a debug build" if "debug" in executables().parts else "a release build"
    return f"<sub>Measured with {build} of sources `{sources(tutorial)}`, on {processor()}.</sub>"


@dataclass
class Part:
    page: Path
    pattern: re.Pattern[str]

    @classmethod
    def named(cls, name: str) -> "Part":
        marker = f"<!-- measured {name} -->"
        pattern = re.compile(f"(?s)({re.escape(marker)})(.*?)(<!-- end -->)")
        for page in [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]:
            if pattern.search(page.read_text()):
                return cls(page, pattern)
        raise SystemExit(f"no page of docs/ has `{marker}` and then `<!-- end -->`")

    def read(self) -> str:
        return str(self.pattern.findall(self.page.read_text())[0][1]).strip()

    def write(self, text: str) -> None:
        page = self.page.read_text()
        self.page.write_text(
            self.pattern.sub(lambda it: f"{it[1]}\n\n{text}\n\n{it[3]}", page)
        )

    def is_current(self, tutorial: str) -> bool:
        return f"`{sources(tutorial)}`" in self.read()
