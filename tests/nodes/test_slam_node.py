"""`stillmap ros`, fed by a client that uses rclpy's own messages."""

import json
import re
import struct
import subprocess
import time
import zlib

import numpy as np
import pytest
from nav_msgs.msg import Odometry
from nav_msgs.msg import Path as PathMessage
from node_helpers import (
    INTRINSICS,
    RGBD,
    RGBD_TOPICS,
    UPRIGHT_FROM_OPTICAL,
    call,
    frames_of,
    links_in,
    play_rgbd,
    send_rgbd,
    transform_of,
    true_motion,
)
from ros_client import (
    BEST_EFFORT,
    LATCHED,
    PROGRAM,
    image_of,
    info_of,
    pose_of,
    stamped,
    time_of,
    wait_until,
)
from sensor_msgs.msg import CameraInfo, CompressedImage, Image, Imu
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

import stillmap

CAMERA = "rover/camera"


def assert_follows_camera(drive, answers):
    for answer in answers:
        truth = true_motion(drive[0], CAMERA, 0, time_of(answer))
        np.testing.assert_allclose(pose_of(answer), UPRIGHT_FROM_OPTICAL @ truth, atol=0.02)


def test_a_camera_alone_gets_poses_frames_a_path_and_masks(start, client, drive):
    node = start("ros", *RGBD, "--json")
    answers = client.listen("/stillmap/odometry", Odometry)
    transforms = client.listen("/tf", TFMessage)
    masks = client.listen("/stillmap/motion", Image)
    paths = client.listen("/stillmap/path", PathMessage, LATCHED)
    client.offer(RGBD_TOPICS)
    frames = frames_of(drive)
    play_rgbd(client, frames, answers)
    states = client.listen("/stillmap/state", String, LATCHED)
    wait_until(lambda: states and len(transforms) == len(frames))
    count = len(frames)
    assert node.stop() == {
        "received": count,
        "processed": count,
        "tracked": count,
        "dropped": 0,
        "unpaired": 0,
    }
    assert "WARN" not in node.log

    assert [time_of(answer) for answer in answers] == [frame.time_ns for frame in frames]
    assert_follows_camera(drive, answers)
    last = answers[-1]
    assert (last.header.frame_id, last.child_frame_id) == ("map", "optical")
    assert np.linalg.eigvalsh(np.reshape(last.pose.covariance, (6, 6))).min() > 0
    step = true_motion(drive[0], CAMERA, frames[-2].time_ns, frames[-1].time_ns)
    assert last.twist.twist.linear.z == pytest.approx(10 * step[2, 3], abs=0.05)
    assert step[2, 3] > 0.02

    links = links_in(transforms)
    assert set(links) == {("map", "odom"), ("odom", "optical")}
    through = links["map", "odom"][time_of(last)] @ links["odom", "optical"][time_of(last)]
    np.testing.assert_allclose(through, pose_of(last), atol=1e-6)
    assert states[0].data == "tracked"
    assert (masks[-1].encoding, masks[-1].width, masks[-1].height) == ("mono8", 320, 240)
    assert paths[-1].header.frame_id == "map"
    assert paths[-1].poses[-1].pose.position.x > 0.6 * pose_of(last)[0, 3]


def test_saving_resetting_looping_and_localising(start, client, drive, tmp_path):
    frames = frames_of(drive)
    node = start(
        "ros", *RGBD, "--autosave", "auto.stillmap", "--ros-args", "-p", "save_path:=a/b.stillmap"
    )
    answers = client.listen("/stillmap/odometry", Odometry)
    client.offer(RGBD_TOPICS)
    assert "nothing has been mapped" in call(client, "/stillmap/save_map").message
    play_rgbd(client, frames, answers)
    play_rgbd(client, frames[15:20], answers)
    assert_follows_camera(drive, answers)
    node.wait_for("time went back")
    assert call(client, "/stillmap/save_map").success

    assert call(client, "/stillmap/reset").success
    play_rgbd(client, frames[25:26], answers)
    np.testing.assert_allclose(pose_of(answers[-1]), UPRIGHT_FROM_OPTICAL, atol=1e-9)
    node.stop()
    described = subprocess.check_output([PROGRAM, "info", tmp_path / "auto.stillmap", "--json"])
    assert json.loads(described)["keyframes"] == 1

    answers.clear()
    wait_until(lambda: client.node.count_subscribers("/rgb/image") == 0)
    start("ros", *RGBD, "--map", "a/b.stillmap", "--localize-only")
    client.offer(RGBD_TOPICS)
    play_rgbd(client, frames[20:], answers)
    assert_follows_camera(drive, answers)


def test_stereo_and_an_imu_are_placed_by_camera_info_and_tf(start, client, drive):
    simulation, messages = drive
    node = start(
        "ros",
        "--image-topic",
        "/left/image_rect",
        "--right-topic",
        "/right/image_rect",
        "--imu-topic",
        "/imu",
        "--no-publish-tf",
    )
    answers = client.listen("/stillmap/odometry", Odometry)
    kinds = {"image_rect": Image, "camera_info": CameraInfo}
    client.offer({f"/{side}/{name}": kinds[name] for side in ("left", "right") for name in kinds})
    client.offer({"/imu": Imu}, 1000)
    base_from_world = np.linalg.inv(simulation.true_pose("rover", 0))
    mounts = [
        transform_of("base_link", frame, base_from_world @ simulation.true_pose(name, 0))
        for frame, name in (("optical", CAMERA), ("imu", "rover/imu"))
    ]
    client.offer({"/tf_static": TFMessage}, LATCHED)
    client.send("/tf_static", TFMessage(transforms=[one.transforms[0] for one in mounts]))
    for sample in (one for one in messages if isinstance(one, stillmap.ImuSample)):
        imu = stamped(Imu(), sample.time_ns, "imu")
        for vector, values in (
            (imu.angular_velocity, sample.angular_velocity),
            (imu.linear_acceleration, sample.specific_force),
        ):
            vector.x, vector.y, vector.z = values
        client.send("/imu", imu)
    for i, frame in enumerate(frames_of(drive)):
        for side, image, baseline in (("left", frame.image, 0), ("right", frame.right, 0.1)):
            info = info_of(image, INTRINSICS, baseline)
            client.send(f"/{side}/camera_info", stamped(info, frame.time_ns, "optical"))
            client.send(f"/{side}/image_rect", stamped(image_of(image), frame.time_ns, "optical"))
        wait_until(lambda i=i: len(answers) > i)
    assert client.node.count_publishers("/tf") == 0
    node.stop()
    assert answers[-1].child_frame_id == "base_link"
    truth = true_motion(simulation, "rover", 0, time_of(answers[-1]))
    np.testing.assert_allclose(pose_of(answers[-1]), truth, atol=0.06)


def png_of(pixels):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    height, width = pixels.shape[:2]
    kind = (8, 2) if pixels.ndim == 3 else (16, 0)
    rows = b"".join(b"\0" + row.astype(row.dtype.newbyteorder(">")).tobytes() for row in pixels)
    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, *kind, 0, 0, 0)
    parts = map(chunk, (header, b"IDAT" + zlib.compress(rows, 1), b"IEND"))
    return b"\x89PNG\r\n\x1a\n" + b"".join(parts)


def test_compressed_images_without_a_frame_find_their_camera_info(start, client, drive):
    topics = "/rgb/image/compressed", "/depth/image/compressed"
    start("ros", "--image-topic", topics[0], "--depth-topic", topics[1], "--depth-scale", 5000)
    answers = client.listen("/stillmap/odometry", Odometry)
    client.offer({"/rgb/camera_info": CameraInfo} | dict.fromkeys(topics, CompressedImage))
    for i, frame in enumerate(frames_of(drive)[:5]):
        client.send("/rgb/camera_info", info_of(frame.image, INTRINSICS))
        for topic, pixels in zip(topics, (frame.image, frame.depth), strict=True):
            message = CompressedImage(format="png", data=png_of(pixels))
            client.send(topic, stamped(message, frame.time_ns, ""))
        wait_until(lambda i=i: len(answers) > i)
    assert answers[-1].child_frame_id == "camera"
    assert_follows_camera(drive, answers)


def test_overload_drops_frames_and_says_so(start, client, drive):
    node = start("ros", *RGBD, "--queue-size", 1, "--json")
    answers = client.listen("/stillmap/odometry", Odometry)
    client.offer(RGBD_TOPICS)
    frames = frames_of(drive)
    play_rgbd(client, frames[:1], answers)
    # Far apart and out of order, each of these costs a search of the map.
    for lap in range(1, 200):
        for i in range(8):
            send_rgbd(client, frames[7 * i % 30], (10 * lap + i) * 10**10)
        time.sleep(0.1)
        if "dropped" in node.log:
            break
    tally = node.stop()
    assert re.search(r"/rgb/image: dropped \d+ frames and processed \d+", node.log)
    assert tally["dropped"] > 0
    assert 0 <= tally["received"] - tally["processed"] - tally["dropped"] - tally["unpaired"] <= 2


def test_what_is_silent_or_missing_is_named(start, client, drive):
    node = start("ros", *RGBD[:2], "--depth-topic", "/wrong", "--imu-topic", "/depth/image")
    alone = start("ros", "--image-topic", "/depth/image", "--ros-args", "-r", "__node:=alone")
    client.offer(RGBD_TOPICS, wait=False)
    frame = frames_of(drive)[0]

    def has_said(command, words):
        has_said.time_ns += 10**8
        send_rgbd(client, frame, has_said.time_ns)
        return words in command.log

    has_said.time_ns = 0
    wait_until(
        lambda: has_said(alone, "waits for a calibrated CameraInfo on /depth/camera_info"),
        pause=0.1,
    )
    wait_until(lambda: has_said(node, "images have no partner on /wrong"), pause=0.1)
    node.wait_for("/wrong has been silent")
    assert re.search("no publisher. Topics that would fit: .*/depth/image, /rgb/image", node.log)
    node.wait_for("It carries sensor_msgs/msg/Image, but must be sensor_msgs/msg/Imu")


def test_best_effort_is_matched_and_our_profile_lets_large_images_through(start, client):
    node = start("ros", "--image-topic", "/image", "--intrinsics", "440,440,319.5,239.5", "--json")
    client.offer({"/image": Image}, BEST_EFFORT)
    (subscription,) = client.node.get_subscriptions_info_by_topic("/image")
    assert subscription.qos_profile.reliability.name == "BEST_EFFORT"
    image = image_of(np.zeros((480, 640, 3), np.uint8))
    for i in range(20):
        client.send("/image", stamped(image, i * 10**8, "optical"))
        time.sleep(0.1)
    assert node.stop()["received"] >= 18


def test_without_tf2_msgs_it_says_so_and_tracks(start, client, drive, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['tf2_msgs'] = None")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    node = start("ros", *RGBD)
    node.wait_for("tf2_msgs is not installed")
    answers = client.listen("/stillmap/odometry", Odometry)
    client.offer(RGBD_TOPICS)
    play_rgbd(client, frames_of(drive)[:5], answers)
    assert_follows_camera(drive, answers)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "set either image_topic or lidar_topic"),
        (("--image-topic", "a b"), "'a b' is not a valid name"),
        ((*RGBD, "--map", "none.stillmap"), "none.stillmap does not exist"),
        (
            (*RGBD, "--ros-args", "-p", "queue_size:=many"),
            "queue_size is 'many', but must be a whole",
        ),
        ((*RGBD, "--ros-args", "--params-file", "none.yaml"), "cannot start with these arguments"),
    ],
)
def test_bad_parameters_are_refused(start, flags, words):
    node = start("ros", *flags)
    assert node.process.wait(60) == 2
    assert words in node.log
    assert "Traceback" not in node.log
