"""`stillmap ros`: tracks and maps what a robot's topics carry."""

import argparse
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from .. import _checks, _native
from .._native import InputError, Role
from .._settings import make_settings
from . import parameters
from .inputs import SENSOR_ROLES, choose_topics, follow
from .process import POLL_SECONDS, SHARE, Parser, Summary, run_node, spin
from .topics import advertise, message_class
from .watchman import Watchman

# Fusing the map takes at most a quarter of one core, and gives way to tracking.
REST_PER_FUSING_SECOND = 3
FUSING_NICENESS = 10
# For each short name: the topic, its type, its depth, and whether it is latched.
OUTPUTS = {
    "odometry": ("~/odometry", "nav_msgs/msg/Odometry", 50, False),
    "state": ("~/state", "std_msgs/msg/String", 1, True),
    "path": ("~/path", "nav_msgs/msg/Path", 1, True),
    "points": ("~/points", "sensor_msgs/msg/PointCloud2", 1, True),
    "map": ("map", "nav_msgs/msg/OccupancyGrid", 1, True),
    "motion": ("~/motion", "sensor_msgs/msg/Image", 2, False),
    "movers": ("~/movers", "sensor_msgs/msg/PointCloud2", 2, False),
    "tf": ("/tf", "tf2_msgs/msg/TFMessage", 100, False),
}


def make_core(values: argparse.Namespace, topics: dict[Role, str]) -> _native.SlamNode:
    _checks.within("queue_size", values.queue_size, 1, 100)
    _checks.within("map_period", values.map_period, 0.1, 86400)
    frames = values.map_frame, values.odom_frame, values.base_frame
    named = [name for name in frames if name]
    if not values.map_frame or len(set(named)) < len(named):
        raise InputError("map_frame must be set, and differ from odom_frame and base_frame.")
    settings = make_settings(
        values.calib,
        values.intrinsics,
        values.depth_scale or None,
        Role.IMU in topics,
        values.map,
        values.localize_only,
        values.autosave,
        values.segmenter,
        values.dynamic_classes or None,
        values.threads,
        None if values.map_id < 0 else values.map_id,
        values.body_box,
        values.assume,
    )
    return _native.SlamNode(settings, topics, *frames, values.publish_tf, values.queue_size)


class SlamNode:
    """One thread receives, one tracks, and one fuses the map."""

    def __init__(self, node: Any, stop: threading.Event, flags: argparse.Namespace) -> None:
        self._node = node
        self._stop = stop
        values = parameters.declare(node, flags, parameters.PARAMETERS)
        topics = choose_topics(node, values)
        values.publish_tf &= Role.TF in topics
        self._core = make_core(values, topics)
        self._map_period = values.map_period

        unused = {"motion" if Role.LIDAR in topics else "movers", "" if values.publish_tf else "tf"}
        self._publishers = {
            name: advertise(node, *output) for name, output in OUTPUTS.items() if name not in unused
        }
        self._followers = follow(node, topics, self._core.receive)
        sensors = [self._followers[role] for role in SENSOR_ROLES if role in topics]
        self._watchman = Watchman(node.get_logger(), self._core, sensors)
        self._offer("~/save_map", self._save)
        self._offer("~/reset", self._reset)
        node.get_logger().info(f"Listening to {', '.join(one.topic for one in sensors)}.")

    def run(self) -> Summary:
        with ThreadPoolExecutor() as pool:
            workers = [pool.submit(self._track), pool.submit(self._fuse)]
            for worker in workers:
                worker.add_done_callback(lambda _: self._stop.set())
            try:
                spin(self._node, self._stop, self._followers.values(), self._watchman.look)
            finally:
                self._stop.set()
        self._core.finish()
        self._watchman.look()
        for worker in workers:
            worker.result()
        return self._core.tally()

    def _track(self) -> None:
        while not self._stop.is_set():
            wanted = self._is_heard("motion", "movers"), self._is_heard("path")
            self._publish(self._core.step(POLL_SECONDS, *wanted))

    def _fuse(self) -> None:
        os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), max(os.nice(0), FUSING_NICENESS))
        rest = POLL_SECONDS
        while not self._stop.wait(rest):
            start = time.thread_time()
            messages = self._core.map_messages() if self._is_heard("points", "map") else []
            self._publish(messages)
            spent = time.thread_time() - start
            rest = (
                max(self._map_period, REST_PER_FUSING_SECOND * spent) if messages else POLL_SECONDS
            )

    def _is_heard(self, *names: str) -> bool:
        publishers = (self._publishers[name] for name in names if name in self._publishers)
        return any(publisher.get_subscription_count() for publisher in publishers)

    def _publish(self, messages: list[tuple[str, bytes]]) -> None:
        for name, message in messages:
            self._publishers[name].publish(message)

    def _offer(self, name: str, act: Callable[[], str]) -> None:
        def answer(_: Any, response: Any) -> Any:
            try:
                response.message, response.success = act(), True
            except (InputError, RuntimeError) as error:
                response.message = str(error)
            self._node.get_logger().info(f"{name}: {response.message}")
            return response

        self._node.create_service(message_class("std_srvs/srv/Trigger"), name, answer)

    def _save(self) -> str:
        path = Path(str(self._node.get_parameter("save_path").value)).absolute()
        return f"Saved {self._core.save_map(str(path))}."

    def _reset(self) -> str:
        self._core.reset()
        return "All that was mapped since the start is forgotten."


def main() -> None:
    parser = Parser(
        "stillmap ros",
        "Track and map as a ROS 2 node. Each flag below --share is also a parameter.",
        "stillmap ros --image-topic /camera/color/image_raw --depth-topic /camera/depth/image_raw",
    )
    parser.add_argument(
        "--share",
        action="store_true",
        help="Print the folder of the launch file, the RViz configuration and the Fast DDS profile",
    )
    parameters.add_flags(parser, parameters.PARAMETERS)
    flags = parser.parse_own()
    if flags.share:
        print(SHARE)
        return
    run_node("stillmap", lambda node, stop: SlamNode(node, stop, flags).run(), flags.json)


if __name__ == "__main__":
    main()
