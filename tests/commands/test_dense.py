"""`run --dense` on a simulated crowd, against the simulator's truth."""

import json

import numpy as np
import pytest
from helpers import WALL_INTRINSICS, read_mesh, stillmap, stillmap_json
from PIL import Image
from scipy.ndimage import binary_dilation, binary_erosion
from scipy.spatial.transform import Rotation
from sim_helpers import simulate

SCENARIO = """
base: crowd
seed: 8
duration: 8 s
groups: {people: {count: 6}}
truth: {masks: off, boxes: off}
robots: {drone: {sensors: {camera: {size: [320, 240], rate: 15 Hz}}}}
"""


@pytest.fixture(scope="module")
def hall(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dense")
    simulate(folder / "hall", SCENARIO)
    # Without the IMU, the world is the first camera.
    flags = ("--dense", "--sensors", "rgbd")
    summary = stillmap_json("run", folder / "hall", "-o", folder / "out", *flags)
    return folder / "hall", folder / "out", summary


def moved_by(pose, points):
    return Rotation.from_quat(pose[3:]).apply(points) + pose[:3]


def read_grid(path):
    """As map_server would: the shades with y going up, the size of a cell, and the origin."""
    fields = dict(line.split(": ") for line in path.read_text().splitlines())
    shades = np.asarray(Image.open(path.with_name(fields["image"])))[::-1]
    return shades, float(fields["resolution"]), np.array(json.loads(fields["origin"])[:2])


def test_the_mesh_is_well_formed_and_the_floor_is_level(hall):
    recording, out, summary = hall
    vertices, faces = read_mesh(out / "map.ply")
    assert (len(vertices), len(faces)) == (
        summary["dense"]["vertices"],
        summary["dense"]["triangles"],
    )
    assert set(faces["sides"]) == {3}
    assert len(np.unique(faces["corners"])) == faces["corners"].max() + 1 == len(vertices)
    points = vertices["position"].astype(float)
    true_heights = moved_by(np.loadtxt(recording / "groundtruth.txt")[0, 1:], points)[:, 2]
    assert moved_by(summary["dense"]["floor_from_world"], points)[:, 2] == pytest.approx(
        true_heights, abs=0.05
    )


def test_the_grid_has_the_walls_and_none_of_the_people(hall):
    recording, out, summary = hall
    shades, size, origin = read_grid(out / "map.yaml")
    truth, true_size, true_origin = read_grid(recording / "world/occupancy.yaml")
    floor = np.array(summary["dense"]["floor_from_world"])

    def true_cells(shade):
        places = (np.argwhere(shades == shade)[:, ::-1] + 0.5) * size + origin
        in_world = (
            Rotation.from_quat(floor[3:]).inv().apply(np.pad(places, [(0, 0), (0, 1)]) - floor[:3])
        )
        true = moved_by(np.loadtxt(recording / "groundtruth.txt")[0, 1:], in_world)[:, :2]
        cells = ((true - true_origin) / true_size).astype(int)[:, ::-1]
        return tuple(np.clip(cells, 0, np.array(truth.shape) - 1).T)

    assert np.sum(shades == 0) > 100
    assert np.sum(shades == 254) > 2000
    assert binary_dilation(truth != 254, iterations=3)[true_cells(0)].mean() > 0.98
    assert binary_erosion(truth != 254)[true_cells(254)].mean() < 0.02


def test_it_warns_when_there_is_no_floor(recording, out):
    result = stillmap("run", recording, "-o", out, *WALL_INTRINSICS, "--dense")
    assert "no floor was seen" in result.stderr
    assert read_mesh(out / "map.ply")[0]["position"][:, 2] == pytest.approx(1.5, abs=0.01)
