"""What a run says of its own track, and of the sensors that it takes."""

import json
import shutil

import numpy as np
import pytest
from helpers import WALL_FRAMES, frame_states, play_back_and_forth, stillmap, stillmap_json
from PIL import Image
from sim_helpers import simulate
from stored_helpers import copy_elsewhere, run_wall

ROVER = """
duration: 2 s
world: {kind: street}
robots:
  rover:
    kind: differential
    max_speed: 3 m/s
    drive: {mode: loop, speed: 2.5 m/s}
    sensors:
      camera: {kind: camera, rate: 2 Hz, size: [160, 120], depth: off, position: [0.1 m, 0, 0.8 m]}
      lidar: {kind: lidar_3d, beams: 450, position: [0, 0, 1 m]}
      imu: {kind: imu, rate: 200 Hz}
      odom: {kind: odometry}
"""


def test_maps_that_come_to_nothing_are_not_tracked_and_get_no_score(recording, out):
    play_back_and_forth(recording, WALL_FRAMES, rate=0.5)
    for i in range(WALL_FRAMES):
        blobs = np.random.default_rng(i).integers(0, 256, (40, 54, 3), np.uint8)
        wall = Image.fromarray(blobs).resize((320, 240), Image.Resampling.BICUBIC)
        wall.save(recording / f"rgb/{i}.png")
    result = run_wall(recording, out, status=1)
    assert "tracked" not in frame_states(out)[:-1]
    assert "ATE" not in result.stdout
    assert json.loads((out / "summary.json").read_text())["score"] is None


def test_getting_lost_and_ending_in_pieces_are_told(recording, out):
    shutil.copytree(copy_elsewhere(recording) / "rgb", recording / "other")
    Image.new("RGB", (320, 240), "grey").save(recording / "grey.png")
    Image.new("I;16", (320, 240)).save(recording / "none.png")
    walk = [abs(i % 22 - 11) for i in range(40)]
    colour = [f"rgb/{i}" for i in walk] + ["grey"] * 30 + [f"other/{i}" for i in walk[:25]]
    depth = ["none" if name == "grey" else "depth/0" for name in colour]
    for kind, names in (("rgb", colour), ("depth", depth)):
        rows = (f"{i / 25:.2f} {name}.png\n" for i, name in enumerate(names))
        (recording / f"{kind}.txt").write_text("".join(rows))
    result = run_wall(recording, out)
    lost, pieces = (result.stderr.index(words) for words in ("lost at 2.", "ends in 2 maps"))
    assert "the lens is covered" in result.stderr[lost:pieces]
    assert "In pieces" in result.stdout
    assert "ends in 2 maps" in " ".join(json.loads((out / "summary.json").read_text())["warnings"])


@pytest.fixture(scope="module")
def rover(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rover") / "rover"
    simulate(folder, ROVER, "--mcap")
    return folder


@pytest.mark.parametrize("is_bag", [False, True])
def test_a_lidar_is_taken_before_one_camera_which_is_named_as_unused(rover, out, is_bag):
    result = stillmap("run", next(rover.glob("*.mcap")) if is_bag else rover, "-o", out)
    summary = json.loads((out / "summary.json").read_text())
    assert summary["configuration"]["sensors"] == "lidar,imu"
    assert summary["tracked"] == summary["frames"] == 20
    assert summary["unused_sensors"]
    assert all(name in result.stderr for name in summary["unused_sensors"])


def test_an_imu_whose_gyroscope_rests_at_zero_is_an_imu(rover, out):
    bag = next(rover.glob("*.mcap"))
    assert stillmap_json("run", bag, "-o", out, "--sensors", "lidar,imu")["imu_used"]


def test_depth_is_taken_before_a_lidar_and_the_rest_is_named(crowd, out):
    summary = stillmap_json("run", crowd, "-o", out)
    assert summary["configuration"]["sensors"] == "rgbd,imu"
    assert "the right camera" in summary["unused_sensors"]
