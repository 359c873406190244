"""Holds the accuracy on real recordings, with the default settings."""

import functools

import numpy as np
import pytest
from evo.core.geometry import umeyama_alignment
from helpers import frame_states, read_mesh, stillmap_json
from PIL import Image
from scipy.ndimage import minimum_filter

CROWD = "rgbd_bonn_crowd"
OFFICE = "rgbd_dataset_freiburg1_rpy"
ROAD = "kitti_06_stereo"
HALL = "euroc_mh01_stereo"
FLIGHT = "euroc_mh05_mono"
DRIVE = "kitti_0005_lidar"


@pytest.fixture(scope="module")
def run(real_recording, tmp_path_factory):
    @functools.cache
    def run_once(name, *flags, threads=2):
        out = tmp_path_factory.mktemp("out")
        command = "run", real_recording(name), "-o", out, "--threads", threads
        return stillmap_json(*command, *flags), out

    return run_once


# The bounds lie about 15% above what is measured, which other processors' rounding stays within.
@pytest.mark.parametrize(
    ("name", "flags", "max_ate", "min_rate", "max_megabytes"),
    [
        (CROWD, (), 0.0091, 0.995, 75),
        (CROWD, ("--frames", "300:"), 0.0079, 0.995, 75),
        (CROWD, ("--frames", "620:"), 0.0083, 0.99, 75),
        (CROWD, ("--stride", "3"), 0.0084, 0.99, 75),
        (CROWD, ("--stride", "3", "--motion", "threshold"), 0.0085, 0.99, 75),
        (OFFICE, (), 0.007, 0.995, 100),
        (ROAD, (), 0.031, 1, 100),
        (HALL, (), 0.0045, 1, 110),
        (HALL, ("--sensors", "stereo"), 0.0045, 1, 110),
        (FLIGHT, ("--sensors", "mono"), 0.04, 0.95, 120),
        (FLIGHT, (), 0.094, 0.95, 120),
        (DRIVE, (), 0.81, 1, 90),
    ],
)
def test_accuracy_and_memory(run, name, flags, max_ate, min_rate, max_megabytes):
    summary, _ = run(name, *flags)
    assert summary["score"]["ate_rmse"] <= max_ate
    assert summary["score"]["tracking_rate"] >= min_rate
    assert summary["peak_memory_mb"] <= max_megabytes


def test_the_lidar_is_as_steady_as_its_peer_from_scan_to_scan(run):
    summary, _ = run(DRIVE)
    assert summary["score"]["rpe_trans_rmse"] <= 0.036


def test_the_imu_gives_a_single_camera_its_scale(run, real_recording):
    _, out = run(FLIGHT)
    truth = real_recording(FLIGHT) / "mav0/state_groundtruth_estimate0/data.csv"
    score = stillmap_json("eval", truth, out / "trajectory.txt", "--align", "sim3")
    assert score["scale"] == pytest.approx(1, abs=0.03)


def test_live_accuracy_in_the_crowd(run, real_recording):
    _, out = run(CROWD)
    truth = real_recording(CROWD) / "groundtruth.txt"
    score = stillmap_json("eval", truth, out / "trajectory_live.txt")
    assert score["ate_rmse"] <= 0.0105
    assert score["tracking_rate"] >= 0.99


def test_sees_motion_once_people_enter_and_little_in_the_office(run):
    def moving_shares(name):
        _, out = run(name)
        return np.loadtxt(out / "frames.csv", delimiter=",", skiprows=1, usecols=4)

    crowd = moving_shares(CROWD)
    assert crowd[:200].mean() < 0.005
    assert 0.2 < crowd[250:850].mean() < 0.45
    assert moving_shares(OFFICE).mean() < 0.02


def test_motion_handling_costs_little_where_nothing_moves(run):
    with_motion, _ = run(OFFICE)
    without, _ = run(OFFICE, "--motion", "off")
    assert with_motion["score"]["ate_rmse"] < 1.05 * without["score"]["ate_rmse"]


@pytest.mark.parametrize(
    ("name", "threads"),
    [(CROWD, 1), (OFFICE, 4), (ROAD, 1), (HALL, 4), (FLIGHT, 1), (DRIVE, 1)],
)
def test_results_are_the_same_bytes(run, name, threads):
    _, first = run(name)
    _, again = run(name, threads=threads)
    for file in ("trajectory.txt", "trajectory_live.txt", "frames.csv", "map.ply", "map.stillmap"):
        assert (first / file).read_bytes() == (again / file).read_bytes()


def test_a_map_of_the_empty_room_localises_the_crowd(run, real_recording):
    _, mapped = run(CROWD, "--frames", "0:200")
    _, later = run(CROWD, "--frames", "200:", "--map", mapped / "map.stillmap", "--localize-only")
    estimate = np.vstack(
        [np.loadtxt(mapped / "trajectory.txt"), np.loadtxt(later / "trajectory_live.txt")]
    )
    truth = np.loadtxt(real_recording(CROWD) / "groundtruth.txt")
    true = np.array([np.interp(estimate[:, 0], truth[:, 0], truth[:, axis]) for axis in (1, 2, 3)])
    turn, shift, _ = umeyama_alignment(estimate[:, 1:4].T, true)
    errors = np.linalg.norm(turn @ estimate[:, 1:4].T + shift[:, None] - true, axis=0)
    states = np.array(frame_states(later))
    is_tracked = states[states != "lost"] == "tracked"
    assert np.sum((errors[-len(is_tracked) :] < 0.05) & is_tracked) >= 0.95 * len(states)


@pytest.mark.parametrize("start", [150, 400, 600])
def test_tracking_resumes_after_two_black_seconds(real_recording, tmp_path, start):
    source = real_recording(CROWD)
    folder = tmp_path / CROWD
    folder.mkdir()
    (folder / "groundtruth.txt").symlink_to(source / "groundtruth.txt")
    times = np.loadtxt(source / "rgb.txt", usecols=0)
    for kind, mode in (("rgb", "RGB"), ("depth", "I;16")):
        (folder / kind).symlink_to(source / kind)
        Image.new(mode, (640, 480)).save(folder / f"{kind}.png")
        rows = np.loadtxt(source / f"{kind}.txt", object)
        since = rows[:, 0].astype(float) - times[start] + 0.016
        rows[(since >= 0) & (since < 2), 1] = f"{kind}.png"
        np.savetxt(folder / f"{kind}.txt", rows, "%s")
    summary = stillmap_json(
        "run", folder, "-o", tmp_path, "--frames", f"{start - 100}:{start + 100}"
    )
    states = frame_states(tmp_path)
    assert "tracked" not in states[103:157]
    assert "tracked" in states[157:165]
    assert summary["maps"] == 1
    assert summary["score"]["ate_rmse"] < 0.011


def test_the_dense_crowd_has_nothing_where_the_empty_room_was_free(run, real_recording):
    summary, out = run(CROWD, "--dense")
    points = read_mesh(out / "map.ply")[0]["position"]
    # The first camera is the world, and saw no one.
    folder = real_recording(CROWD)
    depth = np.asarray(Image.open(folder / np.loadtxt(folder / "depth.txt", object)[0, 1])) / 5000
    intrinsics = summary["configuration"]["intrinsics"]
    pixels = np.rint(points[:, :2] / points[:, 2:] * intrinsics[:2] + intrinsics[2:4]).astype(int)
    in_view = ((pixels >= 0) & (pixels < (640, 480))).all(axis=1)
    free_up_to = minimum_filter(depth, 15)[pixels[in_view, 1], pixels[in_view, 0]]
    assert np.count_nonzero(free_up_to) > 10_000
    assert np.sum(points[in_view, 2] < free_up_to - 0.25) < 20


def test_a_network_in_the_crowd_finds_each_office_chair_once(run, shared_data):
    model = shared_data.parent / "models/yolo11n-seg.onnx"
    summary, out = run(CROWD, "--segmenter", model, "--objects")
    assert summary["score"]["ate_rmse"] <= 0.0088
    assert summary["score"]["tracking_rate"] >= 0.99
    assert summary["labelled"] < summary["frames"] / 8
    objects = stillmap_json("objects", out / "map.stillmap")["objects"]
    grey, black = (np.array(entry["position"]) for entry in objects if entry["class"] == "chair")
    assert 1.5 < np.linalg.norm(grey - black) < 2.5
