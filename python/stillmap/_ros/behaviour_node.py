"""What the nodes that drive a robot share."""

import argparse
import functools
import json
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from .. import _checks, _native
from .._native import InputError, Role
from .._settings import make_settings
from . import parameters
from .inputs import choose_robot_topics, follow
from .parameters import Parameter, number, switch, text
from .process import LOOK_SECONDS, Parser, Summary, run_node, spin
from .topics import advertise

SHARED = (
    "image_topic",
    "depth_topic",
    "calib",
    "intrinsics",
    "depth_scale",
    "map_frame",
    "threads",
)
PARAMETERS = [
    *(one for one in parameters.PARAMETERS if one.name in SHARED),
    Parameter("odometry_topic", text, "odom", "The base's odometry"),
    Parameter(
        "scan_topic", text, "", "A level 2D scanner on the base, which sees people all round"
    ),
    Parameter("imu_topic", text, "", "An IMU on the base"),
    Parameter("head_imu_topic", text, "", "An IMU that pans with the camera"),
    Parameter("command_topic", text, "cmd_vel", "Takes the base's speeds"),
    Parameter("stamped", switch, False, "Send TwistStamped, and not Twist"),
    Parameter("pan_topic", text, "pan_vel", "Takes the pan joint's rate, as a Float64MultiArray"),
    Parameter("platform", text, "differential", "Or omni; or hh, oc or y0, whose camera pans"),
    Parameter("radius", number, 0.25, "Of a circle that holds the robot, in metres"),
    Parameter("height", number, 1.0, "Of the robot, in metres"),
    Parameter("max_speed", number, 0.3, "In metres a second"),
    Parameter("max_turn_rate", number, 0.8, "In radians a second"),
    Parameter("duration", number, 0.0, "The most seconds to drive for. Default: no limit"),
    Parameter("base_frame", text, "", "On the floor. Default: base_footprint, or the odometry's"),
    Parameter("head_frame", text, "", "The frame that the pan joint turns"),
    Parameter("publish_tf", switch, True, "Publish the transform from map to odom"),
]
RANGES = {
    "radius": (0.05, 1),
    "height": (0.1, 3),
    "max_speed": (0.05, 2),
    "max_turn_rate": (0.2, 3),
    "duration": (0, 86400),
}
PANNING = ("hh", "oc", "y0")


@dataclass(frozen=True)
class Behaviour:
    command: str
    activity: str
    purpose: str
    example: str
    parameters: list[Parameter]
    make_core: Callable[[_native.RobotSettings, argparse.Namespace, str], _native.BehaviourNode]
    printed: tuple[str, ...]
    outputs: dict[str, tuple[str, str, int, bool]] = field(default_factory=dict)


def describe_robot(values: argparse.Namespace, topics: dict[Role, str]) -> _native.RobotSettings:
    for name, (low, high) in RANGES.items():
        _checks.within(name, getattr(values, name), low, high)
    if values.platform in PANNING and not values.head_frame:
        raise InputError(f"the platform {values.platform} pans, so set head_frame.")
    if not values.map_frame:
        raise InputError("map_frame must be set.")
    session = make_settings(
        values.calib, values.intrinsics, values.depth_scale or None, threads=values.threads
    )
    body = values.platform, values.radius, values.height, values.max_speed, values.max_turn_rate
    frames = values.map_frame, values.base_frame, values.head_frame
    return _native.RobotSettings(session, topics, *body, *frames, values.publish_tf, values.stamped)


class BehaviourNode:
    """One thread receives, and one drives."""

    def __init__(
        self, behaviour: Behaviour, node: Any, stop: threading.Event, flags: argparse.Namespace
    ) -> None:
        self._node = node
        self._stop = stop
        self._activity = behaviour.activity
        values = parameters.declare(node, flags, PARAMETERS + behaviour.parameters)
        topics = choose_robot_topics(node, values)
        self._core = behaviour.make_core(describe_robot(values, topics), values, flags.output)
        self._duration = values.duration or float("inf")
        twist = "geometry_msgs/msg/Twist" + "Stamped" * values.stamped
        outputs = {
            "cmd_vel": (values.command_topic, twist, 1, False),
            "state": ("~/state", "std_msgs/msg/String", 10, True),
            "route": ("~/route", "nav_msgs/msg/Path", 1, True),
            "map": ("map", "nav_msgs/msg/OccupancyGrid", 1, True),
            "tf": ("/tf", "tf2_msgs/msg/TFMessage", 100, False),
            **behaviour.outputs,
        }
        if values.platform in PANNING:
            outputs["pan_vel"] = (values.pan_topic, "std_msgs/msg/Float64MultiArray", 1, False)
        self._publishers = {name: advertise(node, *output) for name, output in outputs.items()}
        self._followers = follow(node, topics, self._core.receive)
        node.get_logger().info(f"Driving by {self._publishers['cmd_vel'].topic_name}.")

    def run(self) -> dict[str, Any]:
        """A fault that ends it still leaves the results so far."""
        with ThreadPoolExecutor() as pool:
            driver = pool.submit(self._drive)
            driver.add_done_callback(lambda _: self._stop.set())
            try:
                spin(self._node, self._stop, self._followers.values(), self._warn)
            finally:
                self._stop.set()
        try:
            summary: dict[str, Any] = json.loads(self._core.finish(not self._is_done()))
        finally:
            driver.result()
        return summary

    def _is_done(self) -> bool:
        return self._core.is_over() or self._core.seconds() >= self._duration

    def _drive(self) -> None:
        next_look = time.monotonic() + LOOK_SECONDS
        try:
            while not self._stop.is_set() and not self._is_done():
                self._publish(self._core.step())
                if time.monotonic() >= next_look and (lack := self._core.lack()):
                    next_look = time.monotonic() + 5 * LOOK_SECONDS
                    self._node.get_logger().warning(f"{self._activity} waits for {lack}.")
        finally:
            self._publish(self._core.stop())

    def _warn(self) -> None:
        for warning in self._core.take_warnings():
            self._node.get_logger().warning(warning)

    def _publish(self, messages: list[tuple[str, bytes]]) -> None:
        for name, message in messages:
            self._publishers[name].publish(message)


def drive(
    behaviour: Behaviour, flags: argparse.Namespace, node: Any, stop: threading.Event
) -> Summary:
    summary = BehaviourNode(behaviour, node, stop, flags).run()
    if warning := summary.pop("warning", ""):
        print(f"warning: {warning}", file=sys.stderr)
    if note := summary.pop("note"):
        print(f"note: {note}", file=sys.stderr)
    if summary["fault"]:
        raise RuntimeError(f"the robot stopped: {summary['fault']}")
    print(f"Results in {flags.output}.", file=sys.stderr)
    return summary if flags.json else {key: summary[key] for key in behaviour.printed}


def run_behaviour(behaviour: Behaviour) -> None:
    command = f"stillmap {behaviour.command} ros"
    parser = Parser(
        command,
        f"{behaviour.purpose} Each flag below -o is also a parameter.",
        f"{command} -o out {behaviour.example}",
    )
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="For the results")
    parameters.add_flags(parser, PARAMETERS + behaviour.parameters)
    flags = parser.parse_own()
    run_node(
        f"stillmap_{behaviour.command}", functools.partial(drive, behaviour, flags), flags.json
    )
