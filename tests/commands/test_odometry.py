"""A camera's odometry, from a file, a bag's topic and Python."""

import shutil

import numpy as np
import pytest
import yaml
from helpers import frame_states, refusal, stillmap, stillmap_json
from measures import matrices
from PIL import Image
from sim_helpers import simulate

import stillmap as package

ROVER = """
duration: 4 s
world: {kind: hall}
robots:
  rover:
    kind: differential
    drive: {mode: loop, speed: 0.5 m/s}
    sensors:
      camera: {kind: camera, rate: 10 Hz, size: [320, 240], position: [0.2, 0.1, 0.7],
               angles: [0, 10 deg, 30 deg]}
      wheels: {kind: odometry}
"""
WHEELS = "robots/rover/wheels.csv"
DARK = slice(15, 30)


@pytest.fixture(scope="module")
def rover(tmp_path_factory):
    folder = tmp_path_factory.mktemp("odometry") / "rover"
    simulate(folder, ROVER, "--mcap")
    return folder


@pytest.fixture(scope="module")
def blinded(rover):
    folder = shutil.copytree(rover, rover.with_name("blinded"))
    for stream, mode in (("rgb", "RGB"), ("depth", "I;16")):
        for path in sorted((folder / stream).iterdir())[DARK]:
            Image.new(mode, (320, 240)).save(path)
    return folder


def test_it_carries_the_pose_through_a_blackout(blinded, out):
    stillmap("run", blinded, "-o", out / "alone")
    assert "lost" in frame_states(out / "alone")[DARK]

    assert stillmap_json("run", blinded, "-o", out, "--odometry", blinded / WHEELS)["maps"] == 1
    states = frame_states(out)
    assert set(states[DARK]) == {"predicted"}
    assert set(states[: DARK.start] + states[DARK.stop :]) == {"tracked"}
    live, truth = np.loadtxt(out / "trajectory_live.txt"), np.loadtxt(blinded / "groundtruth.txt")
    truth = matrices(truth[np.searchsorted(truth[:, 0], live[:, 0] - 1e-4), 1:])
    assert live[:, 1:4] == pytest.approx((np.linalg.inv(truth[0]) @ truth)[:, :3, 3], abs=0.02)


def test_a_bags_topic_is_placed_by_tf(rover, out):
    flags = ("--odometry", "/rover/wheels")
    placed = stillmap_json("info", rover / "recording.mcap", *flags)["run"]
    assert "/rover/wheels" not in placed["unused_sensors"]
    summary = stillmap_json("run", rover / "recording.mcap", "-o", out, *flags)
    assert summary["tracked"] == summary["frames"]
    assert summary["score"]["ate_rmse"] < 0.01


def test_python_gives_the_commands_poses(blinded, out):
    stillmap("run", blinded, "-o", out, "--odometry", blinded / WHEELS)
    recording = package.Recording(blinded, odometry=blinded / WHEELS)
    slam = package.Slam(recording.calibration)
    for message in recording:
        slam.add(message)
    slam.finish().trajectory.write(out / "python.txt")
    assert (out / "python.txt").read_bytes() == (out / "trajectory.txt").read_bytes()


def test_it_is_refused_without_a_scale_or_without_extrinsics(rover, out, tmp_path):
    flags = ("run", rover, "-o", out, "--odometry", rover / WHEELS)
    assert "needs a sensor with a scale" in refusal(*flags, "--sensors", "mono")
    calibration = yaml.safe_load((rover / "calibration.yaml").read_text())
    del calibration["base"]
    (tmp_path / "camera.yaml").write_text(yaml.safe_dump(calibration))
    assert "camera_from_base" in refusal(*flags, "--calib", tmp_path / "camera.yaml")
