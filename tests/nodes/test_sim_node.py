"""`stillmap sim ros`: a client drives the robot, while `stillmap ros` maps."""

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from node_helpers import ROVER, cells_at, links_in, points_in
from ros_client import LATCHED, matrix_of, pose_of, time_of, wait_until
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2
from tf2_msgs.msg import TFMessage

CAMERA = (
    "--image-topic",
    "/rover/camera/left/image_raw",
    "--depth-topic",
    "/rover/camera/depth/image_raw",
    "--odometry-topic",
    "/rover/wheels",
)
LIDAR = (
    "--lidar-topic",
    "/rover/lidar/points",
    "--imu-topic",
    "/rover/imu",
    "--odometry-topic",
    "/rover/wheels",
)


def true_pose(message):
    return matrix_of(message.pose.position, message.pose.orientation)


def steer(client, topic, command, truth, seconds):
    end = time_of(truth[-1]) + seconds * 10**9
    wait_until(lambda: client.send(topic, command) or time_of(truth[-1]) > end, pause=0.05)


def twist(forward, turn):
    command = Twist()
    command.linear.x, command.angular.z = forward, turn
    return command


@pytest.mark.parametrize("sensors", [CAMERA, LIDAR], ids=["camera", "lidar"])
def test_a_client_drives_the_robot_while_the_node_maps(start, client, scenario, sensors):
    node = start("ros", *sensors, "--map-period", 0.5, "--queue-size", 30, "--json")
    start("sim", "ros", scenario)
    answers = client.listen("/stillmap/odometry", Odometry)
    truth = client.listen("/rover/ground_truth", PoseStamped)
    client.offer({"/rover/cmd_vel": Twist})
    wait_until(lambda: answers and truth)
    start_from_world = np.linalg.inv(true_pose(truth[0]))
    np.testing.assert_allclose(start_from_world @ true_pose(truth[-1]), np.eye(4), atol=1e-3)
    answers.clear()

    steer(client, "/rover/cmd_vel", twist(0.4, 0.0), truth, 2.5)
    steer(client, "/rover/cmd_vel", twist(0.2, 0.5), truth, 2)
    transforms = client.listen("/tf", TFMessage)
    grids = client.listen("/map", OccupancyGrid, LATCHED)
    clouds = client.listen("/stillmap/points", PointCloud2, LATCHED)
    wait_until(lambda: grids and clouds and ("map", "rover/odom") in links_in(transforms[:]))
    tally = node.stop()
    assert tally["tracked"] == tally["processed"] > 20

    true_poses = {time_of(one): start_from_world @ true_pose(one) for one in truth[:]}
    matched = [answer for answer in answers if time_of(answer) in true_poses]
    assert len(matched) > 15
    for answer in matched:
        assert answer.child_frame_id == "rover/base_link"
        np.testing.assert_allclose(pose_of(answer), true_poses[time_of(answer)], atol=0.03)
    end = pose_of(matched[-1])
    assert end[0, 3] > 1
    assert np.arctan2(end[1, 0], end[0, 0]) > 0.7
    assert set(links_in(transforms)) == {("map", "rover/odom"), ("rover/odom", "rover/base_link")}

    points = points_in(clouds[-1])
    floor = points[np.abs(points[:, 2]) < 0.2]
    assert len(floor) > 500
    assert abs(np.median(floor[:, 2])) < 0.03
    is_near = np.linalg.norm(points[:, :2], axis=1) < 6
    walls = points[is_near & (points[:, 2] > 0.3) & (points[:, 2] < 1.2)]
    assert np.mean(cells_at(grids[-1], walls) == 100) > 0.9
    assert np.mean(cells_at(grids[-1], floor[np.linalg.norm(floor, axis=1) < 4]) == 0) > 0.6


def test_each_robot_has_a_namespace_and_stops_when_commands_do(start, client, tmp_path):
    second = "  second-one:\n    kind: omni\n    sensors: {wheels: {kind: odometry}}\n"
    (tmp_path / "two.yaml").write_text(ROVER.replace("rate: 10 Hz", "rate: 1 Hz") + second)
    simulator = start("sim", "ros", "two.yaml", "--json")
    clock = client.listen("/clock", Clock)
    first = client.listen("/rover/ground_truth", PoseStamped)
    truth = client.listen("/second_one/ground_truth", PoseStamped)
    wheels = client.listen("/second_one/wheels", Odometry)
    mounts = client.listen("/tf_static", TFMessage, LATCHED)
    client.offer({"/second_one/cmd_vel": TwistStamped})
    wait_until(lambda: truth and mounts)

    steer(client, "/second_one/cmd_vel", TwistStamped(twist=twist(0.0, 0.3)), truth, 1)
    assert wheels[-1].twist.twist.angular.z == pytest.approx(0.3, abs=0.02)
    client.send("/second_one/cmd_vel", TwistStamped(twist=twist(np.nan, 0.0)))
    simulator.wait_for("/second_one/cmd_vel: left out a command")
    wait_until(lambda: abs(wheels[-1].twist.twist.angular.z) < 1e-3)
    summary = simulator.stop()

    np.testing.assert_allclose(true_pose(first[-1]), true_pose(first[0]), atol=1e-3)
    assert ("rover/base_link", "rover/camera") in links_in(mounts)
    seconds = [one.clock.sec + one.clock.nanosec / 1e9 for one in clock]
    assert seconds == sorted(seconds)
    assert seconds[-1] == pytest.approx(summary["seconds"], abs=0.5)
    assert summary["speed"] <= 1.02
