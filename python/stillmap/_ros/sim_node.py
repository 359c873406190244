"""`stillmap sim ros`: a scenario's robots, live."""

import argparse
import functools
import threading
import time
from typing import Any

from .. import _checks, _native
from .._native import InputError
from .._simulation import load_scenario
from .process import POLL_SECONDS, Parser, Summary, require, run_node
from .topics import Follower, advertise, has_tf

STEP_SECONDS = 0.01
COMMANDS = ["geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"]
PAN_COMMANDS = ["std_msgs/msg/Float64MultiArray"]
LARGE = ("sensor_msgs/msg/Image", "sensor_msgs/msg/PointCloud2")


def simulate(flags: argparse.Namespace, node: Any, stop: threading.Event) -> Summary:
    _checks.within("--speed", flags.speed, 0.001, 1000)
    scenario, assets = load_scenario(flags.scenario, flags.seed, flags.duration, flags.assets)
    robots = _native.LiveRobots(scenario, assets, flags.self_driving)
    unused = () if has_tf(node) else ("tf", "tf_static")
    publishers = {
        topic: advertise(
            node, f"/{topic}", kind, 10 if kind in LARGE else 200, topic == "tf_static"
        )
        for topic, kind in robots.topics()
        if topic not in unused
    }

    def listen(robot: int, name: str, kinds: list[str]) -> Follower:
        topic = node.resolve_topic_name(f"/{name}")

        def command(kind: str, message: bytes) -> None:
            try:
                if kind in PAN_COMMANDS:
                    robots.command_pan(robot, message)
                else:
                    robots.command(robot, message, kind.endswith("Stamped"))
            except InputError as error:
                text = f"{topic}: left out a command: {error}"
                node.get_logger().warning(text, throttle_duration_sec=2)

        return Follower(node, topic, kinds, 1, command)

    followers = [
        listen(robot, name, kinds)
        for robot, names in enumerate(robots.command_topics())
        for name, kinds in zip(names, (COMMANDS, PAN_COMMANDS), strict=True)
        if name
    ]
    topics = ", ".join(follower.topic for follower in followers)
    node.get_logger().info(f"Running for {scenario.duration:g} s, with commands on {topics}.")

    executor = require("rclpy.executors").SingleThreadedExecutor()
    executor.add_node(node)
    start = due = next_poll = time.monotonic()
    while not stop.is_set() and robots.seconds() < scenario.duration:
        if time.monotonic() >= next_poll:
            next_poll = time.monotonic() + POLL_SECONDS
            for follower in followers:
                follower.poll()
        for _ in followers:
            executor.spin_once(timeout_sec=0)
        for topic, message in robots.advance(STEP_SECONDS):
            if topic not in unused:
                publishers[topic].publish(message)
        # Steps without an image make up for one with, but a long stall is not raced after.
        due = max(due + STEP_SECONDS / flags.speed, time.monotonic() - POLL_SECONDS)
        stop.wait(due - time.monotonic())
    return {"seconds": robots.seconds(), "speed": robots.seconds() / (time.monotonic() - start)}


def main() -> None:
    parser = Parser(
        "stillmap sim ros",
        "Run a scenario's robots live: clock, sensors and TF out; velocity commands in.",
        "stillmap sim ros lidar-hall --duration 600",
    )
    parser.add_argument("scenario", metavar="SCENARIO", help="A YAML file, or a preset")
    parser.add_argument("--seed", type=int, metavar="N", help="In place of the scenario's")
    parser.add_argument("--duration", type=float, metavar="SECONDS", help="Likewise")
    parser.add_argument("--assets", metavar="DIR", help="Default: beside the YAML file")
    parser.add_argument(
        "--speed", type=float, default=1, metavar="FACTOR", help="At most so many times real time"
    )
    parser.add_argument(
        "--self-driving",
        action="store_true",
        help="Until its first command, a robot drives as the scenario says, and does not stand",
    )
    parser.add_argument("--threads", type=int, metavar="N", help="At most; it uses only one")
    flags = parser.parse_own()
    run_node("stillmap_sim", functools.partial(simulate, flags), flags.json)


if __name__ == "__main__":
    main()
