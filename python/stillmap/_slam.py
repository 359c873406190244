"""Tracking and mapping on what a program gives, piece by piece."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, overload

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native
from ._checks import PathLike
from ._messages import Frame, ImuSample, Message, Odometry, Scan
from ._settings import make_settings, path_of
from ._trajectory import Trajectory


@dataclass(frozen=True, eq=False)
class Estimate:
    """What became of one frame or scan."""

    time_ns: int
    state: Literal["tracked", "predicted", "lost"]
    world_from_sensor: NDArray[np.float64] | None
    """4x4, of the IMU if that is used, and else of the left camera or the LiDAR. None if lost."""
    covariance: NDArray[np.float64] | None
    """6x6, of the position and of a turn about the world's axes, against the map nearby."""
    map_id: int
    """Poses in different maps have different worlds, until those maps merge."""
    is_metric: bool
    """A single camera's lengths have no unit, until an IMU gives them one."""


@dataclass(frozen=True, eq=False)
class Result:
    """A finished run."""

    trajectory: Trajectory
    """The tracked frames of the largest map, after the last adjustment."""
    live_trajectory: Trajectory
    """Every pose as it was given out."""
    _log: _native.FrameLog = field(repr=False)


class Slam:
    """Tracks one camera rig or one LiDAR, whichever is added first.

    The arguments mean what the flags of `stillmap run` do, but `map` is only read. `autosave` is a
    map file that is kept up to date. By default `imu` is true only for a `Calibration` with one.

    Any thread may call it, and other threads run meanwhile. Bad input raises an error and is left
    out. If time goes back by more than 0.1 s, the track starts anew as after `finish`. Warnings go
    to the logger "stillmap".
    """

    def __init__(
        self,
        calib: PathLike | _native.Calibration | None = None,
        *,
        intrinsics: Sequence[float] | None = None,
        depth_scale: float | None = None,
        imu: bool | None = None,
        map: PathLike | None = None,
        localize_only: bool = False,
        autosave: PathLike | None = None,
        segmenter: PathLike | None = None,
        dynamic_classes: Sequence[str] | None = None,
        threads: int = 0,
        map_id: int | None = None,
        body_box: Sequence[float] | None = None,
        assume: Sequence[str] = (),
    ) -> None:
        known, file = (calib, None) if isinstance(calib, _native.Calibration) else (None, calib)
        if imu is None:
            imu = known is not None and known.has_imu
        settings = make_settings(
            file,
            intrinsics,
            depth_scale,
            imu,
            map,
            localize_only,
            autosave,
            segmenter,
            dynamic_classes,
            threads,
            map_id,
            body_box,
            assume,
        )
        self._session = _native.Session(settings, known)

    @overload
    def add(self, message: Frame | Scan) -> Estimate: ...
    @overload
    def add(self, message: ImuSample | Odometry) -> None: ...
    @overload
    def add(self, message: Message) -> Estimate | None: ...
    def add(self, message: Message) -> Estimate | None:
        """Add the samples up to a frame's time or a scan's end, and one more, before it."""
        if not isinstance(message, Message):
            kind = type(message).__name__
            raise TypeError(f"expected a Frame, a Scan, an ImuSample or an Odometry, not {kind}.")
        time_ns = _checks.nanoseconds("time_ns", message.time_ns)
        estimate = None
        if isinstance(message, Frame):
            estimate = Estimate(time_ns, *self._add_frame(time_ns, message))
        elif isinstance(message, Scan):
            estimate = Estimate(time_ns, *self._add_scan(time_ns, message))
        elif isinstance(message, ImuSample):
            self._session.add_imu(
                time_ns,
                _checks.reals("angular_velocity", message.angular_velocity, np.float64, 3),
                _checks.reals("specific_force", message.specific_force, np.float64, 3),
            )
        else:
            pose = _checks.reals("start_from_body", message.start_from_body, np.float64, 4, 4)
            self._session.add_odometry(time_ns, pose)
        _checks.warn(self._session.take_warnings())
        return estimate

    def motion(self) -> NDArray[np.uint8] | None:
        """The last frame's probability of motion, up to 255. None unless a camera tracked it."""
        return self._session.motion()

    def map_points(self) -> NDArray[np.float32]:
        """The still points of the map that the sensor is in, Nx3."""
        return self._session.map_points()

    def save_map(self, path: PathLike) -> Path:
        """Replaces the file atomically. Other threads can go on tracking meanwhile.

        A file that this object has neither read nor written is set aside. The one that it has read
        is replaced only once the visit has joined that map; else the map is saved beside it.
        Returns the file that was written.
        """
        written = self._session.save_map(path_of("path", path))
        _checks.warn(self._session.take_warnings())
        return written

    def finish(self) -> Result:
        """Adjusts the map a last time. Frames that follow must find their place in it anew."""
        final, live, log = self._session.finish()
        _checks.warn(self._session.take_warnings())
        return Result(Trajectory(*final), Trajectory(*live), log)

    def reset(self) -> None:
        """Forgets all that was added."""
        self._session.reset()

    def _add_frame(self, time_ns: int, frame: Frame) -> "_native.RawEstimate":
        depth_time_ns = time_ns if frame.depth_time_ns is None else frame.depth_time_ns
        return self._session.add_frame(
            time_ns,
            _checks.nanoseconds("depth_time_ns", depth_time_ns),
            _checks.colour("image", frame.image),
            None if frame.depth is None else _checks.depth(frame.depth),
            None if frame.right is None else _checks.colour("right", frame.right),
        )

    def _add_scan(self, time_ns: int, scan: Scan) -> "_native.RawEstimate":
        points = _checks.reals("points", scan.points, np.float32, None, 3)
        zeros = np.broadcast_to(np.float32(0), len(points))
        intensities, seconds = (
            zeros if values is None else _checks.reals(name, values, np.float32, len(points))
            for name, values in (("intensities", scan.intensities), ("seconds", scan.seconds))
        )
        start_ns = _checks.nanoseconds(
            "start_ns", time_ns if scan.start_ns is None else scan.start_ns
        )
        return self._session.add_scan(time_ns, start_ns, points, intensities, seconds)
