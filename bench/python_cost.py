"""Times a run from Python against the command, as whole processes, and compares their files."""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measures import PROGRAM, ROOT

LOOP = """
import sys, stillmap
path, sensors, out = sys.argv[1:]
recording = stillmap.Recording(path, sensors=sensors)
slam = stillmap.Slam(recording.calibration, autosave=f"{out}/map.stillmap")
for message in recording:
    slam.add(message)
result = slam.finish()
result.trajectory.write(f"{out}/trajectory.txt")
result.live_trajectory.write(f"{out}/trajectory_live.txt")
"""
FILES = ("trajectory.txt", "trajectory_live.txt", "map.stillmap")


def seconds_of(command: list[str]) -> tuple[float, float]:
    """On the clock, and of CPU time."""
    start, before = time.monotonic(), resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = os.environ | {"PYTHONPATH": str(ROOT / "build/python")}
    subprocess.run(command, check=True, capture_output=True, env=environment)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.monotonic() - start, sum(after[:2]) - sum(before[:2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", nargs="+")
    parser.add_argument("--sensors", default="")
    parser.add_argument("--repeats", type=int, default=5)
    flags = parser.parse_args()
    sensors = ["--sensors", flags.sensors] if flags.sensors else []
    print("| Recording | Same bytes | The command | Python's time | Python's CPU time |")
    print("|---" * 5 + "|")
    for recording in flags.recordings:
        pairs = []
        is_same = True
        for _ in range(flags.repeats):
            with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
                command = seconds_of([str(PROGRAM), "run", recording, "-o", first, *sensors])
                python = seconds_of([sys.executable, "-c", LOOP, recording, flags.sensors, second])
                pairs.append((command, python))
                for name in FILES:
                    is_same &= Path(first, name).read_bytes() == Path(second, name).read_bytes()
        wall, cpu = (statistics.median(b[i] / a[i] for a, b in pairs) for i in (0, 1))
        usual = statistics.median(command[0] for command, _ in pairs)
        same = "yes" if is_same else "NO"
        print(f"| {Path(recording).name} | {same} | {usual:.1f} s | {wall:.2f} x | {cpu:.2f} x |")


if __name__ == "__main__":
    main()
