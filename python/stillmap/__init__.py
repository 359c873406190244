"""Stillmap finds where a robot is, and maps what stays still."""

from ._evaluation import Score, evaluate
from ._messages import Frame, ImuSample, Message, Odometry, Scan
from ._native import Calibration, InputError, __version__
from ._recordings import Camera, Recording
from ._simulation import Simulation
from ._slam import Estimate, Result, Slam
from ._trajectory import Trajectory

__all__ = [
    "Calibration",
    "Camera",
    "Estimate",
    "Frame",
    "ImuSample",
    "InputError",
    "Message",
    "Odometry",
    "Recording",
    "Result",
    "Scan",
    "Score",
    "Simulation",
    "Slam",
    "Trajectory",
    "__version__",
    "evaluate",
]
