"""The Python package, against the command line and on bad input."""

import dataclasses
import gc
import sys
import threading

import numpy as np
import pytest
from helpers import WALL_INTRINSICS, stillmap_json
from PIL import Image
from sim_helpers import SMALL_CROWD, files_of, pose_of, simulate, write_scenario
from tiny_models import outputs_for, write_model

import stillmap
from stillmap import _checks

LENS = [float(value) for value in WALL_INTRINSICS[1].split(",")]
IMAGE = np.zeros((240, 320, 3), np.uint8)
DEPTH = np.zeros((240, 320), np.uint16)


def track(messages, slam):
    estimates = [estimate for message in messages if (estimate := slam.add(message))]
    return estimates, slam.finish()


@pytest.fixture
def wall(recording):
    return list(stillmap.Recording(recording, intrinsics=LENS))


@pytest.mark.parametrize("sensors", ["rgbd", "rgbd,imu", "stereo,imu", "mono", "lidar,imu"])
def test_it_gives_the_same_bytes_and_score_as_the_command(crowd, tmp_path, sensors):
    if sensors == "mono":
        # One camera needs most of a second to start.
        crowd = tmp_path / "longer"
        simulate(crowd, SMALL_CROWD, "--duration", 2)
    summary = stillmap_json("run", crowd, "-o", tmp_path / "a", "--sensors", sensors)
    recording = stillmap.Recording(crowd, sensors=sensors)
    slam = stillmap.Slam(recording.calibration, autosave=tmp_path / "b/map.stillmap")
    estimates, result = track(recording, slam)
    result.trajectory.write(tmp_path / "b/trajectory.txt")
    result.live_trajectory.write(tmp_path / "b/trajectory_live.txt")
    for name in ("trajectory.txt", "trajectory_live.txt", "map.stillmap"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes(), name

    assert (recording.sensors, recording.frame_count) == (sensors, summary["frames"])
    poses = [one.world_from_sensor for one in estimates if one.state != "lost"]
    assert np.array_equal(poses, result.live_trajectory.world_from_sensor)
    assert estimates[-1].is_metric == (sensors != "mono")
    if "imu" not in sensors:
        score = stillmap.evaluate(recording.ground_truth(), result, align=summary["score"]["align"])
        for key, value in dataclasses.asdict(score).items():
            assert value == pytest.approx(summary["score"][key], rel=1e-6), key


def test_a_network_is_found_and_gives_the_commands_bytes(recording, wall, tmp_path):
    model = write_model(tmp_path / "tiny.onnx", outputs_for("masks", class_id=0))
    stillmap_json("run", recording, "-o", tmp_path, *WALL_INTRINSICS, "--segmenter", model)
    slam = stillmap.Slam(intrinsics=LENS, depth_scale=5000, segmenter=model)
    track(wall, slam)[1].trajectory.write(tmp_path / "own.txt")
    assert (tmp_path / "own.txt").read_bytes() == (tmp_path / "trajectory.txt").read_bytes()


def test_frames_are_the_files_pixels_and_outlive_their_recording(crowd):
    recording = stillmap.Recording(crowd, sensors="rgbd")
    frames = list(recording)
    truth = recording.ground_truth()
    del recording
    gc.collect()
    for name, pixels in (("rgb", frames[3].image), ("depth", frames[3].depth)):
        assert np.array_equal(pixels, Image.open(files_of(crowd, name)[3]))
        assert not pixels.flags.owndata
    index = list(truth.times_ns).index(frames[3].time_ns)
    np.testing.assert_allclose(truth.world_from_sensor[index], pose_of(crowd, 3), atol=1e-8)


def test_usual_layouts_are_not_copied_and_all_give_one_result(wall):
    def padded(image):
        return np.pad(image, [(2, 2), (3, 3)] + [(0, 0)] * (image.ndim - 2))[2:-2, 3:-3]

    layouts = [
        (np.asarray, np.asarray, True),
        (padded, padded, True),
        (lambda image: image[..., ::-1].copy()[..., ::-1], lambda depth: depth[..., None], True),
        (lambda image: np.dstack([image, image[..., 0]]), lambda one: one / np.float32(5000), True),
        (np.asfortranarray, lambda depth: depth[::-1].copy()[::-1], False),
    ]
    results = []
    for colour, depth, is_shared in layouts:
        frames = [stillmap.Frame(one.time_ns, colour(one.image), depth(one.depth)) for one in wall]
        first = frames[0]
        assert np.shares_memory(_checks.colour("", first.image)[0], first.image) == is_shared
        assert np.shares_memory(_checks.depth(first.depth)[0], first.depth) == is_shared
        slam = stillmap.Slam(
            intrinsics=LENS, depth_scale=5000 if first.depth.itemsize == 2 else None
        )
        results.append(track(frames, slam)[1].trajectory.world_from_sensor)
    assert len(results[0]) == len(wall)
    assert all(np.array_equal(result, results[0]) for result in results)


def test_other_threads_run_while_it_tracks(wall):
    slam = stillmap.Slam(intrinsics=LENS, depth_scale=5000)
    turns = []
    done = threading.Event()

    def count_turns():
        while not done.wait(1e-4):
            turns.append(None)

    other = threading.Thread(target=count_turns)
    other.start()
    # With so long an interval, only a call that lets go of the GIL gives the other a turn.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        before = len(turns)
        for frame in wall:
            slam._add_frame(frame.time_ns, frame)
        assert len(turns) > before
    finally:
        sys.setswitchinterval(interval)
        done.set()
        other.join()


def test_a_loop_in_time_warns_and_keeps_the_map(wall, caplog, tmp_path):
    slam = stillmap.Slam(intrinsics=LENS, depth_scale=5000)
    assert slam.map_points().shape == (0, 3)
    first = [slam.add(frame) for frame in wall]
    assert slam.motion().shape == (240, 320)
    np.testing.assert_allclose(slam.map_points()[:, 2], 1.5, atol=0.02)
    second, result = track(wall[5:], slam)
    assert "time went back" in caplog.text
    assert len(result.trajectory) == len(wall) - 5
    np.testing.assert_allclose(second[0].world_from_sensor, first[5].world_from_sensor, atol=0.003)
    slam.save_map(tmp_path / "map.stillmap")
    assert stillmap_json("info", tmp_path / "map.stillmap")["keyframes"] > 0


def test_a_damaged_frame_is_passed_over_by_name(recording, caplog):
    (recording / "rgb/4.png").write_bytes(b"broken")
    assert len(list(stillmap.Recording(recording, intrinsics=LENS))) == 11
    assert "4.png" in caplog.text


@pytest.mark.parametrize(
    ("message", "error", "words"),
    [
        (IMAGE, TypeError, "expected a Frame, a Scan"),
        (stillmap.Frame(1.5, IMAGE), TypeError, "time_ns must be an int of nanoseconds, not float"),
        (stillmap.Frame(10**19, IMAGE), ValueError, "beyond the limit"),
        (stillmap.Frame(0, None), TypeError, "image must be a NumPy array: uint8 of shape"),
        (stillmap.Frame(0, IMAGE / 255), TypeError, "image must be uint8 .* not float64"),
        (
            stillmap.Frame(0, IMAGE.T),
            ValueError,
            r"\(height, width, 3\).* not of shape \(3, 320, 240",
        ),
        (stillmap.Frame(0, IMAGE[:0]), ValueError, r"not of shape \(0, 320, 3\)"),
        (stillmap.Frame(0, IMAGE[:50]), ValueError, "under the limit of 96 pixels"),
        (
            stillmap.Frame(0, IMAGE, DEPTH / 1),
            TypeError,
            "depth must be uint16, or float32 .* float64",
        ),
        (stillmap.Frame(0, IMAGE, DEPTH.astype(">u2")), TypeError, "not >u2"),
        (stillmap.Frame(0, IMAGE, DEPTH.T), ValueError, "240x320 but the colour images 320x240"),
        (stillmap.Frame(0, IMAGE, DEPTH, IMAGE), ValueError, "not both"),
        (stillmap.Frame(0, IMAGE, right=IMAGE), ValueError, "no right camera"),
        (
            stillmap.Scan(0, np.ones((3, 9))),
            ValueError,
            r"points must have the shape \(N, 3\), not \(3, 9",
        ),
        (
            stillmap.Scan(0, np.ones((9, 3)), np.ones(8)),
            ValueError,
            r"intensities .* \(9,\), not \(8,",
        ),
        (stillmap.Scan(0, np.full((9, 3), "a")), TypeError, "points must be numbers"),
        (
            stillmap.ImuSample(0, [0, 0], [0, 0, 9]),
            ValueError,
            r"angular_velocity .* \(3,\), not \(2,",
        ),
        (stillmap.Odometry(0, 2 * np.eye(4)), ValueError, "not a rigid transform"),
    ],
)
def test_wrong_types_and_shapes_name_the_expected_ones(message, error, words, wall):
    slam = stillmap.Slam(intrinsics=LENS, depth_scale=5000)
    with pytest.raises(error, match=words):
        slam.add(message)
    assert slam.add(wall[0]).state == "tracked"


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: stillmap.Slam("none\udcff.yaml"), "none.*yaml"),
        (lambda: stillmap.Slam(body_box=[1, 1, 1, 0, 2, 2]), "body_box: expected the least"),
        (lambda: stillmap.Slam(intrinsics=np.eye(3)), r"intrinsics must have the shape \(N,\)"),
        (lambda: stillmap.Slam(threads=-1), "threads is -1"),
        (lambda: stillmap.Recording("none"), "none does not exist"),
        (lambda: stillmap.Recording(".", sensors="sonar"), "sensors: expected rgbd"),
        (lambda: stillmap.Simulation("crowd", seed=-1), "seed is -1"),
        (lambda: next(iter(stillmap.Camera("/dev/video99"))), "does not exist"),
        (lambda: stillmap.Trajectory([1, 1], [np.eye(4)] * 2).write("x"), "must rise"),
        (lambda: stillmap.Trajectory([1], [np.ones((4, 4))]).write("x"), "rigid transforms"),
        (lambda: stillmap.Trajectory([1, 2], [np.eye(4)]).write("x"), r"shape \(1,\), not \(2,\)"),
        (lambda: stillmap.evaluate(*[stillmap.Slam().finish().trajectory] * 2), "has no poses"),
    ],
)
def test_bad_arguments_are_input_errors(make, words):
    with pytest.raises(stillmap.InputError, match=words):
        make()


def test_stepping_the_simulator_gives_what_it_records_until_commanded(crowd, tmp_path):
    simulation = stillmap.Simulation(write_scenario(tmp_path / "crowd.yaml", SMALL_CROWD))
    frames = [one for one in simulation.advance(0.3) if isinstance(one, stillmap.Frame)]
    assert frames[3].sensor == "drone/camera"
    assert np.array_equal(frames[3].image, Image.open(files_of(crowd, "rgb")[3]))
    true_pose = simulation.true_pose("drone/camera", frames[3].time_ns)
    np.testing.assert_allclose(true_pose, pose_of(crowd, 3), atol=1e-5)

    simulation.command("drone", linear=(0, 0, 0.2))
    simulation.advance(0.6)
    before = simulation.true_pose("drone")
    simulation.advance(0.1)
    moved = (simulation.true_pose("drone") - before)[:3, 3]
    np.testing.assert_allclose(moved, [0, 0, 0.02], atol=0.002)
    assert simulation.time_ns == 10**9
    with pytest.raises(stillmap.InputError, match="It has drone/camera, drone/imu"):
        simulation.calibration("camera")
