"""`stillmap follow ros` drives the robot of `stillmap sim ros`."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist
from ros_client import LATCHED, ROOT, wait_until
from std_msgs.msg import String

MODELS = Path(os.environ.get("STILLMAP_SHARED") or ROOT.parent / "shared") / "models"
HALL = """
version: 1
base: guide
seed: 3
world: {clutter: off}
groups: {others: off, guide: {speed: 0.5 m/s, wait: 8 s}}
robots:
  robot:
    sensors: {camera: {size: [240, 180]}, imu: off, head_imu: off}
"""
ROBOT = (
    *("follow", "ros", "-o", "out", "--radius", 0.23, "--height", 1.2, "--max-speed", 0.8),
    *("--image-topic", "/robot/camera/color/image_raw", "--command-topic", "/robot/cmd_vel"),
    *("--depth-topic", "/robot/camera/depth/image_raw", "--odometry-topic", "/robot/odometry"),
    *("--scan-topic", "/robot/scanner/points"),
)


@pytest.mark.long
@pytest.mark.skipif(not MODELS.is_dir(), reason="skipped: no shared data")
def test_a_differential_robot_follows_and_is_stopped_at_the_end(start, client, tmp_path):
    (tmp_path / "hall.yaml").write_text(HALL)
    node = start(*ROBOT, "--segmenter", MODELS / "yolox_nano.onnx")
    targets = client.listen("/stillmap_follow/target", PoseStamped)
    states = client.listen("/stillmap_follow/state", String, LATCHED)
    commands = client.listen("/robot/cmd_vel", Twist)
    start("sim", "ros", "hall.yaml")
    truth = client.listen("/robot/ground_truth", PoseStamped)

    def place(message):
        return np.array([message.pose.position.x, message.pose.position.y])

    wait_until(lambda: truth and np.linalg.norm(place(truth[-1]) - place(truth[0])) > 2, 120)
    node.stop()
    wait_until(lambda: commands[-1] == Twist())
    np.testing.assert_allclose(place(targets[0]), [2, 0], atol=0.4)
    assert np.linalg.norm(place(targets[-1])) > 3
    assert {"steady", "follow"} <= {state.data for state in states}
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["outcome"] == "interrupted"
    assert summary["frames_with_target"] > 0.9 * summary["frames"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((), "set segmenter"),
        (("--segmenter", "none.onnx"), "none.onnx does not exist"),
        (("--segmenter", "none.onnx", "--target", "5"), "expected X,Y"),
    ],
)
def test_bad_parameters_are_refused(start, flags, cause):
    node = start(*ROBOT, *flags)
    assert node.process.wait(60) == 2
    node.wait_for(cause)
