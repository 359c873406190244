"""`stillmap explore ros` drives the robot of `stillmap sim ros`."""

import json
import signal

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import OccupancyGrid, Path
from node_helpers import cells_at, links_in
from ros_client import LATCHED, matrix_of, time_of, wait_until
from std_msgs.msg import Float64MultiArray, String
from tf2_msgs.msg import TFMessage

HOME = """
version: 1
base: house
seed: 4
world: {kind: home}
robots:
  robot:
    sensors: {camera: {size: [192, 108]}, imu: {rate: 100}, head_imu: {rate: 100}}
"""
ROBOT = (
    *("explore", "ros", "-o", "out", "--radius", 0.23, "--height", 1.2, "--max-turn-rate", 1),
    *("--image-topic", "/robot/camera/color/image_raw", "--command-topic", "/robot/cmd_vel"),
    *("--depth-topic", "/robot/camera/depth/image_raw", "--odometry-topic", "/robot/odometry"),
)
PANNING = (
    *("--platform", "y0", "--head-frame", "robot/head", "--pan-topic", "/robot/pan_vel"),
    *("--imu-topic", "/robot/imu", "--head-imu-topic", "/robot/head_imu", "--max-speed", 0.8),
    *("--scan-topic", "/robot/scanner/points"),
)


@pytest.fixture
def simulator(start, tmp_path):
    (tmp_path / "home.yaml").write_text(HOME)
    return start("sim", "ros", "home.yaml")


@pytest.mark.long
@pytest.mark.usefixtures("simulator")
def test_it_drives_a_robot_whose_camera_pans_and_places_it_in_its_map(start, client, tmp_path):
    truth = client.listen("/robot/ground_truth", PoseStamped)
    wait_until(lambda: truth)
    node = start(*ROBOT, *PANNING, "--json")
    commands = client.listen("/robot/cmd_vel", Twist)
    pans = client.listen("/robot/pan_vel", Float64MultiArray)
    states = client.listen("/stillmap_explore/state", String, LATCHED)
    routes = client.listen("/stillmap_explore/route", Path, LATCHED)
    grids = client.listen("/map", OccupancyGrid, LATCHED)

    def pose_at(index):
        first, one = (
            matrix_of(m.pose.position, m.pose.orientation) for m in (truth[0], truth[index])
        )
        return np.linalg.inv(first) @ one

    wait_until(lambda: np.linalg.norm(pose_at(-1)[:2, 3]) > 1.5)
    transforms = client.listen("/tf", TFMessage)
    wait_until(lambda: ("map", "robot/odom") in links_in(transforms[:]))
    node.stop()
    wait_until(lambda: commands[-1] == Twist() and not pans[-1].data[0])

    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["outcome"], summary["collisions"]) == ("interrupted", None)
    assert summary["tracked"] > 0.9 * summary["frames"]
    assert summary["area"] > 20
    assert {"looking_round", "touring"} <= {state.data for state in states}
    assert max(abs(command.linear.y) for command in commands) == 0
    assert max(abs(pan.data[0]) for pan in pans) > 0.3
    assert max(len(route.poses) for route in routes) > 1
    # The simulator's odometry is exact, and began where the map did.
    for correction in links_in(transforms[:])["map", "robot/odom"].values():
        np.testing.assert_allclose(correction, np.eye(4), atol=0.05)
    until = time_of(grids[-1])
    way = np.array(
        [pose_at(i)[:3, 3] for i in range(0, len(truth), 20) if time_of(truth[i]) < until]
    )
    assert np.all(cells_at(grids[-1], way) == 0)


def test_it_stops_the_robot_when_the_sensors_fall_silent(start, client, simulator):
    node = start(*ROBOT, "--duration", 5)
    commands = client.listen("/robot/cmd_vel", Twist)
    states = client.listen("/stillmap_explore/state", String, LATCHED)
    wait_until(lambda: states and commands and commands[-1].angular.z > 0.5)
    simulator.process.send_signal(signal.SIGSTOP)
    wait_until(lambda: states[-1].data == "waiting" and commands[-1] == Twist())
    simulator.process.send_signal(signal.SIGCONT)
    wait_until(lambda: commands[-1].angular.z > 0.5)
    assert node.process.wait(60) == 0
    assert "time_limit" in node.process.stdout.read()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--platform", "hh"), "set head_frame"),
        (("--platform", "drone"), "only in the simulator"),
        (("--method", "best"), "method best: expected one of full"),
        (("--max-speed", 9), "max_speed"),
        (("--depth-topic", ""), "set image_topic, depth_topic"),
    ],
)
def test_bad_parameters_are_refused(start, flags, cause):
    node = start(*ROBOT, *flags)
    assert node.process.wait(60) == 2
    node.wait_for(cause)


def test_it_says_what_it_waits_for(start):
    node = start(*ROBOT)
    node.wait_for("Exploration waits for images on /robot/camera/color/image_raw")
    node.process.send_signal(signal.SIGINT)
    assert node.process.wait(60) == 2
    node.wait_for("exploration never began")
