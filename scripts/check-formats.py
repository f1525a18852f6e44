#!/usr/bin/env python3
"""Opens voxash's outputs in NumPy, pynrrd, VTK and trimesh, and checks place and orientation.

Usage: scripts/check-formats.py [VOXASH]      (default: target/release/voxash)
Needs: pip install numpy pynrrd trimesh vtk

The model is builtin:arms, whose three arms differ in length and colour. Its faces lie between
voxels, so the solid is known by arithmetic.
"""

import importlib
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

nrrd, trimesh, vtk, vtk_numpy = map(
    importlib.import_module, ["nrrd", "trimesh", "vtk", "vtk.util.numpy_support"]
)

ORIGIN, SIZE, DIMS = np.array([-0.5, -1.0, -1.5]), 0.125, (72, 52, 41)
ARMS = np.array([[8, 1, 1], [1, 5, 1], [1, 1, 3]])
CENTRES = ORIGIN + (np.moveaxis(np.indices(DIMS), 0, -1) + 0.5) * SIZE
SOLID = np.any([((CENTRES > 0) & (CENTRES < arm)).all(-1) for arm in ARMS], axis=0)


@dataclass
class Placed:
    """An array indexed [x, y, z], with the corner and voxel size that its reader reports."""

    values: NDArray[Any]
    origin: Any
    size: Any


def by_numpy(path: Path) -> Placed:
    return Placed(np.load(path), ORIGIN, SIZE)


def by_pynrrd(path: Path) -> Placed:
    values, header = nrrd.read(str(path))
    size = np.diag(header["space directions"][-3:])
    values = np.moveaxis(values, 0, -1) if values.ndim == 4 else values
    return Placed(values, header["space origin"] - size / 2, size)


def by_vtk(path: Path) -> Placed:
    cells = path.suffix == ".vti"
    reader = vtk.vtkXMLImageDataReader() if cells else vtk.vtkNrrdReader()
    reader.SetFileName(str(path))
    reader.Update()
    image = reader.GetOutput()
    x, y, z = np.array(image.GetDimensions()) - cells
    values = vtk_numpy.vtk_to_numpy(
        (image.GetCellData() if cells else image.GetPointData()).GetArray(0)
    )
    size = np.array(image.GetSpacing())
    origin = np.array(image.GetOrigin()) - (0 if cells else size / 2)
    return Placed(values.reshape(z, y, x, *values.shape[1:]).swapaxes(0, 2), origin, size)


def at_points(points: NDArray[Any], values: Any) -> Placed:
    """Values at points that must be voxel centres."""
    indices = np.round((points - ORIGIN) / SIZE - 0.5).astype(int)
    np.testing.assert_allclose(points, CENTRES[tuple(indices.T)], atol=1e-5)
    array = np.zeros(DIMS + np.shape(values)[1:], np.uint8)
    array[tuple(indices.T)] = values
    return Placed(array, ORIGIN, SIZE)


def binvox_by_trimesh(path: Path) -> Placed:
    """trimesh takes `translate` for the first centre and `scale` for the span of the centres,
    where binvox means the cube's corner and side. That is undone here."""
    grid = trimesh.load(path)
    values = at_points(ORIGIN + (np.argwhere(grid.matrix) + 0.5) * SIZE, 1).values
    return Placed(values, grid.translation, grid.scale * (1 - 1 / grid.shape[0]))


def ply_by_trimesh(path: Path) -> Placed:
    cloud = trimesh.load(path)
    return at_points(cloud.vertices, cloud.colors if len(cloud.colors) else 1)


READERS: list[tuple[str, str, Callable[[Path], Placed]]] = [
    ("npy", "NumPy", by_numpy),
    ("nrrd", "pynrrd", by_pynrrd),
    ("nrrd", "VTK", by_vtk),
    ("vti", "VTK", by_vtk),
    ("ply", "trimesh", ply_by_trimesh),
    ("binvox", "trimesh", binvox_by_trimesh),
]


def tips(values: NDArray[Any]) -> list[Any]:
    """The values in the voxels just within the ends of the three arms."""
    points = np.where(ARMS > 1, ARMS - SIZE / 2, 0.5)
    return [values[tuple(index)].tolist() for index in ((points - ORIGIN) // SIZE).astype(int)]


def check_solid(values: NDArray[Any]) -> None:
    np.testing.assert_array_equal(values, SOLID)


def check_color(values: NDArray[Any]) -> None:
    np.testing.assert_array_equal(
        tips(values), [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]]
    )


def check_normal(values: NDArray[Any]) -> None:
    np.testing.assert_allclose(tips(values), np.eye(3), atol=0.01)


def check_label(values: NDArray[Any]) -> None:
    np.testing.assert_array_equal(tips(values), [2, 3, 4])


def check_distance(values: NDArray[Any]) -> None:
    np.testing.assert_array_equal(values < 0, SOLID)
    np.testing.assert_allclose(tips(values), -SIZE / 2, atol=SIZE / 100)


# Each with the number of READERS, from the first, whose formats can hold it.
CASES = [
    ("--mode solid", check_solid, 6),
    ("--attribute color", check_color, 5),
    ("--attribute normal", check_normal, 4),
    ("--attribute label", check_label, 4),
    ("--mode distance", check_distance, 4),
]


def main() -> None:
    voxash = (
        sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parents[1] / "target/release/voxash"
    )
    grid = [
        "--origin",
        ",".join(map(str, ORIGIN)),
        "--dims",
        ",".join(map(str, DIMS)),
        "--voxel-size",
        str(SIZE),
    ]

    def write(options: str, path: Path) -> Path:
        command = [
            str(voxash),
            "voxelize",
            "builtin:arms",
            *grid,
            *options.split(),
            "-o",
            str(path),
        ]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return path

    with tempfile.TemporaryDirectory() as folder:
        mesh = trimesh.load(write("--mode solid", Path(folder, "arms.obj")))
        np.testing.assert_allclose([mesh.is_watertight, mesh.volume], [True, 14])
        np.testing.assert_allclose(mesh.bounds, [[0, 0, 0], [8, 5, 3]])
        print("ok  --mode solid: obj in trimesh")
        for options, check, count in CASES:
            for extension, program, read in READERS[:count]:
                placed = read(write(options, Path(folder, f"arms.{extension}")))
                np.testing.assert_allclose(placed.origin, ORIGIN)
                np.testing.assert_allclose(placed.size, SIZE)
                np.testing.assert_equal(placed.values.shape[:3], DIMS)
                check(placed.values)
                print(f"ok  {options}: {extension} in {program}")


if __name__ == "__main__":
    main()
