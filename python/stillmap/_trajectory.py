"""Poses over time, and their files."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native
from ._checks import PathLike
from ._native import InputError
from ._settings import path_of

# Rotations may have been rounded to four decimals.
MAX_ROTATION_ERROR = 1e-3


@dataclass(frozen=True, eq=False)
class Trajectory:
    times_ns: NDArray[np.int64]
    """N whole nanoseconds, rising."""
    world_from_sensor: NDArray[np.float64]
    """Nx4x4."""
    has_clock: bool = True
    """False where a file only numbers its poses. Pose number n then has the time n seconds."""

    @staticmethod
    def read(path: PathLike, topic: str = "") -> "Trajectory":
        """From any file or bag that `stillmap eval` reads."""
        raw, warnings = _native.read_trajectory(path_of("path", path), topic)
        _checks.warn(warnings)
        return Trajectory(*raw)

    def write(self, path: PathLike) -> None:
        """In TUM's format, atomically."""
        to_native(self).write(path_of("path", path))

    def __len__(self) -> int:
        return len(self.times_ns)


def to_native(trajectory: Trajectory) -> _native.Trajectory:
    if not isinstance(trajectory, Trajectory):
        raise TypeError(f"expected a Trajectory, not {type(trajectory).__name__}.")
    poses = _checks.reals("world_from_sensor", trajectory.world_from_sensor, np.float64, None, 4, 4)
    times = np.asarray(trajectory.times_ns)
    if times.dtype.kind not in "iu":
        raise TypeError(f"times_ns must be whole nanoseconds, such as int64, not {times.dtype}.")
    if times.shape != (len(poses),):
        raise InputError(f"times_ns must have the shape ({len(poses)},), not {times.shape}.")
    for extreme in (times.min(initial=0), times.max(initial=0)):
        _checks.nanoseconds("times_ns", int(extreme))
    if np.any(times[1:] <= times[:-1]):
        raise InputError("times_ns must rise.")
    turns = poses[:, :3, :3]
    if not (
        np.isfinite(poses).all()
        and np.allclose(turns @ turns.swapaxes(1, 2), np.eye(3), atol=MAX_ROTATION_ERROR)
        and np.all(np.linalg.det(turns) > 0)
    ):
        raise InputError("world_from_sensor must hold rigid transforms.")
    return _native.Trajectory(times.astype(np.int64, copy=False), poses, trajectory.has_clock)
