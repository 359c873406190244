"""Real recordings with a fault put in, on which a wrong pose or floor must not pass for right."""

import os
import shutil

import numpy as np
import pytest
from helpers import frame_states, stillmap, stillmap_json
from PIL import Image
from plyfile import PlyData


def linked_copy(source, folder):
    return shutil.copytree(source, folder, copy_function=os.symlink)


def freeze(folder, begin, end):
    paths = sorted(folder.iterdir())
    for path in paths[begin + 1 : end]:
        path.unlink()
        path.symlink_to(paths[begin])


@pytest.mark.parametrize(
    ("name", "flags"), [("kitti_06_stereo", ("--stride", 3)), ("tum_fr3_cabinet_sparse", ())]
)
def test_steps_that_are_too_long_fail_without_a_score(real_recording, out, name, flags):
    result = stillmap("run", real_recording(name), "-o", out, *flags, status=1)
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
