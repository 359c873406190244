"""Sources of measurements: recordings, and live cameras."""

import os
from collections.abc import Iterator, Sequence
from typing import cast

from . import _checks, _native
from ._checks import PathLike
from ._messages import Frame, Message, message_of
from ._settings import make_settings, path_of
from ._trajectory import Trajectory


class Recording:
    """Anything that `stillmap run` reads. The arguments mean what its flags do."""

    def __init__(
        self,
        path: PathLike,
        *,
        sensors: str = "",
        calib: PathLike | None = None,
        intrinsics: Sequence[float] | None = None,
        depth_scale: float | None = None,
        fps: float | None = None,
        odometry: PathLike | None = None,
        image_topic: str = "",
        depth_topic: str = "",
        right_topic: str = "",
        imu_topic: str = "",
        lidar_topic: str = "",
        assume: Sequence[str] = (),
    ) -> None:
        names = {
            "image": image_topic,
            "depth": depth_topic,
            "right": right_topic,
            "imu": imu_topic,
            "lidar": lidar_topic,
            "odometry": path_of("odometry", odometry),
        }
        settings = make_settings(calib, intrinsics, depth_scale, assume=assume)
        self._recording = _native.Recording(path_of("path", path), settings, sensors, fps, names)
        _checks.warn(self._recording.warnings())

    @property
    def sensors(self) -> str:
        """Those that were chosen, such as "stereo,imu"."""
        return self._recording.sensors()

    @property
    def frame_count(self) -> int:
        """Of frames, or of scans."""
        return self._recording.frame_count()

    @property
    def calibration(self) -> _native.Calibration:
        """For a `Slam` that is given this recording's messages."""
        return self._recording.calibration()

    def ground_truth(self) -> Trajectory | None:
        """Of the sensor whose poses a `Slam` gives."""
        raw = self._recording.ground_truth()
        return None if raw is None else Trajectory(*raw)

    def __iter__(self) -> Iterator[Message]:
        """In the order that `Slam.add` wants. A damaged frame is passed over, with a warning."""
        playback = _native.Playback(self._recording, (os.cpu_count() or 1) > 1)
        while step := playback.next():
            message, fault = step
            if message is None:
                _checks.warn([f"skipped a frame: {fault}"])
            else:
                yield message_of(message)


class Camera:
    """A V4L2 device such as /dev/video0, or a video that plays at its own pace as if it were one.

    `size` and `fps` are asked of a device. Frames that are not fetched in time are dropped.
    """

    def __init__(
        self, path: PathLike, *, size: tuple[int, int] | None = None, fps: float | None = None
    ) -> None:
        width, height = size or (0, 0)
        _checks.within("fps", fps or 0, 0, 1000)
        for side in (width, height):
            _checks.within("size", side, 0, 8192)
        self._arguments = path_of("path", path), width, height, fps or 0
        self.dropped = 0

    def __iter__(self) -> Iterator[Frame]:
        """The camera is open for as long as the iterator lasts. Times count from its start."""
        camera = _native.Camera(*self._arguments)
        while raw := camera.next():
            self.dropped = camera.dropped()
            yield cast(Frame, message_of(raw))
