"""Holds a LiDAR run's map and its verdicts on points against a simulated recording's labels."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measures import Array, in_true_world, read_vertices
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation, Slerp

Points = NDArray[np.void]
POINT = np.dtype(
    [
        ("place", "<f4", 3),
        ("intensity", "<f4"),
        ("time", "<f4"),
        ("ring", "<u2"),
        ("instance", "<u2"),
        ("ghost", "u1"),
    ]
)
# As `run --save-motion` colours them.
MOVING, REFLECTION = (255, 0, 110), (255, 200, 0)
# A map point is on a mover if it is further than this from all that is still, and nearer to one.
ON_SURFACE_METRES = 0.1


def read_scan(path: Path) -> Points:
    return np.frombuffer(path.read_bytes().split(b"DATA binary\n", 1)[1], POINT)


def scans_of(lidar: Path, stride: int = 1) -> Iterator[tuple[float, Points]]:
    paths = sorted((lidar / "scans").iterdir())
    for time, path in list(zip(np.loadtxt(lidar / "times.txt"), paths, strict=True))[::stride]:
        yield float(time), read_scan(path)


class TruePath:
    def __init__(self, lidar: Path) -> None:
        self.rows = np.loadtxt(lidar / "groundtruth.txt")
        self.turns = Slerp(self.rows[:, 0], Rotation.from_quat(self.rows[:, 4:]))

    def at(self, times: Array) -> tuple[Array, Array]:
        """Rotation matrices and positions."""
        times = np.minimum(times, self.rows[-1, 0])
        columns = [np.interp(times, self.rows[:, 0], column) for column in self.rows[:, 1:4].T]
        return self.turns(times).as_matrix(), np.column_stack(columns)

    def place(self, stamp: float, scan: Points) -> Array:
        """In the world, each by the pose at its own time."""
        seconds, which = np.unique(scan["time"], return_inverse=True)
        turns, positions = self.at(stamp + seconds.astype(float))
        return np.asarray(np.einsum("nij,nj->ni", turns[which], scan["place"]) + positions[which])


def is_on_mover(lidar: Path, scan: Points) -> NDArray[np.bool_]:
    ids = [int(path.stem) for path in (lidar.parents[2] / "movers").glob("*.csv")]
    return np.asarray(scan["instance"] >= min(ids, default=65535))


def thinned(points: Array, metres: float) -> Array:
    keys = np.floor(points / metres).astype(np.int64) @ np.array([1 << 42, 1 << 21, 1])
    return points[np.unique(keys, return_index=True)[1]]


class TrueSurfaces:
    """All that the scans hit, at their true poses."""

    def __init__(self, lidar: Path) -> None:
        self.lidar = lidar
        cache = lidar.parent / "surfaces.npz"
        if not cache.exists():
            path, still, moving = TruePath(lidar), [], []
            for stamp, scan in scans_of(lidar):
                points, on_mover = path.place(stamp, scan), is_on_mover(lidar, scan)
                is_real = scan["ghost"] == 0
                still.append(thinned(points[~on_mover & is_real], 0.05))
                moving.append(points[on_mover & is_real])
                if len(still) > 40:
                    still = [thinned(np.vstack(still), 0.05)]
            np.savez(cache, still=np.vstack(still), moving=thinned(np.vstack(moving), 0.05))
        stored = np.load(cache)
        self.still, self.moving = stored["still"], stored["moving"]
        self.trees = [KDTree(p, balanced_tree=False) for p in (self.still, self.moving)]

    def judge(self, output: Path) -> tuple[float, float]:
        """The share of the map's points that lie on movers, and of the still ones that it has."""
        points = in_true_world(self.lidar, output, read_vertices(output / "map.ply"))
        to_still = self.trees[0].query(points, distance_upper_bound=1)[0]
        off = to_still > ON_SURFACE_METRES
        to_mover = self.trees[1].query(points[off], distance_upper_bound=1)[0]
        to_map = KDTree(points).query(self.still[::50], distance_upper_bound=1)[0]
        on_movers = np.sum(to_mover < to_still[off])
        # Reflections, which lie on neither, must not thin the share out.
        return float(on_movers / (on_movers + np.sum(~off))), float(
            np.mean(to_map < 3 * ON_SURFACE_METRES)
        )


def verdicts_of(output: Path, stamp: float, colour: tuple[int, int, int]) -> NDArray[np.bool_]:
    body = (output / "motion" / f"{stamp:.6f}.ply").read_bytes().split(b"end_header\n", 1)[1]
    vertices = np.frombuffer(body, [("place", "<f4", 3), ("colour", "u1", 3)])
    return np.asarray((vertices["colour"] == colour).all(1))


def filter_shares(lidar: Path, output: Path, stride: int = 1) -> tuple[float, float, float]:
    """Of the ghosts that the filter removed, and of the floor and all else that it kept."""
    world = json.loads((lidar.parents[2] / "world" / "world.json").read_text())
    floors = [one["id"] for one in world["objects"] if one["class"] == "floor"]
    counts = np.zeros((3, 2))
    for stamp, scan in scans_of(lidar, stride):
        is_removed = verdicts_of(output, stamp, REFLECTION)
        is_ghost, is_floor = scan["ghost"] == 1, np.isin(scan["instance"], floors)
        for row, kind in enumerate([is_ghost, is_floor & ~is_ghost, ~is_floor & ~is_ghost]):
            counts[row] += [np.sum(kind & is_removed), np.sum(kind)]
    ghosts, floor, rest = counts[:, 0] / counts[:, 1]
    return float(ghosts), float(1 - floor), float(1 - rest)
