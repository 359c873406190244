"""Tells the user what the SLAM node is missing, or cannot keep up with."""

import time
from typing import Any

from .. import _native
from .topics import Follower

SILENT_SECONDS = 3
REPEAT_SECONDS = 30
PROFILE_HINT = (
    " Large best-effort messages are lost under Fast DDS, unless their publisher is given "
    "fastdds.xml from `stillmap ros --share`."
)


class Watchman:
    def __init__(self, logger: Any, core: _native.SlamNode, sensors: list[Follower]) -> None:
        self._logger = logger
        self._core = core
        self._sensors = sensors
        self._tally = core.tally()
        self._reported_at: dict[str, float] = {}

    def look(self) -> None:
        for text in self._core.take_warnings():
            self._logger.warning(text)
        self._report_losses()
        for sensor in self._sensors:
            self._report_silence(sensor)

    def _report_losses(self) -> None:
        before, self._tally = self._tally, self._core.tally()
        new = {key: count - before[key] for key, count in self._tally.items()}
        lead, *others = self._sensors
        if new["dropped"]:
            self._logger.warning(
                f"{lead.topic}: dropped {new['dropped']} frames and processed {new['processed']}, "
                "since they come faster than they can be tracked."
            )
        # A driver may well lose one now and then.
        if new["unpaired"] > new["received"] / 10:
            hint = PROFILE_HINT if lead.is_best_effort() else ""
            self._logger.warning(
                f"{lead.topic}: {new['unpaired']} images have no partner on {others[0].topic} "
                f"with nearly the same stamp.{hint}"
            )

    def _report_silence(self, sensor: Follower) -> None:
        seconds = sensor.silent_seconds()
        if seconds < SILENT_SECONDS:
            if self._reported_at.pop(sensor.topic, None) is not None:
                self._logger.info(f"{sensor.topic} is heard again.")
            return
        now = time.monotonic()
        if now - self._reported_at.get(sensor.topic, -REPEAT_SECONDS) >= REPEAT_SECONDS:
            self._reported_at[sensor.topic] = now
            hint = PROFILE_HINT if sensor.is_best_effort() else ""
            self._logger.warning(
                f"{sensor.topic} has been silent for {seconds:.0f} s. {sensor.why_silent()}{hint}"
            )
