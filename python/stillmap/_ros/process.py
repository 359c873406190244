"""What all nodes do as commands: arguments, start-up, signals and exit status."""

import argparse
import importlib
import json
import os
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NoReturn

from .._native import InputError

Summary = Mapping[str, Any]
POLL_SECONDS = 0.1
LOOK_SECONDS = 2
SHARE = Path(__file__).with_name("share")
PROFILE_VARIABLES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, example: str) -> None:
        super().__init__(
            command,
            description=description,
            epilog=f"ROS's own arguments may follow --ros-args.\n\nExample:\n  {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        self.add_argument("--json", action="store_true", help="Print the summary as JSON")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}. See --help.\n")

    def parse_own(self) -> argparse.Namespace:
        words = sys.argv[1:]
        return self.parse_args(
            words[: words.index("--ros-args")] if "--ros-args" in words else words
        )


def require(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"{module} cannot be imported by {sys.executable}: {error}. Source your ROS 2 "
            "installation, and install Stillmap with the Python that it uses."
        ) from None


def use_our_profile() -> None:
    """Unless the user has set transports or narrowed discovery, which it would undo."""
    is_set_up = (
        any(map(os.getenv, (*PROFILE_VARIABLES, "FASTDDS_BUILTIN_TRANSPORTS")))
        or any(Path().glob("DEFAULT_FAST*_PROFILES.xml"))
        or os.getenv("ROS_LOCALHOST_ONLY") == "1"
        or os.getenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "SUBNET") != "SUBNET"
    )
    if not is_set_up:
        new_name, old_name = PROFILE_VARIABLES
        is_old = os.getenv("ROS_DISTRO") in ("humble", "iron", "jazzy")
        os.environ[old_name if is_old else new_name] = str(SHARE / "fastdds.xml")


def spin(
    node: Any, stop: threading.Event, followers: Iterable[Any], look: Callable[[], None]
) -> None:
    """Receives until stopped, and calls `look` every few seconds."""
    executor = require("rclpy.executors").SingleThreadedExecutor()
    executor.add_node(node)
    # Not on ROS's timers, which stand still while simulated time does.
    next_poll, next_look = 0.0, time.monotonic() + LOOK_SECONDS
    while not stop.is_set():
        now = time.monotonic()
        if now >= next_poll:
            next_poll = now + POLL_SECONDS
            for follower in followers:
                follower.poll()
        if now >= next_look:
            next_look = now + LOOK_SECONDS
            look()
        executor.spin_once(timeout_sec=POLL_SECONDS)


def stop_on_signals() -> threading.Event:
    # A handler must not set the event: the thread that it interrupts may hold the event's lock.
    # SimpleQueue.put is safe there.
    signals: queue.SimpleQueue[int] = queue.SimpleQueue()
    stop = threading.Event()

    def relay() -> None:
        signals.get()
        stop.set()

    threading.Thread(target=relay, daemon=True).start()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda received, _: signals.put(received))
    return stop


def run_node(name: str, work: Callable[[Any, threading.Event], Summary], as_json: bool) -> NoReturn:
    """`work` gets the node, and an event that Ctrl-C and SIGTERM set."""
    stop = stop_on_signals()
    use_our_profile()
    try:
        rclpy = require("rclpy")
        try:
            rclpy.init(signal_handler_options=require("rclpy.signals").SignalHandlerOptions.NO)
            node = rclpy.create_node(name)
        except Exception as error:
            raise InputError(f"ROS 2 cannot start with these arguments: {error}") from None
        try:
            summary = work(node, stop)
        finally:
            node.destroy_node()
            rclpy.shutdown()
    except (InputError, RuntimeError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    lines = (
        f"{key.capitalize():16}{value:{'' if isinstance(value, str) else 'g'}}"
        for key, value in summary.items()
    )
    print(json.dumps(summary, indent=2) if as_json else "\n".join(lines))
    sys.exit(0)
