"""Holds the covariances of live poses against the errors of their steps over half a second."""

import argparse
import sys
from pathlib import Path

import numpy as np
from measures import ROOT, Array
from scipy.spatial.transform import Rotation, Slerp

sys.path.append(str(ROOT / "build/python"))
import stillmap

STEP_SECONDS = 0.5
# 99.7% of chi-squared with three degrees of freedom.
THREE_SIGMAS = 14.16


def step_errors(recording: stillmap.Recording) -> tuple[Array, Array]:
    """Of position and rotation, and their covariances."""
    slam = stillmap.Slam(recording.calibration)
    truth = recording.ground_truth()
    if truth is None:
        raise SystemExit("the recording has no ground truth")
    first, last = truth.times_ns[[0, -1]]
    kept = [one for one in map(slam.add, recording) if one and one.state == "tracked"]
    kept = [one for one in kept if first <= one.time_ns <= last]
    poses = np.array([one.world_from_sensor for one in kept])
    covariances = np.array([one.covariance for one in kept])
    times = (np.array([one.time_ns for one in kept]) - first) / 1e9
    true_times, true_poses = (truth.times_ns - first) / 1e9, truth.world_from_sensor
    true_turns = Slerp(true_times, Rotation.from_matrix(true_poses[:, :3, :3]))(times)
    true_places = np.transpose([np.interp(times, true_times, x) for x in true_poses[:, :3, 3].T])

    ends = np.searchsorted(times, times + STEP_SECONDS)
    a = np.flatnonzero(ends < len(times))
    b = ends[a]
    turns = Rotation.from_matrix(poses[:, :3, :3])
    moves = poses[b, :3, 3] - poses[a, :3, 3]
    world_from_truth = turns[a] * true_turns[a].inv()
    errors = np.hstack(
        [
            moves - world_from_truth.apply(true_places[b] - true_places[a]),
            (turns[b] * (world_from_truth * true_turns[b]).inv()).as_rotvec(),
        ]
    )
    carry = np.tile(np.eye(6), (len(a), 1, 1))
    carry[:, :3, 3:] = np.cross(moves[:, None], np.eye(3))
    return errors, covariances[b] + carry @ covariances[a] @ carry.swapaxes(1, 2)


def describe(errors: Array, covariances: Array, unit: float) -> str:
    actual = np.median(np.linalg.norm(errors, axis=1))
    stated = np.median(np.sqrt(np.trace(covariances, axis1=1, axis2=2)))
    squares = np.einsum("ni,nij,nj->n", errors, np.linalg.inv(covariances), errors)
    return f"{unit * actual:.2g} | {unit * stated:.2g} | {np.mean(squares < THREE_SIGMAS):.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", nargs="+", metavar="RECORDING[:SENSORS]")
    print(
        "| Recording | Sensors | Error, mm | Stated | Within | Error, degrees | Stated | Within |"
    )
    print("|---" * 8 + "|")
    for name in parser.parse_args().recordings:
        path, _, sensors = name.partition(":")
        recording = stillmap.Recording(path, sensors=sensors)
        errors, covariances = step_errors(recording)
        position = describe(errors[:, :3], covariances[:, :3, :3], 1000)
        rotation = describe(errors[:, 3:], covariances[:, 3:, 3:], 180 / np.pi)
        print(f"| {Path(path).name} | {recording.sensors} | {position} | {rotation} |", flush=True)


if __name__ == "__main__":
    main()
