"""Real frames with their truth, to be stored as drivers and apps store them."""

import numpy as np
import yaml
from bag_writer import read_list
from evo.tools import file_interface
from helpers import stillmap_json
from PIL import Image

KITTI_LENS = [707.0912, 707.0912, 601.8873, 183.1104]
KITTI_BASELINE = 379.8145 / 707.0912
FR1_LENS = [517.3, 516.5, 318.6, 255.3]


def outcome(source, out, *flags):
    """The positions of a run, and the readings that it took."""
    summary = stillmap_json("run", source, "-o", out, "--threads", 1, *flags)
    assert summary["tracked"] >= 0.95 * summary["frames"]
    assumed = summary["configuration"]["assume"]
    for word in set(assumed) - set(flags):
        assert any(f"--assume {word}" in warning for warning in summary["warnings"])
    return np.loadtxt(out / "trajectory.txt")[:, 1:4], assumed


def kitti_pairs(folder, count=8):
    sides = [sorted((folder / f"image_{side}").iterdir()) for side in (0, 1)]
    return [[np.asarray(Image.open(side[i]).convert("L")) for side in sides] for i in range(count)]


def euroc_camera(folder, name, count=60):
    """Its lens, its pose in the body, and its first stamps and images."""
    sensor = yaml.safe_load(
        (folder / f"mav0/{name}/sensor.yaml").read_text().replace("%YAML:", "#")
    )
    rows = np.loadtxt(folder / f"mav0/{name}/data.csv", str, delimiter=",")[:count]
    images = [
        (int(time), np.asarray(Image.open(folder / f"mav0/{name}/data/{file}").convert("L")))
        for time, file in rows
    ]
    lens = [*sensor["intrinsics"], *sensor["distortion_coefficients"]]
    return lens, np.reshape(sensor["T_BS"]["data"], (4, 4)), images


def tum_frames(folder, count):
    """Stamps, colours, depths in metres, and true poses."""
    truth = file_interface.read_tum_trajectory_file(folder / "groundtruth.txt")
    depths = read_list(folder / "depth.txt")
    for time, (name,) in read_list(folder / "rgb.txt")[:count]:
        depth = min(depths, key=lambda row, time=time: abs(row[0] - time))[1][0]
        yield (
            time,
            np.asarray(Image.open(folder / name).convert("RGB")),
            np.asarray(Image.open(folder / depth)) / 5000,
            truth.poses_se3[np.abs(truth.timestamps - time / 1e9).argmin()],
        )


def in_units(metres, units_per_metre):
    return np.round(metres * units_per_metre).astype(np.uint16)


def seen_from(metres, lens, other_lens, right):
    """A depth image as another camera sees it, so many metres to the right."""
    rows, columns = np.nonzero(metres)
    z = metres[rows, columns]
    rays = (np.stack([columns, rows], 1) - lens[2:]) / lens[:2] - np.outer(1 / z, [right, 0])
    u, v = np.round(rays * other_lens[:2] + other_lens[2:]).astype(int).T
    nearest = np.full(metres.shape, np.inf)
    np.minimum.at(nearest, (v, u), z)
    return np.where(np.isfinite(nearest), nearest, 0)
