"""What sensors measure. Times are whole nanoseconds, on any clock that all the sensors share."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native


@dataclass(frozen=True, eq=False)
class _Measurement:
    time_ns: int
    sensor: str = field(default="", kw_only=True)
    """ROBOT/SENSOR in a simulation."""


@dataclass(frozen=True, eq=False)
class Frame(_Measurement):
    """An image, with depth, with the right image of a stereo pair, or alone."""

    image: NDArray[np.uint8]
    """RGB, RGBA or grey. For OpenCV's BGR pass `image[..., ::-1]`, which costs no copy."""
    depth: NDArray[np.uint16] | NDArray[np.float32] | None = None
    """In the units of `depth_scale`, or as floats in metres. 0 or NaN where there is none."""
    right: NDArray[np.uint8] | None = None
    depth_time_ns: int | None = None
    """If depth was taken a little before or after the image."""


@dataclass(frozen=True, eq=False)
class ImuSample(_Measurement):
    """In the IMU's own axes."""

    angular_velocity: NDArray[np.floating[Any]]
    """In rad/s."""
    specific_force: NDArray[np.floating[Any]]
    """In m/s². It points up at rest."""


@dataclass(frozen=True, eq=False)
class Odometry(_Measurement):
    """A pose, such as that of wheels, whose steps predict a LiDAR's motion."""

    start_from_body: NDArray[np.floating[Any]]
    """4x4."""


@dataclass(frozen=True, eq=False)
class Scan(_Measurement):
    """One sweep of a 3D LiDAR."""

    points: NDArray[np.floating[Any]]
    """Nx3, in metres. Those that are zero or not finite are passed over."""
    intensities: NDArray[Any] | None = None
    """From 0 to 255."""
    seconds: NDArray[np.floating[Any]] | None = None
    """When each point was measured, from `start_ns`."""
    start_ns: int | None = None
    """By default `time_ns`, which is when the pose is wanted."""


Message = Frame | ImuSample | Odometry | Scan


def message_of(raw: "_native.RawMessage") -> Message:
    kind, sensor, time_ns, fields = raw
    kinds: tuple[type[Message], ...] = (Frame, ImuSample, Odometry, Scan)
    return kinds[kind](time_ns, *fields, sensor=sensor)
