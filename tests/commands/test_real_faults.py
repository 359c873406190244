"""Real recordings with a fault put in, on which a wrong pose or floor must not pass for right."""

import os
import shutil

import numpy as np
import pytest
from helpers import frame_states, stillmap, stillmap_json
from PIL import Image
from plyfile import PlyData
from scipy.spatial.transform import Rotation


def linked_copy(source, folder):
    return shutil.copytree(source, folder, copy_function=os.symlink)


def freeze(folder, begin, end):
    paths = sorted(folder.iterdir())
    for path in paths[begin + 1 : end]:
        path.unlink()
        path.symlink_to(paths[begin])


def test_steps_that_are_too_long_fail_without_a_score(real_recording, out):
    result = stillmap(
        "run", real_recording("kitti_00_small_mono"), "-o", out, "--stride", 25, status=1
    )
    assert "ATE" not in result.stdout
    states = frame_states(out)
    assert states.count("tracked") < len(states) / 2


@pytest.mark.parametrize(
    ("name", "streams", "begin", "end"),
    [
        ("kitti_06_stereo", ["image_0", "image_1"], 15, 25),
        ("kitti_06_stereo", ["image_1"], 15, 35),
        ("kitti_0005_lidar", ["velodyne"], 60, 80),
    ],
)
def test_a_frozen_sensor_gives_no_wrong_pose(real_recording, tmp_path, name, streams, begin, end):
    source = real_recording(name)
    stillmap("run", source, "-o", tmp_path / "clean")
    folder = linked_copy(source, tmp_path / name)
    for stream in streams:
        freeze(folder / stream, begin, end)
    assert "repeat" in stillmap("run", folder, "-o", tmp_path / "out").stderr
    if streams != ["image_1"]:
        assert "tracked" not in frame_states(tmp_path / "out")[begin + 1 : end]
    tracks = (tmp_path / run / "trajectory.txt" for run in ("clean", "out"))
    assert stillmap_json("eval", *tracks)["ate_rmse"] < 0.3


def knock_right_camera(folder, axis, degrees, first=0):
    lens = np.array([[707.09, 0, 601.89], [0, 707.09, 183.11], [0, 0, 1]])
    turn = Rotation.from_euler(axis, degrees, degrees=True).as_matrix()
    source_from_turned = lens @ turn.T @ np.linalg.inv(lens)
    for path in sorted((folder / "image_1").iterdir())[first:]:
        image = Image.open(path)
        terms = (source_from_turned / source_from_turned[2, 2]).ravel()[:8]
        turned = image.transform(image.size, Image.PERSPECTIVE, terms, Image.BICUBIC)
        path.unlink()
        turned.save(path, compress_level=1)


@pytest.mark.parametrize(("degrees", "first"), [(-1, 0), (0.3, 0), (0.5, 1), (0.5, 4)])
def test_a_pair_with_a_yaw_does_not_drive_off_on_false_depths(
    real_recording, tmp_path, out, degrees, first
):
    folder = linked_copy(real_recording("kitti_06_stereo"), tmp_path / "knocked")
    knock_right_camera(folder, "y", degrees)
    summary = stillmap_json("run", folder, "-o", out, "--frames", f"{first}:")
    assert summary["pair_rotation_degrees"] == pytest.approx([0, degrees, 0], abs=0.08)
    assert summary["score"]["tracking_rate"] == 1
    assert summary["score"]["slips"] == 0
    assert summary["score"]["ate_rmse"] < 0.15


def test_a_pair_that_is_knocked_on_the_way_is_followed_and_named(real_recording, tmp_path, out):
    folder = linked_copy(real_recording("kitti_06_stereo"), tmp_path / "knocked")
    knock_right_camera(folder, "x", 0.5, first=20)
    summary = stillmap_json("run", folder, "-o", out)
    assert summary["pair_rotation_degrees"] == pytest.approx([0.5, 0, 0], abs=0.05)
    assert "calibrated again" in summary["warnings"][-1]
    assert summary["score"]["tracking_rate"] == 1
    assert summary["score"]["ate_rmse"] < 0.053


def test_a_van_that_fills_a_narrow_lidars_view_does_not_hold_it_back(real_recording, tmp_path, out):
    folder = linked_copy(real_recording("kitti_0005_lidar"), tmp_path / "van")
    for path in (folder / "velodyne").iterdir():
        points = np.fromfile(path, "<f4").reshape(-1, 4)
        points = points[np.abs(points[:, 1]) < -0.7 * points[:, 0]]
        on_van = points[:, :3] * (-4 / points[:, :1])
        hits = (points[:, 0] < -4) & (np.abs(on_van[:, 1:]) < 1.3).all(axis=1)
        points[hits, :3] = on_van[hits]
        path.unlink()
        points.tofile(path)
    score = stillmap_json("run", folder, "-o", out)["score"]
    assert score["slips"] == 0
    assert score["tracking_rate"] > 0.95


def test_a_wall_is_not_the_floor_of_a_camera_on_its_side(real_recording, tmp_path, out):
    source = real_recording("rgbd_bonn_crowd")
    for kind in ("rgb", "depth"):
        (tmp_path / "side" / kind).mkdir(parents=True)
        rows = np.loadtxt(source / f"{kind}.txt", object)[:100:4]
        np.savetxt(tmp_path / f"side/{kind}.txt", rows, "%s")
        for name in rows[:, 1]:
            turned = Image.open(source / name).transpose(Image.Transpose.ROTATE_90)
            turned.save(tmp_path / "side" / name, compress_level=1)
    flags = ("--intrinsics", "542.6,542.8,237.8,323.4", "--depth-scale", 5000, "--dense")
    assert not stillmap_json("run", tmp_path / "side", "-o", out, *flags)["dense"]["floor_seen"]
    assert 254 not in np.asarray(Image.open(out / "map.pgm"))


@pytest.mark.parametrize("is_upright", [True, False])
def test_the_sky_is_not_the_floor_of_an_upturned_lidar(real_recording, tmp_path, out, is_upright):
    (tmp_path / "scans").mkdir()
    signs = np.float32([1, 1, 1, 1] if is_upright else [1, -1, -1, 1])
    for path in sorted((real_recording("kitti_0005_lidar") / "velodyne").iterdir())[:60]:
        (np.fromfile(path, "<f4").reshape(-1, 4) * signs).tofile(tmp_path / "scans" / path.name)
    summary = stillmap_json("run", tmp_path / "scans", "-o", out, "--dense")
    assert summary["dense"]["floor_seen"] == is_upright


def test_the_default_filter_spares_a_dark_room(real_recording, out):
    stillmap("run", real_recording("rs16_room"), "-o", out, "--save-motion")
    points = np.concatenate([PlyData.read(path)["vertex"].data for path in out.glob("motion/*")])
    assert np.mean((points["red"] == 255) & (points["green"] == 200)) < 0.005


@pytest.mark.parametrize("name", ["avia_campus", "avia_building", "vlp16_corridor"])
def test_the_default_filter_tracks_no_worse_than_none(real_recording, tmp_path, name):
    ours, off = (
        stillmap_json("run", real_recording(name), "-o", tmp_path / str(len(flags)), *flags)
        for flags in ((), ("--intensity-filter", "off"))
    )
    assert ours["tracked"] >= off["tracked"]
    if off["score"]:
        assert ours["score"]["ate_rmse"] <= off["score"]["ate_rmse"]


def test_a_sensors_own_drift_is_no_other_scale(real_recording, tmp_path):
    """Depths in this recording grow by 3% during its first seconds."""
    crowd = real_recording("rgbd_bonn_crowd")
    stillmap("run", crowd, "-o", tmp_path / "home", "--frames", "0:100")
    visit = "run", crowd, "-o", tmp_path / "out", "--map", tmp_path / "home/map.stillmap"
    flags = "--frames", "100:160"
    assert "scale" in stillmap(*visit, *flags, "--depth-scale", 4800, status=1).stderr
    assert stillmap_json(*visit, *flags)["map_extended"]
