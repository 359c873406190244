"""The simulator, step by step."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from . import _checks, _native
from ._checks import PathLike
from ._messages import Message, message_of
from ._settings import path_of

# All of a step's images are held at once.
MAX_STEP_SECONDS = 10


def load_scenario(
    name: PathLike, seed: int | None, duration: float | None, assets: PathLike | None
) -> tuple[_native.Scenario, str]:
    """Also returns the folder of its assets."""
    file = path_of("scenario", name)
    folder = path_of("assets", assets or Path(file).parent)
    scenario = _native.Scenario(file, folder)
    if seed is not None:
        _checks.within("seed", seed, 0, 2**31 - 1)
        scenario.seed = seed
    if duration is not None:
        _checks.within("duration", duration, 0.01, 3600)
        scenario.duration = duration
    return scenario, folder


class Simulation:
    """A scenario's file or a preset, which waits for its controller.

    Robots drive as the scenario says until they are commanded. Movers do not know where a commanded
    robot will go, and are planned for `duration` seconds.
    """

    def __init__(
        self,
        scenario: PathLike,
        *,
        seed: int | None = None,
        duration: float | None = None,
        assets: PathLike | None = None,
    ) -> None:
        self._scenario, folder = load_scenario(scenario, seed, duration, assets)
        self._simulation = _native.Simulation(self._scenario, folder)
        self._time_ns = 0

    @property
    def time_ns(self) -> int:
        return self._time_ns

    @property
    def sensors(self) -> list[str]:
        """Each as ROBOT/SENSOR."""
        return self._scenario.sensors()

    def calibration(self, sensor: str) -> _native.Calibration:
        """Of a camera or a 3D LiDAR, with the first IMU that is fixed to it."""
        return self._scenario.calibration(sensor)

    def command(
        self,
        robot: str,
        *,
        linear: Sequence[float] = (0, 0, 0),
        angular: Sequence[float] = (0, 0, 0),
        pan: float = 0,
    ) -> None:
        """Speeds to keep: forward, left and up in m/s; roll, pitch, yaw and the head in rad/s."""
        parts = [
            _checks.reals("linear", linear, np.float64, 3),
            _checks.reals("angular", angular, np.float64, 3),
            _checks.reals("pan", [pan], np.float64, 1),
        ]
        self._simulation.command(robot, np.concatenate(parts))

    def advance(self, seconds: float) -> list[Message]:
        """Returns what all sensors finished measuring meanwhile: samples, then frames and scans."""
        _checks.within("seconds", seconds, 0, MAX_STEP_SECONDS)
        step_ns = round(seconds * 1e9)
        messages = self._simulation.advance(step_ns)
        self._time_ns += step_ns
        return [message_of(raw) for raw in messages]

    def true_pose(self, name: str, time_ns: int | None = None) -> NDArray[np.float64]:
        """For scoring: world_from_body of a robot, or world_from_sensor, now or in the past."""
        time_ns = self._time_ns if time_ns is None else _checks.nanoseconds("time_ns", time_ns)
        _checks.within("time_ns", time_ns, 0, self._time_ns)
        return self._simulation.true_pose(name, time_ns)
