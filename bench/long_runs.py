"""What only long runs show: the worth of closing a large loop, and the cost of going round again.

usage: long_runs.py loop FOLDER | growth FOLDER RECORDING [FLAGS...]
"""

import math
import sys
from pathlib import Path

from measures import Summary, false_closures, stillmap

RADIUS_METRES = 10.5
LAP_SECONDS = 66
RATE_HZ = 15


def loop_scenario(seed: int) -> str:
    """A level drone flies a circle of 66 m over the savanna, and a little more."""
    stops = []
    for second in range(LAP_SECONDS + 7):
        angle = 2 * math.pi * second / LAP_SECONDS
        x, y = RADIUS_METRES * math.sin(angle), -RADIUS_METRES * math.cos(angle)
        stops.append(f"{{time: {second}, position: [{x}, {y}, 1.5], angles: [0, 0, {angle} rad]}}")
    camera = f"{{rate: {RATE_HZ}, angles: [0, 25 deg, 0]}}"
    drive = f"{{mode: interpolate, waypoints: [{', '.join(stops)}]}}"
    return (
        f"version: 1\nseed: {seed}\nduration: {LAP_SECONDS + 6}\nworld: {{kind: savanna}}\n"
        "truth: {masks: off, boxes: off}\n"
        f"robots: {{drone: {{kind: level_drone, drive: {drive}, sensors: {{camera: {camera}}}}}}}\n"
    )


def describe(summary: Summary) -> str:
    return (
        f"ATE {summary['score']['ate_rmse']:.4f} m at rate {summary['score']['tracking_rate']:.3f}"
    )


def loop(folder: Path) -> None:
    (folder / "loop.yaml").write_text(loop_scenario(101))
    stillmap("sim", "run", folder / "loop.yaml", "-o", folder / "clean")
    stillmap("sim", "degrade", folder / "clean", "-o", folder / "degraded")
    for recording in (folder / "clean", folder / "degraded"):
        closed = stillmap("run", recording, "-o", f"{recording}-closed")
        print(
            f"{recording.name}: {closed['loops']} loops ({false_closures(recording, closed)} false)"
        )
        loops = [closure["time"] for closure in closed["closures"] if closure["kind"] == "loop"]
        if loops:
            before = f":{round(loops[0] * RATE_HZ)}"
            opened = stillmap("run", recording, "-o", f"{recording}-open", "--frames", before)
            print(f"  stopped before the first, at {loops[0]:.1f} s: {describe(opened)}")
        print(f"  to the end: {describe(closed)}")


def play_back_and_forth(recording: Path, passes: int, target: Path) -> None:
    """Time is mirrored at each end, so that the camera's motion stays continuous."""
    target.mkdir(parents=True, exist_ok=True)
    tables = {}
    for name in ("rgb.txt", "depth.txt", "groundtruth.txt"):
        lines = (recording / name).read_text().splitlines()
        tables[name] = [line.split(maxsplit=1) for line in lines if line and line[0] != "#"]
    start, end = (float(tables["rgb.txt"][row][0]) for row in (0, -1))
    for name, rows in tables.items():
        inside = [(float(time) - start, rest) for time, rest in rows if start < float(time) < end]
        played = []
        for lap in range(passes):
            for time, rest in inside[:: -1 if lap % 2 else 1]:
                within = end - start - time if lap % 2 else time
                played.append(f"{lap * (end - start) + within:.6f} {rest}\n")
        (target / name).write_text("".join(played))
    for name in ("rgb", "depth", "calibration.yaml"):
        if (recording / name).exists() and not (target / name).exists():
            (target / name).symlink_to((recording / name).resolve())


def growth(folder: Path, recording: Path, flags: list[str]) -> None:
    for passes in (1, 10):
        played = folder / f"{recording.name}-{passes}"
        play_back_and_forth(recording, passes, played)
        summary = stillmap("run", played, "-o", f"{played}-slam", *flags)
        seconds = summary["cpu_seconds"] - summary["decode_cpu_seconds"]
        print(
            f"{summary['frames']} frames: {1000 * seconds / summary['frames']:.2f} ms each, "
            f"{summary['peak_memory_mb']:.0f} MB, {summary['keyframes']} keyframes, "
            f"{describe(summary)}"
        )


def main() -> None:
    match sys.argv[1:]:
        case ["loop", folder]:
            Path(folder).mkdir(parents=True, exist_ok=True)
            loop(Path(folder))
        case ["growth", folder, recording, *flags]:
            growth(Path(folder), Path(recording), flags)
        case _:
            raise SystemExit(__doc__)


if __name__ == "__main__":
    main()
