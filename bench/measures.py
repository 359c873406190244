"""Runs the program, and holds its results against a simulated recording's truth."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = Path(os.environ.get("STILLMAP_PROGRAM") or ROOT / "build/bin/stillmap")
Array = NDArray[np.float64]
Summary = dict[str, Any]

# A closure that is further off has joined two places, or one place wrongly.
FALSE_CLOSURE_METRES = 0.15
# Two voxels, and the gaps between the samples of the true surfaces.
OFF_SURFACE_METRES = 0.07
SAMPLES_PER_SQUARE_METRE = 2000


def stillmap(*arguments: str | Path) -> Summary:
    command = [str(PROGRAM), *map(str, arguments), "--json"]
    result = subprocess.run(command, check=False, capture_output=True, text=True)
    if not result.stdout:
        raise SystemExit(result.stderr)
    summary: Summary = json.loads(result.stdout)
    return summary


def yardstick(recording: Path) -> float:
    """In seconds, on a recording's frames."""
    command = [str(PROGRAM.with_name("pipeline_bench")), "--yardstick", str(recording)]
    return float(subprocess.check_output(command)) / 1000


def render(
    preset: str, seed: int, changes: str, recording: Path, *flags: str | Path, labels: bool = False
) -> Summary:
    """With masks and boxes only if `labels`. A recording that is there already is kept."""
    recording.parent.mkdir(parents=True, exist_ok=True)
    scenario = recording.parent / f"{recording.name}.yaml"
    truth = f"truth: {{masks: {str(labels).lower()}, boxes: {str(labels).lower()}}}"
    lines = ["version: 1", f"base: {preset}", f"seed: {seed}", truth]
    scenario.write_text("\n".join([*lines, changes]))
    return stillmap("sim", "run", scenario, "-o", recording, *flags)


def matrices(rows: Array) -> Array:
    """From rows of x, y, z, qx, qy, qz, qw."""
    poses = np.tile(np.eye(4), (len(rows), 1, 1))
    poses[:, :3, :3] = Rotation.from_quat(rows[:, 3:]).as_matrix()
    poses[:, :3, 3] = rows[:, :3]
    return poses


def true_poses(recording: Path, times: Array) -> Array:
    truth = np.loadtxt(recording / "groundtruth.txt")
    nearest = np.rint(np.interp(times, truth[:, 0], np.arange(len(truth)))).astype(int)
    return matrices(truth[nearest, 1:])


def false_closures(recording: Path, summary: Summary) -> int:
    count = 0
    for closure in summary["closures"]:
        times = np.array([closure["keyframe_time"], closure["time"]])
        keyframe, camera = true_poses(recording, times)
        claimed = matrices(np.array([closure["keyframe_from_camera"]]))[0]
        error = np.linalg.inv(camera) @ keyframe @ claimed
        count += bool(np.linalg.norm(error[:3, 3]) > FALSE_CLOSURE_METRES)
    return count


def read_vertices(path: Path) -> Array:
    header, body = path.read_bytes().split(b"end_header\n", 1)
    count = int(header.split(b"element vertex ")[1].split()[0])
    vertices = np.frombuffer(body, [("place", "<f4", 3), ("colour", "u1", 3)], count)
    return vertices["place"].astype(float)


def in_true_world(recording: Path, output: Path, points: Array) -> Array:
    """Aligns by a point ahead of each camera too, which fixes the roll about a straight path."""
    estimate = np.loadtxt(output / "trajectory.txt")
    marks = np.array([[0, 0, 0, 1], [0, 1, 2, 1]]).T
    ours, true = (
        (poses @ marks)[:, :3].transpose(0, 2, 1).reshape(-1, 3)
        for poses in (matrices(estimate[:, 1:]), true_poses(recording, estimate[:, 0]))
    )
    turn = Rotation.align_vectors(true - true.mean(0), ours - ours.mean(0))[0]
    return np.asarray(turn.apply(points - ours.mean(0)) + true.mean(0))


def share_off_static_scene(recording: Path, output: Path) -> float:
    """Of the dense map's vertices. It counts those on movers, and also those that are misplaced."""
    points = in_true_world(recording, output, read_vertices(output / "map.ply"))
    return float(is_off_static_scene(recording, points).mean())


def is_off_static_scene(recording: Path, points: Array) -> NDArray[np.bool_]:
    facet = [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")]
    corners = np.fromfile(recording / "world" / "collision.stl", facet, offset=84)["corners"]
    sides = corners[:, 1:] - corners[:, :1]
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2
    near = ((corners.max(1) > points.min(0) - 1) & (corners.min(1) < points.max(0) + 1)).all(1)
    is_lawn = areas > 400
    counts = np.ceil(areas * (near & ~is_lawn) * SAMPLES_PER_SQUARE_METRE).astype(int)
    weights = np.random.default_rng(0).dirichlet([1, 1, 1], counts.sum())
    samples = np.einsum("ij,ijk->ik", weights, np.repeat(corners, counts, axis=0))
    tree = KDTree(samples, balanced_tree=False, compact_nodes=False)
    return np.asarray(np.isinf(tree.query(points, distance_upper_bound=OFF_SURFACE_METRES)[0]))
