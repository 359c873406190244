"""Scores the occupancy grid of a robot that tours a busy office, as a Markdown table.

Work that is in the folder is resumed.
"""

import argparse
import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from grid_truth import FREE, Grid, free_furniture, is_called_free
from measures import stillmap

HEIGHTS = (0.3, 0.6, 1.2)
WARD = """version: 1
seed: {seed}
duration: 30 s
world: {{kind: office}}
truth: {{masks: off, boxes: off}}
groups:
  staff: {{kind: walkers, count: 8}}
  waiting: {{kind: posed, count: 3}}
  carts: {{kind: objects, count: 5}}
robots:
  bot:
    kind: differential
    max_speed: 0.8
    drive: {{mode: tour, speed: 0.6}}
    sensors:
      camera:
        kind: camera
        rate: 10
        size: [320, 240]
        intrinsics: [231, 231, 159.5, 119.5]
        range: [0.2, 6]
        position: [0.2, 0, {height}]
        angles: [0, 10 deg, 0]
        noise: 0.007
      imu: {{kind: imu, rate: 200, position: [0.2, 0.01, {height}]}}
"""


@dataclass(frozen=True)
class GridScore:
    """Areas are in square metres."""

    free_furniture: float
    free_floor: float
    tracking_rate: float


def make_ward(folder: Path, seed: int, height: float, is_noisy: bool) -> Path:
    clean = folder / f"s{seed}-{height}-clean"
    noisy = folder / f"s{seed}-{height}-noisy"
    if not clean.exists():
        folder.mkdir(parents=True, exist_ok=True)
        scenario = folder / f"s{seed}-{height}.yaml"
        scenario.write_text(WARD.format(seed=seed, height=height))
        stillmap("sim", "run", scenario, "-o", clean)
    if is_noisy and not noisy.exists():
        stillmap("sim", "degrade", clean, "-o", noisy)
    return noisy if is_noisy else clean


def score(recording: Path) -> GridScore:
    output = recording.with_name(f"{recording.name}.grid")
    summary = stillmap("run", recording, "-o", output, "--dense")
    cell_area = Grid.read(recording / "world/occupancy.yaml").cell_metres ** 2
    return GridScore(
        free_furniture(recording, output),
        float(is_called_free(recording, output, FREE).sum() * cell_area),
        summary["score"]["tracking_rate"],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=range(201, 211))
    options = parser.parse_args()
    print("| Camera's height, m | Depth | Furniture free at worst, m² | Floor free, m² | Tracked |")
    print("|---|---|---|---|---|")
    for height, is_noisy in itertools.product(HEIGHTS, (False, True)):
        runs = [score(make_ward(options.folder, one, height, is_noisy)) for one in options.seeds]
        print(
            f"| {height} | {'Noisy' if is_noisy else 'Clean'} "
            f"| {max(run.free_furniture for run in runs):.2f} "
            f"| {np.mean([run.free_floor for run in runs]):.1f} "
            f"| {np.mean([run.tracking_rate for run in runs]):.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
