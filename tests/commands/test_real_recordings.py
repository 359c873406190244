"""Holds the accuracy on real recordings, with the default settings."""

import functools

import numpy as np
import pytest
from helpers import stillmap_json

CROWD = "rgbd_bonn_crowd"
OFFICE = "rgbd_dataset_freiburg1_rpy"


@pytest.fixture(scope="module")
def run(real_recording, tmp_path_factory):
    @functools.cache
    def run_once(name, *flags):
        out = tmp_path_factory.mktemp("out")
        return stillmap_json("run", real_recording(name), "-o", out, *flags), out

    return run_once


@pytest.mark.parametrize(
    ("name", "flags", "max_ate", "min_rate"),
    [
        (CROWD, (), 0.019, 0.99),
        (CROWD, ("--frames", "300:"), 0.025, 0.99),
        (CROWD, ("--frames", "620:"), 0.025, 0.99),
        (CROWD, ("--stride", "3"), 0.025, 0.99),
        (CROWD, ("--stride", "3", "--motion", "threshold"), 0.025, 0.99),
        (OFFICE, (), 0.021, 0.99),
    ],
)
def test_accuracy_and_memory(run, name, flags, max_ate, min_rate):
    summary, _ = run(name, *flags)
    assert summary["score"]["ate_rmse"] <= max_ate
    assert summary["score"]["tracking_rate"] >= min_rate
    assert summary["peak_memory_mb"] <= 200


def test_live_accuracy_in_the_crowd(run, real_recording):
    _, out = run(CROWD)
    truth = real_recording(CROWD) / "groundtruth.txt"
    score = stillmap_json("eval", truth, out / "trajectory_live.txt")
    assert score["ate_rmse"] <= 0.021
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


@pytest.mark.parametrize("name", [CROWD, OFFICE])
@pytest.mark.parametrize("threads", ["1", "2", "4"])
def test_results_are_the_same_bytes(run, name, threads):
    _, first = run(name)
    _, again = run(name, "--threads", threads)
    for file in ("trajectory.txt", "trajectory_live.txt", "frames.csv", "map.ply"):
        assert (first / file).read_bytes() == (again / file).read_bytes()
