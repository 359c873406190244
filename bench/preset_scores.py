"""Scores `stillmap run` on the simulator's presets, clean and degraded, as a Markdown table.

The drone presets follow GRADE's protocol, which cuts depth at 3.5 m in the clean runs too. Only the
RGB-D stream is rendered. Work that is already in the folder is resumed.
"""

import argparse
import json
import subprocess
from pathlib import Path
from typing import Any

PROGRAM = Path(__file__).resolve().parents[1] / "build" / "bin" / "stillmap"
DRONE_PRESETS = ["s", "sh", "d", "dh", "f", "fh", "wo", "woh"]
ROVER_PRESETS = ["ideal", "low-light", "low-texture", "dynamic"]
RGBD_ONLY = "robots: {rover: {sensors: {camera: {baseline: 0}, scanner: off}}}"
RANGE_ONLY = ["--depth-noise", "none", "--imu-noise", "none", "--exposure", "0", "--readout", "0"]


def stillmap(*arguments: str | Path) -> dict[str, Any]:
    command = [str(PROGRAM), *map(str, arguments), "--json"]
    result = subprocess.run(command, check=False, capture_output=True, text=True)
    if not result.stdout:
        raise SystemExit(result.stderr)
    summary: dict[str, Any] = json.loads(result.stdout)
    return summary


def score(recording: Path) -> str:
    summary = stillmap("run", recording, "-o", f"{recording}-slam")
    if summary["score"] is None:
        return "none | 0.000 | 0"
    result = summary["score"]
    return f"{result['ate_rmse']:.4f} | {result['tracking_rate']:.3f} | {summary['maps']}"


def row(preset: str, seed: int, folder: Path) -> str:
    folder.mkdir(parents=True, exist_ok=True)
    scenario = folder / "scenario.yaml"
    lines = ["version: 1", f"base: {preset}", f"seed: {seed}", "truth: {masks: off, boxes: off}"]
    scenario.write_text("\n".join([*lines, RGBD_ONLY if preset in ROVER_PRESETS else ""]))
    clean = rendered = folder / "rendered"
    camera = stillmap("sim", "run", scenario, "-o", rendered)["robots"][0]["sensors"][0]
    if preset in DRONE_PRESETS:
        clean = folder / "cut"
        stillmap("sim", "degrade", rendered, "-o", clean, *RANGE_ONLY)
    stillmap("sim", "degrade", rendered, "-o", folder / "degraded")
    movers = f"{camera['dynamic_frames'] / camera['samples']:.0%} | {camera['cover']:.1%}"
    return f"| `{preset}` | {movers} | {score(clean)} | {score(folder / 'degraded')} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the recordings: about 45 GB for all")
    parser.add_argument("presets", nargs="*", default=DRONE_PRESETS + ROVER_PRESETS)
    parser.add_argument("--seed", type=int, default=101)
    arguments = parser.parse_args()
    print(
        "| Preset | Frames with movers | Cover | ATE | Rate | Maps | Degraded: ATE | Rate | Maps |"
    )
    print("|---" * 9 + "|")
    for preset in arguments.presets:
        print(row(preset, arguments.seed, arguments.folder / preset), flush=True)


if __name__ == "__main__":
    main()
