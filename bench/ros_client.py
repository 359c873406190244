"""A ROS 2 node that plays recordings and listens, with rclpy's own message classes."""

import array
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import rclpy
from numpy.typing import NDArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import CameraInfo, Image

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = Path(os.environ.get("STILLMAP_PROGRAM") or ROOT / "build/bin/stillmap")
PROFILE = ROOT / "python/stillmap/_ros/share/fastdds.xml"
RELIABLE = QoSProfile(depth=100)
BEST_EFFORT = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def require_loopback() -> None:
    if [name for _, name in socket.if_nameindex()] != ["lo"] and _has_other_routes():
        raise SystemExit("Run this through scripts/on-loopback.")


def _has_other_routes() -> bool:
    # A new network may have tunnel devices too, which are down.
    tables = (Path("/proc/net", name) for name in ("route", "ipv6_route"))
    rows = (row for table in tables if table.exists() for row in table.read_text().splitlines())
    return any(not {"lo", "Iface"} & set(row.split()) for row in rows)


def wait_until(condition: Callable[[], object], seconds: float = 60, pause: float = 0.005) -> None:
    end = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > end:
            raise TimeoutError(f"still not so after {seconds} s")
        time.sleep(pause)


class Command:
    """One of Stillmap's nodes, in a process of its own."""

    def __init__(self, *arguments: object, folder: Path | None = None) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        self._log = Path(self._scratch.name, "log")
        modules = [str(ROOT / "build/python"), *filter(None, [os.getenv("PYTHONPATH")])]
        paths = {"PYTHONPATH": os.pathsep.join(modules), "ROS_LOG_DIR": self._scratch.name}
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [str(PROGRAM), *map(str, arguments)],
                cwd=folder or self._scratch.name,
                env=os.environ | paths | {"STILLMAP_PYTHON": sys.executable},
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )

    @property
    def log(self) -> str:
        return self._log.read_text()

    def wait_for(self, words: str) -> None:
        wait_until(lambda: words in self.log or self.process.poll() is not None)
        if words not in self.log:
            raise RuntimeError(self.log)

    def stop(self) -> Any:
        """Returns its summary."""
        self.process.send_signal(signal.SIGINT)
        output = self.process.communicate(timeout=60)[0]
        if self.process.returncode != 0:
            raise RuntimeError(self.log)
        return json.loads(output) if output.startswith("{") else output


class Client:
    def __init__(self, uses_profile: bool = True) -> None:
        """Fast DDS reads its profile only for a process's first client."""
        require_loopback()
        self._context = rclpy.Context()
        rclpy.init(args=["--ros-args", "--disable-external-lib-logs"], context=self._context)
        profile = {"FASTDDS_DEFAULT_PROFILES_FILE": str(PROFILE)} if uses_profile else {}
        with mock.patch.dict(os.environ, profile):
            self.node = rclpy.create_node("client", context=self._context)
        self._publishers: dict[str, Any] = {}
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._thread = threading.Thread(target=self._executor.spin)
        self._thread.start()

    def close(self) -> None:
        self._executor.shutdown()
        self._thread.join()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)

    def offer(self, kinds: dict[str, Any], quality: Any = RELIABLE, wait: bool = True) -> None:
        for topic, kind in kinds.items():
            self._publishers[topic] = self.node.create_publisher(kind, topic, quality)
        if wait:
            wait_until(lambda: all(self._publishers[one].get_subscription_count() for one in kinds))
            # The other side learns of the match a little later.
            time.sleep(0.2)

    def send(self, topic: str, message: Any) -> None:
        self._publishers[topic].publish(message)

    def listen(self, topic: str, kind: Any, quality: Any = RELIABLE) -> list[Any]:
        """The list grows as messages come."""
        heard: list[Any] = []
        self.node.create_subscription(kind, topic, lambda message: heard.append(message), quality)
        wait_until(lambda: self.node.count_publishers(topic))
        return heard


def stamped(message: Any, time_ns: int, frame: str) -> Any:
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(time_ns, 10**9)
    message.header.frame_id = frame
    return message


def time_of(message: Any) -> int:
    return int(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)


def image_of(pixels: NDArray[Any]) -> Any:
    encoding = {"uint8": "rgb8", "uint16": "16UC1", "float32": "32FC1"}[pixels.dtype.name]
    height, width = pixels.shape[:2]
    data = array.array("B", pixels.tobytes())
    return Image(height=height, width=width, encoding=encoding, step=len(data) // height, data=data)


def info_of(pixels: NDArray[Any], intrinsics: list[float], baseline: float = 0) -> Any:
    fx, fy, cx, cy, *distortion = map(float, intrinsics)
    return CameraInfo(
        height=pixels.shape[0],
        width=pixels.shape[1],
        distortion_model="plumb_bob",
        d=distortion,
        k=[fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0],
        r=np.eye(3).ravel(),
        p=[fx, 0.0, cx, -fx * baseline, 0.0, fy, cy, 0.0, 0.0, 0.0, 1.0, 0.0],
    )


def matrix_of(place: Any, turn: Any) -> NDArray[np.float64]:
    cross = np.array([[0, -turn.z, turn.y], [turn.z, 0, -turn.x], [-turn.y, turn.x, 0]])
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * turn.w * cross + 2 * cross @ cross
    matrix[:3, 3] = place.x, place.y, place.z
    return matrix


def pose_of(odometry: Any) -> NDArray[np.float64]:
    return matrix_of(odometry.pose.pose.position, odometry.pose.pose.orientation)
