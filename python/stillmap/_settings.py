"""The settings that a system, a recording and the ROS 2 node share."""

import os
from collections.abc import Sequence

import numpy as np

from . import _checks, _native
from ._checks import PathLike


def path_of(name: str, path: PathLike | None) -> str:
    if not isinstance(path, str | os.PathLike | None):
        raise TypeError(f"{name} must be a path, not {type(path).__name__}.")
    return os.fspath(path or "")


def numbers_of(name: str, values: Sequence[float] | None) -> list[float]:
    return [] if values is None else list(_checks.reals(name, values, np.float64, None))


def make_settings(
    calib: PathLike | None,
    intrinsics: Sequence[float] | None,
    depth_scale: float | None,
    imu: bool = False,
    map: PathLike | None = None,
    localize_only: bool = False,
    autosave: PathLike | None = None,
    segmenter: PathLike | None = None,
    dynamic_classes: Sequence[str] | None = None,
    threads: int = 0,
    map_id: int | None = None,
    body_box: Sequence[float] | None = None,
    assume: Sequence[str] = (),
) -> _native.Settings:
    if isinstance(dynamic_classes, str):
        raise TypeError("dynamic_classes must be a list of names, not str.")
    _checks.within("threads", threads, 0, 1024)
    if map_id is not None:
        _checks.within("map_id", map_id, 0, 1_000_000)
    return _native.Settings(
        path_of("calib", calib),
        numbers_of("intrinsics", intrinsics),
        None if depth_scale is None else float(depth_scale),
        bool(imu),
        path_of("map", map),
        bool(localize_only),
        path_of("autosave", autosave),
        path_of("segmenter", segmenter),
        None if dynamic_classes is None else list(dynamic_classes),
        threads,
        map_id,
        numbers_of("body_box", body_box),
        [assume] if isinstance(assume, str) else list(assume),
    )
