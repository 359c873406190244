"""Scoring a trajectory against a reference."""

from dataclasses import dataclass
from typing import Literal

from . import _checks, _native
from ._slam import Result
from ._trajectory import Trajectory, to_native


@dataclass(frozen=True)
class Score:
    """As in `stillmap eval --json`. Lengths are in metres, and angles in degrees."""

    ate_rmse: float
    ate_max: float
    ate_rot_rmse: float
    rpe_trans_rmse: float | None
    rpe_rot_rmse: float | None
    tracking_rate: float
    atr: float
    matched: int
    scale: float


def evaluate(
    reference: Trajectory,
    estimate: Trajectory | Result,
    *,
    align: Literal["se3", "sim3", "none"] = "se3",
    max_time_difference: float = 0.02,
    time_offset: float = 0,
) -> Score:
    """A `Result`'s tracking rate is a share of its frames, and a `Trajectory`'s one of time.

    The last two arguments are in seconds, as the flags of `stillmap eval` are.
    """
    log = None
    if isinstance(estimate, Result):
        log, estimate = estimate._log, estimate.trajectory
    pair = to_native(reference), to_native(estimate)
    for name, trajectory in (("reference", reference), ("estimate", estimate)):
        if len(trajectory) == 0:
            raise _native.InputError(f"the {name} has no poses.")
    _checks.within("max_time_difference", max_time_difference, 0, 1e9)
    _checks.within("time_offset", time_offset, -4e9, 4e9)
    fields, warnings = _native.evaluate(*pair, log, align, max_time_difference, time_offset)
    _checks.warn(warnings)
    return Score(**fields)
