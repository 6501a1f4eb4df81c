"""Opens every result file under a folder with independent readers, and lists what each holds."""

import csv
import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkIOXML import (
    vtkXMLPUnstructuredGridReader,
    vtkXMLUnstructuredGridReader,
)

complaints = vtkStringOutputWindow()
vtkOutputWindow.SetInstance(complaints)


def open_grid(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints.GetOutput(), complaints.GetOutput()
    grid, mesh = reader.GetOutput(), meshio.read(path)

    assert grid.GetNumberOfCells() == sum(len(block) for block in mesh.cells) > 0
    np.testing.assert_array_equal(vtk_to_numpy(grid.GetPoints().GetData()), mesh.points)
    assert grid.GetPointData().GetNumberOfArrays() == len(mesh.point_data)
    for name, values in mesh.point_data.items():
        np.testing.assert_array_equal(
            vtk_to_numpy(grid.GetPointData().GetArray(name)), values
        )
    return " ".join(sorted(mesh.point_data))


def open_pieces(path):
    """meshio has no reader for these, so it reads the pieces."""
    reader = vtkXMLPUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints.GetOutput(), complaints.GetOutput()
    grid, pieces = reader.GetOutput(), ElementTree.parse(path).findall("*/Piece")
    meshes = [meshio.read(path.parent / piece.get("Source")) for piece in pieces]
    for name in meshes[0].point_data:
        np.testing.assert_array_equal(
            vtk_to_numpy(grid.GetPointData().GetArray(name)),
            np.concatenate([mesh.point_data[name] for mesh in meshes]),
        )
    return f"{len(pieces)} pieces, {grid.GetNumberOfCells()} cells"


def open_series(path):
    frames = ElementTree.parse(path).findall("Collection/DataSet")
    times = [float(frame.get("timestep")) for frame in frames]
    assert times == sorted(set(times))
    assert all((path.parent / frame.get("file")).is_file() for frame in frames)
    return f"{len(frames)} frames"


def open_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, strict=True))
    names = set()
    for row in rows:
        for column, value in row.items():
            if column in ("wall", "probe", "support", "gauge", "opening"):
                names.add(value)
            else:
                float(value)
    return json.dumps(sorted(names))


def open_summary(path):
    return " ".join(json.loads(path.read_text(encoding="utf-8")))


def open_configuration(path):
    # preCICE's tags have prefixes that no namespace declares.
    parser = ElementTree.XMLParser()
    parser.feed(path.read_bytes().replace(b":", b"_"))
    return parser.close().tag


READERS = {
    ".vtu": open_grid,
    ".pvtu": open_pieces,
    ".pvd": open_series,
    ".csv": open_table,
    ".json": open_summary,
    ".xml": open_configuration,
}

for path in sorted(Path(sys.argv[1]).rglob("*")):
    if path.suffix in READERS:
        print(path.name, end=": ", flush=True)
        print(READERS[path.suffix](path))
