"""Holds the median of five starts on the real recordings that are hard to track."""

import numpy as np
import pytest
from covariance_scores import THREE_SIGMAS, step_errors
from helpers import stillmap_json
from plyfile import PlyData
from sim_helpers import simulate

import stillmap

LONG = pytest.mark.long


def from_five_starts(recording, folder, first, *flags):
    return [
        stillmap_json("run", recording, "-o", folder / str(i), "--frames", f"{first + i}:", *flags)
        for i in range(5)
    ]


def median_of(summaries, key):
    return np.median([summary["score"][key] for summary in summaries])


@pytest.mark.parametrize(
    ("name", "flags", "min_rate", "max_ate"),
    [
        ("kitti_06_stereo", ("--stride", 3), 0.95, 0.15),
        ("tum_fr3_cabinet_sparse", (), 0.8, 0.05),
    ],
)
def test_long_steps_are_tracked(real_recording, tmp_path, name, flags, min_rate, max_ate):
    summaries = from_five_starts(real_recording(name), tmp_path, 0, *flags)
    assert median_of(summaries, "tracking_rate") >= min_rate
    assert median_of(summaries, "ate_rmse") <= max_ate
    assert median_of(summaries, "slips") == 0


@LONG
@pytest.mark.parametrize(("name", "loops"), [("avia_campus", 1), ("avia_building", 0)])
def test_a_narrow_lidar_never_jumps(real_recording, tmp_path, name, loops):
    summaries = from_five_starts(real_recording(name), tmp_path, 0)
    assert median_of(summaries, "tracking_rate") >= 0.98
    assert median_of(summaries, "ate_max") <= 0.3
    assert median_of(summaries, "slips") == 0
    assert np.median([summary["loops"] for summary in summaries]) >= loops


@LONG
def test_one_camera_keeps_its_scale_through_a_town(real_recording, tmp_path):
    summaries = from_five_starts(real_recording("kitti_00_small_mono"), tmp_path, 0)
    assert median_of(summaries, "tracking_rate") >= 0.99
    assert median_of(summaries, "ate_rmse") <= 5
    assert median_of(summaries, "slips") == 0
    assert PlyData.read(tmp_path / "0/map.ply")["vertex"].count > 5000


@LONG
@pytest.mark.parametrize(("first", "min_rate"), [(250, 0.95), (253, 0.95), (370, 0.95), (400, 0.9)])
def test_one_camera_over_a_floor_takes_no_travel_for_tilt(real_recording, out, first, min_rate):
    recording = real_recording("drone_floor_mono")
    score = stillmap_json("run", recording, "-o", out, "--frames", f"{first}:")["score"]
    assert score["tracking_rate"] >= min_rate
    assert score["ate_rmse"] <= 0.08
    assert score["slips"] == 0


@LONG
def test_one_camera_turns_an_offices_corners_and_closes_the_loop(real_recording, tmp_path):
    summaries = from_five_starts(real_recording("office_loop_mono"), tmp_path, 0)
    assert np.median([summary["tracked"] / summary["frames"] for summary in summaries]) >= 0.95
    assert np.median([summary["maps"] for summary in summaries]) == 1
    assert np.median([summary["loops"] for summary in summaries]) == 1


def assert_covariances_are_right(recording):
    errors, covariances = step_errors(stillmap.Recording(recording))
    for part in (slice(0, 3), slice(3, 6)):
        error, covariance = errors[:, part], covariances[:, part, part]
        squares = np.einsum("ni,nij,nj->n", error, np.linalg.inv(covariance), error)
        assert np.mean(squares < THREE_SIGMAS) >= 0.9
        stated = np.sqrt(np.trace(covariance, axis1=1, axis2=2))
        assert np.median(stated) < 3 * np.median(np.linalg.norm(error, axis=1))


@LONG
def test_covariances_hold_the_errors_of_a_shaking_hand(real_recording):
    assert_covariances_are_right(real_recording("rgbd_dataset_freiburg1_rpy"))


@LONG
def test_covariances_hold_the_errors_of_a_degraded_flight(tmp_path):
    stillmap_json("sim", "run", "d", "-o", tmp_path / "clean", "--seed", 1, "--duration", 15)
    stillmap_json("sim", "degrade", tmp_path / "clean", "-o", tmp_path / "noisy")
    assert_covariances_are_right(tmp_path / "noisy")


@LONG
def test_things_that_fly_past_do_not_turn_a_sound_pair(tmp_path, out):
    sensors = "robots: {drone: {sensors: {camera: {baseline: 0.1, depth: off}}}}"
    simulate(tmp_path / "f", f"base: f\nseed: 101\n{sensors}", "--duration", 6)
    summary = stillmap_json("run", tmp_path / "f", "-o", out, "--sensors", "stereo")
    assert not any("turned against" in warning for warning in summary["warnings"])
    assert summary["score"]["tracking_rate"] == 1
    assert summary["score"]["ate_rmse"] < 0.005
