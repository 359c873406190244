"""What we write opens in other libraries, and holds the same values."""

from collections import defaultdict

import numpy as np
import pytest
from bag_helpers import counts_of, frames_of, poses_from
from bag_writer import types_of
from evo.tools import file_interface
from helpers import WALL_INTRINSICS, read_mesh, stillmap_json
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from measures import matrices
from pypcd4 import PointCloud
from rosbags.highlevel import AnyReader
from sim_helpers import files_of, simulate

ROVER = """
base: s
seed: 3
duration: 0.6 s
truth: {masks: off, boxes: off}
robots:
  drone:
    kind: omni
    sensors:
      camera: {size: [320, 240], rate: 15 Hz, baseline: 0.1, position: [0.1, 0, 0.8]}
      3d-lidar: {kind: lidar_3d, beams: 100, rate: 5 Hz}
      odometry: {kind: odometry}
"""


def read_with_both(path):
    """Each topic's messages, by the file's own definitions. They must be ROS 2's."""
    with path.open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        assert reader.get_header().profile == "ros2"
        stored = [
            (channel.topic, message.log_time)
            for _, channel, message, _ in reader.iter_decoded_messages()
        ]
        assert reader.get_summary().statistics.message_count == len(stored)
    topics, seen = defaultdict(list), []
    with AnyReader([path]) as reader:
        for connection, time, data in reader.messages():
            topics[connection.topic].append(reader.deserialize(data, connection.msgtype))
            seen.append((connection.topic, time))
        for connection in reader.connections:
            assert reader.typestore.hash_rihs01(connection.msgtype) == types_of(False).hash_rihs01(
                connection.msgtype
            )
    assert sorted(seen) == sorted(stored)
    assert counts_of(path) == {topic: len(messages) for topic, messages in topics.items()}
    return topics


def pose_rows(messages):
    return matrices(
        np.array(
            [
                [
                    getattr(part, axis)
                    for part in (one.pose.position, one.pose.orientation)
                    for axis in "xyzw"
                    if hasattr(part, axis)
                ]
                for one in messages
            ]
        )
    )


def test_a_run_as_mcap_and_kitti(recording, out):
    stillmap_json("run", recording, "-o", out, *WALL_INTRINSICS, "--mcap", "--kitti", "--dense")
    expected = matrices(np.loadtxt(out / "trajectory.txt")[:, 1:])
    topics = read_with_both(out / "run.mcap")
    assert pose_rows(topics["/stillmap/pose"]) == pytest.approx(expected, abs=1e-6)
    assert pose_rows(topics["/stillmap/path"][0].poses) == pytest.approx(expected, abs=1e-6)
    points = topics["/stillmap/points"][0].data.view([("position", "f4", 3), ("bgra", "u1", 4)])
    vertices = read_mesh(out / "map.ply")[0]
    assert np.array_equal(points["position"], vertices["position"])
    assert np.array_equal(points["bgra"][:, 2::-1], vertices["colour"])
    for flags in ([], ["--estimate-topic", "/tf:stillmap.camera"]):
        assert (
            stillmap_json(
                "eval", out / "trajectory.txt", out / "run.mcap", "--align", "none", *flags
            )["ate_max"]
            < 1e-6
        )
    assert np.array(
        file_interface.read_kitti_poses_file(out / "trajectory_kitti.txt").poses_se3
    ) == pytest.approx(expected, abs=1e-6)


def test_kitti_rows_are_numbered_if_frames_are_left_out(recording, out):
    stillmap_json(
        "run", recording, "-o", out, *WALL_INTRINSICS, "--kitti", "--frames", "2:9", "--stride", 3
    )
    assert list(np.loadtxt(out / "trajectory_kitti.txt")[:, 0]) == [2, 5, 8]


@pytest.fixture(scope="module")
def rover(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rover") / "rover"
    simulate(folder, ROVER, "--mcap", "--kitti")
    return folder


def test_a_simulated_recording_as_mcap(rover):
    topics = read_with_both(rover / "recording.mcap")
    for topic, stream in (("left", "rgb"), ("right", "right"), ("depth", "depth")):
        for message, (time, pixels) in zip(
            topics[f"/drone/camera/{topic}/image_raw"], frames_of(rover, stream), strict=True
        ):
            assert message.header.stamp.nanosec == time
            found = (
                np.nan_to_num(message.data.view("f4") * 5000).round()
                if stream == "depth"
                else message.data
            )
            assert np.array_equal(found, pixels.ravel())
    scan = PointCloud.from_path(files_of(rover, "robots/drone/3d-lidar/scans")[1])
    assert topics["/drone/n3d_lidar/points"][1].data.view("f4").reshape(-1, 6)[
        :, :5
    ] == pytest.approx(scan.numpy(("x", "y", "z", "intensity", "time")), abs=1e-6)
    odometry = np.loadtxt(rover / "robots/drone/odometry.csv", delimiter=",", skiprows=1)
    assert pose_rows(one.pose for one in topics["/drone/odometry"]) == pytest.approx(
        matrices(odometry[:, 1:8]), abs=1e-6
    )
    for topic in ("/drone/camera/ground_truth", "/tf:world.drone/camera"):
        score = stillmap_json(
            "eval",
            rover / "groundtruth.txt",
            rover / "recording.mcap",
            "--estimate-topic",
            topic,
            "--align",
            "none",
        )
        assert score["ate_max"] < 1e-5
        assert score["ate_rot_rmse"] < 1e-3


@pytest.mark.parametrize("sensors", ["rgbd,imu", "stereo"])
def test_our_own_bag_runs_as_its_folder_does(rover, tmp_path, sensors):
    found, expected = (
        poses_from(source, tmp_path / name, "--sensors", sensors).splitlines()
        for source, name in ((rover / "recording.mcap", "a"), (rover, "b"))
    )
    assert np.loadtxt(found) == pytest.approx(np.loadtxt(expected), abs=1e-5)


def test_a_drone_with_two_imus_runs_from_its_bag_with_no_flag(tmp_path, out):
    simulate(tmp_path / "drone", ROVER.replace("kind: omni", "kind: drone"), "--mcap")
    found, expected = (
        poses_from(source, out).splitlines()
        for source in (tmp_path / "drone/recording.mcap", tmp_path / "drone")
    )
    assert np.loadtxt(found) == pytest.approx(np.loadtxt(expected), abs=1e-5)


def test_true_poses_in_kittis_format_have_a_row_for_each_frame(rover):
    poses = file_interface.read_kitti_poses_file(rover / "groundtruth_kitti.txt").poses_se3
    truth = np.loadtxt(rover / "groundtruth.txt")[::4][:9]
    assert np.array(poses) == pytest.approx(matrices(truth[:, 1:]), abs=1e-6)


def test_a_degraded_recording_has_its_own_exports_or_none(rover, out):
    stillmap_json("sim", "degrade", rover, "-o", out, "--drop", "50%")
    assert not (out / "recording.mcap").exists()
    assert not (out / "groundtruth_kitti.txt").exists()
    stillmap_json("sim", "degrade", rover, "-o", out, "--drop", "50%", "--mcap", "--kitti")
    assert len(np.loadtxt(out / "groundtruth_kitti.txt")) == len(files_of(out, "rgb"))
    assert (
        counts_of(out / "recording.mcap")["/drone/camera/left/image_raw"]
        == len(files_of(out, "rgb"))
        < 9
    )
