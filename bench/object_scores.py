"""Scores the object map in furnished simulated worlds, with noisy sensors, as a Markdown table.

An object is correct if it has a true one's class, and lies within that one's radius of its centre.
Recall counts the true objects that were in plain view: with 400 pixels or more for a second in all.
Poses are estimated. Work that is already in the folder is resumed.
"""

import argparse
import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measures import Array, in_true_world, render, stillmap

# Those of the simulator's classes that COCO has too, so that a network can be compared.
CLASSES = [
    *("bed", "bench", "book", "bottle", "chair", "clock", "couch", "cup", "dining table"),
    *("laptop", "potted plant", "refrigerator", "sports ball", "suitcase", "tv", "vase"),
]
FRAME_RATE = 15
PLAIN_VIEW_PIXELS = 400
MIN_RADIUS_METRES = 0.1
SCENARIO = f"""
duration: 90 s
groups:
  people: {{kind: walkers, count: 2, carrying: 0}}
robots:
  drone: off
  rover:
    kind: differential
    drive: {{speed: 0.4 m/s, turn_rate: 0.5 rad/s}}
    sensors:
      camera: {{kind: camera, rate: {FRAME_RATE} Hz, position: [0.1 m, 0, 0.8 m]}}
      lidar: {{kind: lidar_3d, position: [0, 0, 0.95 m], noise: 2 cm}}
"""
FAULTS = ["misplaced", "duplicate", "wrong class"]


@dataclass
class TrueObject:
    kind: str
    centre: Array
    radius: float
    was_in_view: bool


def record(world: str, seed: int, folder: Path) -> Path:
    rendered, noisy = folder / "rendered", folder / "noisy"
    if not (noisy / "recording.json").exists():
        render("s", seed, f"world: {{kind: {world}}}{SCENARIO}", rendered, labels=True)
        stillmap("sim", "degrade", rendered, "-o", noisy, "--max-depth", "6")
    return noisy


def true_objects(recording: Path) -> list[TrueObject]:
    frames = Counter(
        thing["id"]
        for path in (recording / "labels").iterdir()
        for thing in json.loads(path.read_text())["things"]
        if thing["pixels"] >= PLAIN_VIEW_PIXELS
    )
    return [
        TrueObject(
            entry["class"],
            np.array(entry["box"]["centre"]),
            max(sum(sorted(entry["box"]["size"])[1:]) / 4, MIN_RADIUS_METRES),
            frames[entry["id"]] >= FRAME_RATE,
        )
        for entry in json.loads((recording / "world" / "world.json").read_text())["objects"]
        if entry["class"] in CLASSES
    ]


def tally(truth: list[TrueObject], kinds: list[str], places: Array) -> Counter[str]:
    """Pairs the closest first, one to one."""
    misses = np.array([np.linalg.norm(places - one.centre, axis=1) / one.radius for one in truth])
    is_kin = np.array([[one.kind == kind for kind in kinds] for one in truth], bool)
    open_pairs = is_kin & (misses < 1)
    counts = Counter({"mapped": len(kinds), "in view": sum(one.was_in_view for one in truth)})
    unpaired = set(range(len(kinds)))
    while open_pairs.any():
        true, ours = np.unravel_index(np.where(open_pairs, misses, 1).argmin(), misses.shape)
        open_pairs[true], open_pairs[:, ours] = False, False
        unpaired.remove(int(ours))
        counts.update({"correct": 1, "found": int(truth[true].was_in_view)})
        counts["millimetres"] += round(1000 * misses[true, ours] * truth[true].radius)
    for index in unpaired:
        is_inside = misses[:, index] < 1
        is_duplicate = (is_inside & is_kin[:, index]).any()
        counts[
            "duplicate" if is_duplicate else "wrong class" if is_inside.any() else "misplaced"
        ] += 1
    return counts


def score(recording: Path, output: Path, *flags: str | Path) -> Counter[str]:
    summary = stillmap("run", recording, "-o", output, "--objects", *flags)
    listed = stillmap("objects", output / "map.stillmap")["objects"]
    largest = Counter(one["map_id"] for one in listed).most_common(1)
    objects = [one for one in listed if one["class"] in CLASSES and one["map_id"] == largest[0][0]]
    places = np.array([one["position"] for one in objects]).reshape(-1, 3)
    # The poses are the tracked sensor's, and so must the true ones be.
    tracks_lidar = summary["configuration"]["sensors"].startswith("lidar")
    sensor = next(recording.glob("robots/*/lidar")) if tracks_lidar else recording
    counts = tally(
        true_objects(recording),
        [one["class"] for one in objects],
        in_true_world(sensor, output, places) if objects else places,
    )
    counts.update({"frames": summary["frames"], "tracked": summary["tracked"]})
    return counts


def share(part: int, whole: int) -> str:
    return f"{part / max(whole, 1):.3f} ({part} of {whole})"


def row(masks: str, ranging: str, counts: Counter[str]) -> str:
    values = [
        masks,
        ranging,
        share(counts["found"], counts["in view"]),
        share(counts["correct"], counts["mapped"]),
        *(str(counts[fault]) for fault in FAULTS),
        f"{counts['millimetres'] / max(counts['correct'], 1) / 1000:.3f}",
        f"{counts['tracked'] / counts['frames']:.3f}",
    ]
    return f"| {' | '.join(values)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the recordings: 3 GB for each")
    parser.add_argument("--segmenter", type=Path, help="adds rows for this network's masks")
    parser.add_argument("--worlds", nargs="+", default=["home", "office", "hall"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[102])
    arguments = parser.parse_args()
    recordings = [
        record(world, seed, arguments.folder / f"{world}-{seed}")
        for world in arguments.worlds
        for seed in arguments.seeds
    ]
    columns = ["Masks", "Ranging", "Recall", "Precision", *map(str.capitalize, FAULTS)]
    print(f"| {' | '.join(columns)} | Mean error, m | Tracking rate |\n{'|---' * 9}|")
    for masks in ["true", "network"] if arguments.segmenter else ["true"]:
        for ranging in ("camera", "lidar", "fused"):
            counts: Counter[str] = Counter()
            for recording in recordings:
                source: list[str | Path] = ["--masks", recording / "instances"]
                if masks == "network":
                    source = ["--segmenter", arguments.segmenter]
                output = recording.with_name(f"{masks}-{ranging}")
                counts += score(recording, output, *source, "--object-ranging", ranging)
            print(row(masks, ranging, counts), flush=True)


if __name__ == "__main__":
    main()
