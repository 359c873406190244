"""Compares the ways to treat what moves, with a network's masks and without, as Markdown tables.

Simulated people are the given glTF models, since a network hardly knows the built-in ones. Work
that is already in the folder is resumed.
"""

import argparse
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
from measures import (
    Array,
    in_true_world,
    is_off_static_scene,
    read_vertices,
    render,
    stillmap,
)
from scipy.spatial import KDTree

# From a skeleton's joints to the skin and the clothes.
BODY_REACH_METRES = 0.25
STANDING = "count: 6, wait: 10 s, speed: [0.1 m/s, 0.2 m/s], carrying: 0"
# The preset, and its groups of people.
SCENES = {
    "standing": ("crowd", {"people": STANDING}),
    "d": ("d", {"standing": "", "walking": ""}),
}

Flags = list[str | Path]


def modes(segmenter: Path) -> dict[str, Flags]:
    return {
        "`off`": ["--motion", "off"],
        "`mask`": ["--motion", "mask", "--segmenter", segmenter],
        "`threshold`": ["--motion", "threshold"],
        "`weighted`": [],
        "`weighted` with prior": ["--segmenter", segmenter],
    }


def record(scene: str, seed: int, people: list[Path], folder: Path) -> Path:
    preset, groups = SCENES[scene]
    models = f"models: {json.dumps([str(path.resolve()) for path in people])}"
    changes = "groups:\n" + "".join(
        f"  {name}: {{{', '.join(filter(None, [keys, models]))}}}\n"
        for name, keys in groups.items()
    )
    rendered, noisy = folder / "rendered", folder / "noisy"
    if not (noisy / "recording.json").exists():
        render(preset, seed, changes, rendered, labels=True)
        stillmap("sim", "degrade", rendered, "-o", noisy, "--max-depth", "6")
    return noisy


def count_on_people(recording: Path, points: Array) -> int:
    """Those where someone ever was, and nothing still is."""
    movers = json.loads((recording / "world" / "world.json").read_text())["movers"]
    joints = [
        np.loadtxt(recording / "movers" / f"{mover['id']}.csv", delimiter=",", skiprows=1)[::5, 9:]
        for mover in movers
        if mover["class"] == "person"
    ]
    tree = KDTree(np.concatenate([table.reshape(-1, 3) for table in joints]))
    near = points[np.isfinite(tree.query(points, distance_upper_bound=BODY_REACH_METRES)[0])]
    return int(is_off_static_scene(recording, near).sum()) if len(near) else 0


def points_on_people(recording: Path, output: Path) -> str:
    with closing(sqlite3.connect(output / "map.stillmap")) as database:
        landmarks = np.array(database.execute("SELECT x, y, z FROM landmarks").fetchall())
    counts = (
        count_on_people(recording, in_true_world(recording, output, points))
        for points in (landmarks, read_vertices(output / "map.ply"))
    )
    return " and ".join(map(str, counts))


def accuracy(recording: Path, output: Path, flags: Flags) -> str:
    score = stillmap("run", recording, "-o", output, "--sensors", "rgbd", *flags)["score"]
    return f"{score['ate_rmse']:.4f} at {score['tracking_rate']:.3f}"


def print_table(corner: str, columns: list[str], rows: dict[str, list[str]]) -> None:
    print(f"\n| {' | '.join([corner, *columns])} |\n{'|---' * (len(columns) + 1)}|")
    for name, cells in rows.items():
        print(f"| {' | '.join([name, *cells])} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the recordings: about 8 GB")
    parser.add_argument("--segmenter", type=Path, required=True)
    parser.add_argument("--people", type=Path, nargs="+", required=True)
    parser.add_argument("--real", type=Path, nargs="*", default=[], help="RGB-D recordings")
    parser.add_argument("--scenes", nargs="*", default=list(SCENES))
    parser.add_argument("--seed", type=int, default=101)
    arguments = parser.parse_args()
    ways = modes(arguments.segmenter)
    errors: dict[str, list[str]] = {}
    ghosts: dict[str, list[str]] = {}
    for recording in arguments.real:
        output = arguments.folder / "real"
        errors[recording.name] = [accuracy(recording, output, flags) for flags in ways.values()]
        errors[recording.name].append("")
    for scene in arguments.scenes:
        folder = arguments.folder / f"{scene}-{arguments.seed}"
        recording = record(scene, arguments.seed, arguments.people, folder)
        errors[scene], ghosts[scene] = [], []
        true_masks: Flags = ["--masks", recording / "instances"]
        for index, flags in enumerate([*ways.values(), true_masks]):
            output = folder / f"mode-{index}"
            errors[scene].append(accuracy(recording, output, [*flags, "--dense"]))
            ghosts[scene].append(points_on_people(recording, output))
    columns = [*ways, "The same with true masks"]
    print_table("ATE, m, at tracking rate", columns, errors)
    print_table("Landmarks and dense vertices on people", columns, ghosts)


if __name__ == "__main__":
    main()
