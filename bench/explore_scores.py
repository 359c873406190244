"""Explores the presets `house` and `cafe` on paired seeds, and rewrites the docs' tables of it.

Runs that are in the folder are kept. `speed` needs a quiet machine, and a recording of 640x480
for the yardstick.
"""

import argparse
import json
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, stdev

from doc_tables import table
from measures import Summary, stillmap, yardstick
from regenerate import rewrite

WORLDS = ("house", "cafe")
SEEDS = range(121, 126)  # The defaults were tuned on seeds below these.
METHODS = {"`full`": "", "`inter_0`": "--method inter_0", "`ol_0`": "--method ol_0"}
LEVELS = {
    "None": "--levels none",
    "1": "--levels 1",
    "1, 2": "--levels 1,2",
    "1, 2, 3": "",
}
PLATFORMS = {"`omni`": ""} | {
    f"`{name}`, {state}": f"--platform {name}{flag}"
    for name in ("hh", "oc", "y0")
    for state, flag in (("merged", ""), ("unmerged", " --unmerged"))
}
PEOPLE = {"Six people": "--people 6"}
Column = Callable[[list[Summary]], str]


def distance_to_90(run: Summary) -> float:
    """A run that never gets there counts with all that it drove, which is too little."""
    reached = run["distance_to_90_percent"]
    return float(run["distance"] if reached is None else reached)


def average(key: str, form: str) -> Column:
    return lambda runs: f"{mean(run[key] for run in runs):{form}}"


def extreme(key: str, form: str, worst: Callable[[list[float]], float]) -> Column:
    return lambda runs: f"{worst([run[key] for run in runs]):{form}}"


def total(key: str) -> Column:
    return lambda runs: str(sum(run[key] for run in runs))


def driven(runs: list[Summary]) -> str:
    distances = [distance_to_90(run) for run in runs]
    return f"{mean(distances):.1f} ± {stdev(distances):.1f}"


def successes(runs: list[Summary]) -> str:
    good = sum(run["outcome"] == "complete" and run["coverage"] >= 0.9 for run in runs)
    return f"{good} of {len(runs)}"


COLUMNS: dict[str, Column] = {
    "Complete": successes,
    "Distance to 90%, m": driven,
    "Distance in all, m": average("distance", ".0f"),
    "Time, s": average("seconds", ".0f"),
    "Balanced accuracy": average("balanced_accuracy", ".3f"),
    "Worst ATE, m": extreme("ate_rmse", ".3f", max),
    "Tracking rate": average("tracking_rate", ".3f"),
}
EFFORT = {
    "Entropy": average("entropy", ".3f"),
    "Wheels, rad/m": average("wheel_rotation_per_metre", ".1f"),
}
SAFETY = {
    "Worst coverage": extreme("coverage", ".3f", min),
    "Collisions": total("collisions"),
    "Walked into": total("bumps"),
    "People left in the map": total("movers_left"),
}


def explore(folder: Path, world: str, seed: int, flags: str) -> Summary:
    output = folder / "_".join([world, str(seed), *flags.replace("-", "").split()])
    if not (output / "summary.json").exists():
        words = ["--seed", str(seed), "--threads", "1", *flags.split()]
        stillmap("explore", world, "-o", output, *words)
    summary: Summary = json.loads((output / "summary.json").read_text())
    return summary


def scores(
    folder: Path, heading: str, variants: dict[str, str], columns: dict[str, Column], by_world: bool
) -> str:
    cases = [(w, s, flags) for w in WORLDS for flags in variants.values() for s in SEEDS]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = dict(zip(cases, pool.map(lambda case: explore(folder, *case), cases), strict=True))
    rows = []
    for worlds in [[world] for world in WORLDS] if by_world else [list(WORLDS)]:
        for name, flags in variants.items():
            own = [runs[world, seed, flags] for world in worlds for seed in SEEDS]
            labels = [f"`{worlds[0]}`"] * by_world + [name]
            rows.append(labels + [column(own) for column in columns.values()])
    return table([*["World"] * by_world, heading, *columns], rows)


def speed(folder: Path, recording: Path) -> str:
    rows = []
    for name, words in (
        ("`cafe`, with six people", "cafe --people 6"),
        ("`d`: a drone among people, for 60 s", "d"),
    ):
        before = yardstick(recording)
        flags = ["--seed", str(SEEDS[0]), "--threads", "1", "-o", str(folder / "speed")]
        run = stillmap("explore", *words.split(), *flags)
        unit = (before + yardstick(recording)) / 2
        times = (run[f"{kind}_cpu_seconds"] for kind in ("control", "replan"))
        cells = [f"{one['mean'] / unit:.2f} ({one['max'] / unit:.2f})" for one in times]
        perception = run["perception_cpu_seconds"] / run["frames"] / unit
        rows.append([name, *cells, f"{perception:.2f}", f"{1000 * unit:.1f}"])
    headings = ["A control step", "A replan", "Perception, a frame", "The yardstick, ms"]
    return table(["CPU time in yardsticks", *headings], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "tables", nargs="+", choices=["methods", "people", "levels", "platforms", "speed"]
    )
    parser.add_argument("--yardstick", type=Path, metavar="RECORDING")
    options = parser.parse_args()
    if "speed" in options.tables and not options.yardstick:
        parser.error("speed needs --yardstick")
    folder = options.folder
    among_people = {key: COLUMNS[key] for key in COLUMNS if key != "Distance in all, m"}
    makers: dict[str, Callable[[], str]] = {
        "methods": lambda: scores(folder, "Method", METHODS, COLUMNS, True),
        "people": lambda: scores(folder, "Among", PEOPLE, among_people | SAFETY, True),
        "levels": lambda: scores(folder, "Levels", LEVELS, COLUMNS | EFFORT, False),
        "platforms": lambda: scores(folder, "Platform", PLATFORMS, COLUMNS | EFFORT, False),
        "speed": lambda: speed(folder, options.yardstick),
    }
    for name in options.tables:
        rewrite({f"explore-{name}": makers[name]()})


if __name__ == "__main__":
    main()
