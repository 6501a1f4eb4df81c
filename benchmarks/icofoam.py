"""Case 2D-2 of Schäfer and Turek (1996) for OpenFOAM's icoFoam, on a graded mesh of 7,932 cells."""

from itertools import pairwise, product
from pathlib import Path

HEIGHT, CENTRE, RADIUS = 0.41, 0.2, 0.05

# The lines of the blocks, and the cells and the grading between each two. A ring of four blocks fills
# the square around the cylinder.
XS, X_CELLS, X_GRADING = (0, 0.1, 0.3, 2.2), (10, 24, 107), (1, 1, 4)
YS, Y_CELLS = (0, 0.1, 0.3, HEIGHT), (10, 24, 10)
RING_CELLS, RING_GRADING = 24, 4


def listed(items: object) -> str:
    return str(items).translate(str.maketrans("[]", "()", ",'"))


def block_mesh() -> str:
    square = [(0.1, 0.1), (0.3, 0.1), (0.3, 0.3), (0.1, 0.3)]

    def on_circle(x: float, y: float) -> tuple[float, float]:
        scale = RADIUS / abs(complex(x - CENTRE, y - CENTRE))
        return CENTRE + scale * (x - CENTRE), CENTRE + scale * (y - CENTRE)

    points = [*product(XS, YS), *(on_circle(*it) for it in square)]

    def layers(*corners: tuple[float, float]) -> list[int]:
        return [points.index(it) + k * len(points) for k in (0, 1) for it in corners]

    def face(a: tuple[float, float], b: tuple[float, float]) -> list[int]:
        first, second, third, fourth = layers(a, b)
        return [first, second, fourth, third]

    blocks, arcs, cylinder = [], [], []
    for i, j in product(range(3), repeat=2):
        if (i, j) != (1, 1):
            (x0, x1), (y0, y1) = XS[i : i + 2], YS[j : j + 2]
            corners = layers((x0, y0), (x1, y0), (x1, y1), (x0, y1))
            blocks.append((corners, [X_CELLS[i], Y_CELLS[j], 1], X_GRADING[i]))
    for a, b in pairwise([*square, square[0]]):
        c, d = on_circle(*a), on_circle(*b)
        blocks.append((layers(c, a, b, d), [RING_CELLS, X_CELLS[1], 1], RING_GRADING))
        x, y = on_circle((a[0] + b[0]) / 2, (a[1] + b[1]) / 2)
        ends = layers(c, d)
        arcs += [f"arc {ends[2 * z]} {ends[2 * z + 1]} ({x} {y} {z})" for z in (0, 1)]
        cylinder.append(face(c, d))
    patches = {
        "patch inlet": [face((0, a), (0, b)) for a, b in pairwise(YS)],
        "patch outlet": [face((XS[-1], a), (XS[-1], b)) for a, b in pairwise(YS)],
        "wall channel": [
            face((a, y), (b, y)) for a, b in pairwise(XS) for y in (0, HEIGHT)
        ],
        "wall cylinder": cylinder,
    }
    hexes = [
        f"hex {listed(corners)} {listed(cells)} simpleGrading ({grading} 1 1)"
        for corners, cells, grading in blocks
    ]
    return (
        f"vertices {listed([[x, y, z] for z in (0, 1) for x, y in points])};\n"
        f"blocks {listed(hexes)};\nedges {listed(arcs)};\n"
        f"patches {listed([f'{name} {listed(it)}' for name, it in patches.items()])};"
    )


def field(dimensions: str, zero: str, inlet: str, outlet: str, wall: str) -> str:
    return (
        f"dimensions [{dimensions}]; internalField uniform {zero};\n"
        f"boundaryField {{ inlet {{ type {inlet}; }} outlet {{ type {outlet}; }}\n"
        f'"channel|cylinder" {{ type {wall}; }} defaultFaces {{ type empty; }} }}'
    )


def write(folder: Path, end_time: float) -> None:
    heights = [
        low + (k + 0.5) * (high - low) / cells
        for (low, high), cells in zip(pairwise(YS), Y_CELLS, strict=True)
        for k in range(cells)
    ]
    profile = listed([[6 * y * (HEIGHT - y) / HEIGHT**2, 0, 0] for y in heights])
    inflow = f"fixedValue; value nonuniform List<vector> {len(heights)}{profile}"
    multigrid = "solver GAMG; smoother GaussSeidel; tolerance 1e-6"
    files = {
        "system/blockMeshDict": block_mesh(),
        "system/controlDict": f"startFrom startTime; startTime 0; stopAt endTime; endTime {end_time}; "
        "deltaT 0.001; writeControl runTime; writeInterval 0.25; writeFormat binary;",
        "system/fvSchemes": "ddtSchemes { default backward; } gradSchemes { default Gauss linear; } "
        "divSchemes { default Gauss linear; } laplacianSchemes { default Gauss linear corrected; } "
        "interpolationSchemes { default linear; } snGradSchemes { default corrected; }",
        "system/fvSolution": f"solvers {{ p {{ {multigrid}; relTol 0.05; }} pFinal {{ {multigrid}; relTol 0; }} "
        "U { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-5; relTol 0; } } "
        "PISO { nCorrectors 2; nNonOrthogonalCorrectors 0; }",
        "constant/transportProperties": "nu 0.001;",
        "0/U": field("0 1 -1 0 0 0 0", "(0 0 0)", inflow, "zeroGradient", "noSlip"),
        "0/p": field(
            "0 2 -2 0 0 0 0",
            "0",
            "zeroGradient",
            "fixedValue; value uniform 0",
            "zeroGradient",
        ),
    }
    for name, text in files.items():
        kind = {"0/U": "volVectorField", "0/p": "volScalarField"}.get(
            name, "dictionary"
        )
        header = f"FoamFile {{ version 2.0; format ascii; class {kind}; object {Path(name).name}; }}"
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{header}\n{text}\n")
