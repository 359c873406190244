"""Plays an RGB-D recording to the ROS 2 node in real time, and compares it with an offline run.

    scripts/on-loopback build/ros/bin/python bench/ros_scores.py RECORDING

The rate is the recording's, or two thirds of the offline one if that is lower.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid, Odometry
from nav_msgs.msg import Path as PathMessage
from ros_client import (
    BEST_EFFORT,
    LATCHED,
    PROGRAM,
    RELIABLE,
    ROOT,
    Client,
    Command,
    image_of,
    info_of,
    pose_of,
    stamped,
    time_of,
)
from sensor_msgs.msg import CameraInfo, Image, PointCloud2

sys.path.append(str(ROOT / "build/python"))
import stillmap


def run_offline(recording: Path) -> tuple[Any, float, stillmap.Trajectory]:
    with tempfile.TemporaryDirectory() as folder:
        start = time.monotonic()
        command = [PROGRAM, "run", recording, "-o", folder, "--json"]
        summary = json.loads(
            subprocess.check_output(list(map(str, command)), stderr=subprocess.DEVNULL)
        )
        rate = summary["frames"] / (time.monotonic() - start)
        return summary, rate, stillmap.Trajectory.read(Path(folder, "trajectory_live.txt"))


def play(
    client: Client, frames: list[stillmap.Frame], intrinsics: list[float], rate: float
) -> dict[int, float]:
    """Returns when each frame was sent."""
    sent = {}
    info = info_of(frames[0].image, intrinsics)
    last_depth_ns = None
    start = time.monotonic()
    for i, frame in enumerate(frames):
        time.sleep(max(start + i / rate - time.monotonic(), 0))
        sent[frame.time_ns] = time.monotonic()
        client.send("/rgb/camera_info", stamped(info, frame.time_ns, "optical"))
        client.send("/rgb/image", stamped(image_of(frame.image), frame.time_ns, "optical"))
        if frame.depth is not None and frame.depth_time_ns not in (None, last_depth_ns):
            last_depth_ns = frame.depth_time_ns or 0
            client.send("/depth/image", stamped(image_of(frame.depth), last_depth_ns, "optical"))
    time.sleep(1)
    return sent


def cpu_seconds_of(process: int) -> float:
    fields = Path(f"/proc/{process}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path)
    parser.add_argument("--best-effort", action="store_true", help="as sensors usually publish")
    parser.add_argument("--all-outputs", action="store_true", help="listen to all, as RViz does")
    parser.add_argument("--no-profile", action="store_true", help="play with Fast DDS's defaults")
    parser.add_argument("--rate", type=float, help="frames a second")
    flags = parser.parse_args()

    summary, offline_rate, offline = run_offline(flags.recording)
    recording = stillmap.Recording(flags.recording)
    frames = [one for one in recording if isinstance(one, stillmap.Frame)]
    rate = flags.rate or min(30, 2 / 3 * offline_rate)
    settings = summary["configuration"]

    client = Client(not flags.no_profile)
    topics = ("--image-topic", "/rgb/image", "--depth-topic", "/depth/image")
    node = Command("ros", *topics, "--depth-scale", settings["depth_scale"], "--json")
    answers: list[tuple[float, Any]] = []
    client.node.create_subscription(
        Odometry,
        "/stillmap/odometry",
        lambda one: answers.append((time.monotonic(), one)),
        RELIABLE,
    )
    if flags.all_outputs:
        client.listen("/stillmap/motion", Image)
        client.listen("/stillmap/path", PathMessage, LATCHED)
        client.listen("/stillmap/points", PointCloud2, LATCHED)
        client.listen("/map", OccupancyGrid, LATCHED)
    client.offer(
        {"/rgb/image": Image, "/rgb/camera_info": CameraInfo, "/depth/image": Image},
        BEST_EFFORT if flags.best_effort else RELIABLE,
    )
    before = cpu_seconds_of(node.process.pid)
    sent = play(client, frames, settings["intrinsics"], rate)
    spent = cpu_seconds_of(node.process.pid) - before
    tally = node.stop()
    client.close()
    print(node.log, file=sys.stderr)

    print(
        f"Played {len(frames)} frames at {rate:.0f} Hz; offline they go at {offline_rate:.0f} Hz."
    )
    print(f"The node answered {len(answers)} ({len(answers) / len(frames):.1%}): {tally}")
    delays = [1000 * (heard - sent[time_of(one)]) for heard, one in answers]
    print(
        "Delay: median {:.0f} ms, 99th percentile {:.0f} ms".format(
            *np.percentile(delays, [50, 99])
        )
    )
    offline_cpu = summary["cpu_seconds"] - summary["decode_cpu_seconds"]
    print(f"CPU time: {spent / offline_cpu:.1f} x the offline run's without decoding")
    live = stillmap.Trajectory(
        np.array([time_of(one) for _, one in answers]),
        np.array([pose_of(one) for _, one in answers]),
    )
    if truth := recording.ground_truth():
        for name, poses in (("node", live), ("offline, live", offline)):
            error = stillmap.evaluate(truth, poses).ate_rmse
            print(f"ATE {error:.4f} m, with poses for {len(poses) / len(frames):.3f}: {name}")


if __name__ == "__main__":
    main()
