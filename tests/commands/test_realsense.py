"""RealSense Viewer's recordings, held against librealsense's own recorder and projection."""

import time

import numpy as np
import pyrealsense2 as rs
import pytest
from bag_helpers import our_frame
from bag_writer import open_bag
from helpers import refusal, stillmap_json
from scipy.spatial.transform import Rotation

SIZE, UNIT, FIRST_MILLISECOND = (320, 240), 0.00025, 1.7e12
COLOUR = np.random.default_rng(1).integers(0, 256, (240, 320, 3), np.uint8)
# A tilted wall, 1 to 2.5 m away.
DEPTH = np.add.outer(8 * np.arange(240), 4000 + 12 * np.arange(320)).astype(np.uint16)
TURN, MOVE = Rotation.from_rotvec([0.02, -0.04, 0.06]).as_matrix(), [0.059, 0.001, 0.002]


def lens(focal, model, coefficients):
    made = rs.intrinsics()
    made.width, made.height = SIZE
    made.fx, made.fy, made.ppx, made.ppy = focal, focal + 1, 161, 118
    made.model, made.coeffs = model, coefficients
    return made


DEPTH_LENS = lens(200, rs.distortion.brown_conrady, [0] * 5)
COLOUR_LENS = lens(290, rs.distortion.inverse_brown_conrady, [-0.055, 0.065, 0.0005, 0, -0.02])
COLOUR_FROM_DEPTH = rs.extrinsics()
COLOUR_FROM_DEPTH.rotation, COLOUR_FROM_DEPTH.translation = TURN.T.ravel().tolist(), MOVE


def record(path):
    device, streams = rs.software_device(), []
    for number, (kind, form, pixels, intrinsics) in enumerate(
        [
            (rs.stream.depth, rs.format.z16, DEPTH, DEPTH_LENS),
            (rs.stream.color, rs.format.rgb8, COLOUR, COLOUR_LENS),
        ]
    ):
        sensor, video = device.add_sensor(f"Sensor {number}"), rs.video_stream()
        video.type, video.fmt, video.uid, video.intrinsics = kind, form, number, intrinsics
        video.width, video.height, video.fps, video.bpp = *SIZE, 30, pixels.strides[1]
        streams.append((sensor, sensor.add_video_stream(video), pixels))
    streams[0][0].add_read_only_option(rs.option.depth_units, UNIT)
    streams[0][1].register_extrinsics_to(streams[1][1], COLOUR_FROM_DEPTH)
    recorder, queue = rs.recorder(str(path), device), rs.frame_queue(10)
    for sensor, profile, pixels in streams:
        sensor.open(profile)
        sensor.start(queue)
        frame = rs.software_video_frame()
        frame.pixels, frame.bpp, frame.stride = pixels, pixels.strides[1], pixels.strides[0]
        frame.timestamp, frame.domain = FIRST_MILLISECOND, rs.timestamp_domain.global_time
        frame.profile, frame.depth_units = profile.as_video_stream_profile(), UNIT
        sensor.on_video_frame(frame)
    # The recorder writes on a thread of its own, and drops what waits when it is stopped.
    time.sleep(1)
    for sensor, _, _ in streams:
        sensor.stop()
        sensor.close()
    del recorder


def write_as_ros2(path, unit=UNIT):
    """As the recorder of 2.58 does: notes in text, and the true stamps among the metadata."""
    with open_bag(path, "db3") as bag:

        def note(topic, text, at=0):
            bag.write(topic, "std_msgs/String", at - 7 * 10**9, data=text)

        if unit:
            note("/device_0/sensor_0/option/Depth_Units/value", f"{unit:f}")
        for stream, pixels, encoding, k, model, turn, move in (
            ("0/Depth_0", DEPTH, "16UC1", DEPTH_LENS, "Brown Conrady", np.eye(3), [0, 0, 0]),
            ("1/Color_0", COLOUR, "rgb8", COLOUR_LENS, "Inverse Brown Conrady", TURN, MOVE),
        ):
            name, arrival = f"/device_0/sensor_{stream}", 8 * 10**9 + len(encoding) * 10**8
            numbers = [",".join(map(str, v)) for v in (k.coeffs, turn.T.ravel(), move)]
            pinhole = f"fx={k.fx};ppx={k.ppx};fy={k.fy};ppy={k.ppy}"
            note(
                f"{name}/camera_info",
                f"width=320;height=240;{pinhole};model={model};coeffs={numbers[0]}",
            )
            note(f"{name}/tf/ref_0", f"rotation={numbers[1]};translation={numbers[2]}")
            note(
                f"{name}/image/metadata",
                f"Frame number=0;timestamp={FIRST_MILLISECOND:f};",
                arrival,
            )
            bag.image(f"{name}/image/data", arrival, pixels, encoding, stream[2:-2])


@pytest.mark.parametrize("write", [record, write_as_ros2])
def test_depth_lands_where_librealsense_projects_it(tmp_path, write):
    write(path := tmp_path / "a.bag")
    facts = stillmap_json("info", path)
    assert (facts["run"]["sensors"], facts["run"]["depth_scale"]) == ("rgbd", 4000)
    images = [stream for stream in facts["streams"] if stream["name"].endswith("image/data")]
    assert [stream["start"] for stream in images] == [FIRST_MILLISECOND / 1000] * 2
    colour, metres = our_frame(path)
    assert (colour == COLOUR).all()
    for x, y in np.random.default_rng(2).integers((80, 60), (230, 170), (50, 2)).tolist():
        point = rs.rs2_deproject_pixel_to_point(DEPTH_LENS, [x, y], DEPTH[y, x] * UNIT)
        point = rs.rs2_transform_point_to_point(COLOUR_FROM_DEPTH, point)
        u, v = np.round(rs.rs2_project_point_to_pixel(COLOUR_LENS, point)).astype(int)
        assert metres[v, u] == pytest.approx(point[2], abs=0.006)


def test_a_recording_that_lacks_its_depth_unit_asks_for_it(tmp_path, out):
    write_as_ros2(tmp_path / "a", unit=None)
    assert "--depth-scale" in refusal("run", tmp_path / "a", "-o", out)
