"""Holds the occupancy grid of a run against a simulated recording's true one."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import yaml
from measures import Array, matrices
from numpy.typing import NDArray
from PIL import Image
from scipy.ndimage import binary_erosion
from scipy.spatial.transform import Rotation

FREE, OCCUPIED = 254, 0


@dataclass(frozen=True)
class Grid:
    """As map_server reads it, with y going up."""

    shades: NDArray[np.uint8]
    cell_metres: float
    origin: Array

    @classmethod
    def read(cls, path: Path) -> "Grid":
        fields = yaml.safe_load(path.read_text())
        shades = np.asarray(Image.open(path.with_name(fields["image"])))[::-1]
        return cls(shades, fields["resolution"], np.array(fields["origin"][:2]))

    def centres(self, shade: int) -> Array:
        cells = np.argwhere(self.shades == shade)[:, ::-1]
        return np.asarray((cells + 0.5) * self.cell_metres + self.origin)

    def at(self, places: Array) -> NDArray[np.uint8]:
        cells = np.floor((places - self.origin) / self.cell_metres).astype(int)[:, ::-1] + 1
        padded = np.pad(self.shades, 1, constant_values=205)
        return np.asarray(padded[tuple(np.clip(cells, 0, np.array(padded.shape) - 1).T)])


def grid_from_true_world(recording: Path, output: Path) -> Array:
    """The rigid motion in the plane that best lays the sensor's true path on the estimated one."""
    summary = json.loads((output / "summary.json").read_text())
    estimate = np.loadtxt(output / "trajectory.txt")
    poses = matrices(np.array([summary["dense"]["floor_from_world"]])) @ matrices(estimate[:, 1:])
    if summary["imu_used"]:
        mount = yaml.safe_load((recording / "calibration.yaml").read_text())["imu"]
        poses = poses @ np.linalg.inv(matrices(np.array([mount["camera_from_imu"]])))
    truth = np.loadtxt(Path(summary["configuration"]["input"]) / "groundtruth.txt")
    nearest = np.rint(np.interp(estimate[:, 0], truth[:, 0], np.arange(len(truth)))).astype(int)
    # A point ahead of each camera fixes the heading of a short path.
    marks = np.array([[0, 0, 0, 1], [0, 0, 2, 1]]).T
    ours, true = (
        (one @ marks)[:, :3].transpose(0, 2, 1).reshape(-1, 3) * [1, 1, 0]
        for one in (poses, matrices(truth[nearest, 1:]))
    )
    turn = Rotation.align_vectors(ours - ours.mean(0), true - true.mean(0))[0].as_matrix()
    shift = ours.mean(0) - turn @ true.mean(0)
    return np.asarray(np.column_stack([turn[:2, :2], shift[:2]]))


def shades_at(recording: Path, output: Path, places: Array) -> NDArray[np.uint8]:
    """Of the run's grid, at places of the true world."""
    motion = grid_from_true_world(recording, output)
    return Grid.read(output / "map.yaml").at(places @ motion[:, :2].T + motion[:, 2])


def is_called_free(recording: Path, output: Path, true_shade: int) -> NDArray[np.bool_]:
    """For each cell that has this shade in the true grid."""
    truth = Grid.read(recording / "world/occupancy.yaml")
    return np.asarray(shades_at(recording, output, truth.centres(true_shade)) == FREE)


def free_furniture(recording: Path, output: Path) -> float:
    """In square metres, without the rims, whose true cells a thing may only touch."""
    truth = Grid.read(recording / "world/occupancy.yaml")
    is_inside = binary_erosion(truth.shades == OCCUPIED)
    inside = replace(truth, shades=np.where(is_inside, OCCUPIED, FREE).astype(np.uint8))
    shades = shades_at(recording, output, inside.centres(OCCUPIED))
    return float(np.sum(shades == FREE) * truth.cell_metres**2)
