"""Scores following and fetching, and rewrites the docs' tables of them.

MODELS is a folder with the networks that docs/following.md names. Runs that are in FOLDER are kept.
"""

import argparse
import json
import os
import subprocess
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from statistics import mean

import numpy as np
import yaml
from doc_tables import table
from measures import PROGRAM, Array, Summary, render, stillmap, yardstick
from PIL import Image
from regenerate import rewrite
from scipy.ndimage import distance_transform_edt
from scipy.spatial.transform import Rotation

# The defaults were tuned on seeds below these.
SEEDS, ROBOT_SEEDS = range(141, 151), range(161, 171)
KINDS = ("none", "calibrated", "adaptive", "continual")
YOLOX, YOLO11, OSNET = "yolox_nano.onnx", "yolo11n-seg.onnx", "osnet_x0_25_msmt17.onnx"
PALMS, HANDS = "palm_detection_lite.onnx", "hand_landmark_lite.onnx"
SEGMENTERS = {"YOLO11n-seg": YOLO11, "YOLOX-Nano": YOLOX}
LEAST_OVERLAP = 0.5
LEAST_FRAMES = 100
# Of the square of its height: about a third of someone who is seen whole.
LEAST_PIXELS = 0.04
DISGUISE_RATE = 7
ONCE_A_SECOND = "robots: {robot: {sensors: {camera: {rate: 1 Hz}}}}\n"
SIGNALS = """duration: 10 s
groups:
  others: off
  guide: {wait: 11 s, signals: [{time: 2 s, hand: closed}, {time: 6.5 s, hand: open}]}
"""
THRONG = """duration: 20 s
groups: {guide: {wait: 20 s}, others: {count: 26, roam: in_and_out}}
robots: {robot: {sensors: {camera: {size: [640, 480], intrinsics: [462, 462, 319.5, 239.5]}}}}
"""
# By frame and person, the boxes that count as that person's.
Truth = dict[int, dict[int, Array]]


def overlaps(box: Array, others: Array) -> Array:
    """Boxes are left, top, right and bottom."""
    sides = np.minimum(box[2:], others[:, 2:]) - np.maximum(box[:2], others[:, :2])
    both = sides.clip(0).prod(1)
    areas = (box[2:] - box[:2]).prod() + (others[:, 2:] - others[:, :2]).prod(1)
    return np.asarray(both / (areas - both))


@dataclass
class Tally:
    in_view: int = 0
    right: int = 0
    wrong: int = 0
    delays: list[int] = field(default_factory=list)

    def add(self, track: dict[int, Array], truth: Truth, target: int, in_view: list[int]) -> None:
        """A delay is counted from each return after a second or more."""
        right = set()
        for frame, box in track.items():
            people = truth[frame].items()
            met = {one for one, boxes in people if overlaps(box, boxes).max() >= LEAST_OVERLAP}
            self.wrong += bool(met) and target not in met
            if target in met:
                right.add(frame)
        is_waiting = False
        for before, frame in pairwise(in_view):
            if frame - before > DISGUISE_RATE:
                self.delays.append(0)
                is_waiting = True
            is_waiting &= frame not in right
            if is_waiting:
                self.delays[-1] += 1
        self.in_view += len(in_view)
        self.right += len(right.intersection(in_view))

    def shares(self) -> list[str]:
        return [f"{count / self.in_view:.1%}" for count in (self.right, self.wrong)]


def tally_tracks(
    recording: Path,
    models: list[Path | str],
    truth: Truth,
    targets: dict[int, list[int]],
    tallies: dict[str, Tally],
) -> None:
    """Each target is chosen by the middle of its box, in the first frame in which it is in view."""
    starts = []
    for target, frames in targets.items():
        x, y = truth[frames[0]][target][0].reshape(2, 2).mean(0)
        starts.append(f"{frames[0]} {frames[-1] + 1} {x} {y}")
    command = [PROGRAM.with_name("reid_bench"), recording, *models, *starts]
    tracks: dict[tuple[str, int], dict[int, Array]] = defaultdict(dict)
    for line in subprocess.check_output(list(map(str, command)), text=True).splitlines():
        kind, index, frame, *box = line.split()
        tracks[kind, int(index)][int(frame)] = np.array(box, float)
    for kind in KINDS:
        for number, (target, frames) in enumerate(targets.items()):
            tallies[kind].add(tracks[kind, number], truth, target, frames)


def pets(folder: Path, models: Path) -> str:
    truth: Truth = defaultdict(dict)
    seen = defaultdict(list)
    for frame, person, left, top, width, height in np.loadtxt(folder / "gt.txt", delimiter=",")[
        :, :6
    ]:
        truth[int(frame) - 1][int(person)] = np.array([[left, top, left + width, top + height]]) - 1
        seen[int(person)].append(int(frame) - 1)
    targets = {one: frames for one, frames in seen.items() if len(frames) >= LEAST_FRAMES}
    rows = []
    for name, segmenter, embedder in (
        ("YOLO11n-seg, OSNet", YOLO11, OSNET),
        ("YOLOX-Nano, OSNet", YOLOX, OSNET),
        ("YOLOX-Nano, colours alone", YOLOX, ""),
    ):
        tallies: dict[str, Tally] = defaultdict(Tally)
        files: list[Path | str] = [models / segmenter, embedder and models / embedder]
        tally_tracks(folder / "video.mp4", files, truth, targets, tallies)
        rows += [[name, f"`{kind}`", *tallies[kind].shares()] for kind in KINDS]
    return table(["Networks", "`--reid`", "Right", "Wrong"], rows)


def people_of(
    recording: Path, least_pixels: float = LEAST_PIXELS
) -> tuple[Truth, dict[int, list[int]]]:
    """Also gives the frames in which each is in view."""
    lens = yaml.safe_load((recording / "calibration.yaml").read_text())["intrinsics"]
    truth: Truth = defaultdict(dict)
    in_view = defaultdict(list)
    for frame, path in enumerate(sorted(recording.glob("labels/*.json"))):
        labels = json.loads(path.read_text())
        ahead = Rotation.from_quat(labels["camera"]["rotation"]).apply([0, 0, 1])
        for thing in labels["things"]:
            if thing["class"] != "person":
                continue
            truth[frame][thing["id"]] = np.array([thing["loose"], thing["tight"]])
            # Its box in the image is cut by the image's sides, and so says nothing of its size.
            depth = ahead @ np.subtract(thing["box"]["centre"], labels["camera"]["position"])
            height = lens[1] * thing["box"]["size"][2] / depth
            if thing["pixels"] >= least_pixels * height**2:
                in_view[thing["id"]].append(frame)
    return truth, in_view


def disguise(folder: Path, models: Path) -> str:
    tallies: dict[str, dict[str, Tally]] = defaultdict(lambda: defaultdict(Tally))
    for seed in SEEDS[:5]:
        recording = folder / f"disguise_{seed}"
        render("disguise", seed, "", recording, labels=True)
        truth, in_view = people_of(recording)
        # A user chooses it once most of it shows.
        chosen_at = people_of(recording, 2 * LEAST_PIXELS)[1][min(in_view)][0]
        guide = {min(in_view): [frame for frame in in_view[min(in_view)] if frame >= chosen_at]}
        for name, segmenter in SEGMENTERS.items():
            networks: list[Path | str] = [models / segmenter, models / OSNET]
            tally_tracks(recording, networks, truth, guide, tallies[name])
    rows = [
        [name, f"`{kind}`", *own[kind].shares(), f"{mean(own[kind].delays) / DISGUISE_RATE:.2f}"]
        for name, own in tallies.items()
        for kind in KINDS
    ]
    return table(["Segmenter", "`--reid`", "Right", "Wrong", "Mean delay, s"], rows)


def network_flags(models: Path) -> list[str | Path]:
    flags = ("--segmenter", "--embedder", "--palm-detector", "--hand-landmarks")
    files = (YOLOX, OSNET, PALMS, HANDS)
    return [word for flag, file in zip(flags, files, strict=True) for word in (flag, models / file)]


def gestures(folder: Path, models: Path) -> str:
    counts: Counter[str] = Counter()
    for seed in SEEDS:
        recording = folder / f"signals_{seed}"
        render("guide", seed, SIGNALS, recording)
        run = stillmap("follow", recording, "-o", folder / "signals", *network_flags(models))
        # At 10 Hz, with half a second to lower the hand.
        shown = {"follow": range(20, 51), "wait": range(65, 96)}
        right = [one for one in run["commands"] if one["frame"] in shown[one["command"]]]
        counts.update({one["command"] for one in right})
        counts["false"] += len(run["commands"]) - len(right)
    cells = [f"{counts[name]} of {len(SEEDS)}" for name in ("wait", "follow")]
    return table(
        ["Open hands obeyed", "Fists obeyed", "False commands"], [[*cells, str(counts["false"])]]
    )


def speed_in(folder: Path, models: Path, seed: int) -> dict[str, str]:
    recording = folder / f"throng_{seed}"
    render("guide", seed, THRONG, recording, labels=True)
    before = yardstick(recording)
    run = stillmap("follow", recording, "-o", folder / "speed", *network_flags(models))
    unit = (before + yardstick(recording)) / 2
    seconds = run["perception_cpu_seconds"] / run["frames"]
    return {
        "People in view": f"{sum(map(len, people_of(recording)[1].values())) / run['frames']:.1f}",
        "Trainings": str(run["trainings"]),
        "CPU time a frame, in yardsticks": f"{seconds / unit:.1f}",
        "The yardstick, ms": f"{1000 * unit:.1f}",
    }


def speed(folder: Path, models: Path) -> str:
    """Several scenes, since not each sets off a training."""
    runs = [speed_in(folder, models, seed) for seed in SEEDS[:3]]
    return table(list(runs[0]), [list(run.values()) for run in runs])


def guide_pixel(folder: Path, seed: int) -> str:
    """Where a user would point in the first frame: amid what shows of the guide."""
    recording = folder / f"start_{seed}"
    render("guide", seed, ONCE_A_SECOND, recording, labels=True)
    instances = np.asarray(Image.open(min(recording.glob("instances/*.png"))))
    guide = min(people_of(recording)[1])
    depths = distance_transform_edt(np.isin(instances, [guide, guide + 1]))
    y, x = np.unravel_index(depths.argmax(), depths.shape)
    return f"{x},{y}"


def run_all(
    folder: Path, name: str, seeds: range, words: Callable[[int], list[str | Path]]
) -> list[Summary]:
    """Without those in which the detector did not find the target in the first frame."""

    def run(seed: int) -> Summary | None:
        output = folder / f"{name}_{seed}"
        if not (output / "summary.json").exists():
            try:
                stillmap(*words(seed), "-o", output, "--seed", str(seed), "--threads", "1")
            except SystemExit as refusal:
                if "nobody is at" not in str(refusal):
                    raise
                return None
        summary: Summary = json.loads((output / "summary.json").read_text())
        return summary

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return [summary for summary in pool.map(run, seeds) if summary]


def count(runs: list[Summary], holds: Callable[[Summary], object]) -> str:
    return f"{sum(bool(holds(run)) for run in runs)} of {len(runs)}"


def routes(folder: Path, models: Path) -> str:
    networks = "--segmenter", models / YOLO11, "--embedder", models / OSNET
    runs = run_all(
        folder,
        "guide",
        ROBOT_SEEDS,
        lambda seed: ["follow", "guide", "--target", guide_pixel(folder, seed), *networks],
    )
    cells = {
        "Kept up": f"{sum(run['kept_up'] for run in runs)} of {len(ROBOT_SEEDS)}",
        "Not found at the start": str(len(ROBOT_SEEDS) - len(runs)),
        "Driven, m": f"{mean(run['distance'] for run in runs):.0f}",
        "Median gap, m": f"{mean(run['distance_to_target']['median'] for run in runs):.1f}",
        "Over 1 s on another": count(runs, lambda run: run["longest_wrong_seconds"] > 1.05),
        "Longest, s": f"{max(run['longest_wrong_seconds'] for run in runs):.1f}",
        "Collisions": str(sum(run["collisions"] for run in runs)),
        "Walked into": str(sum(run["bumps"] for run in runs)),
    }
    return table(list(cells), [list(cells.values())])


def fetching(folder: Path) -> str:
    rows = []
    for name, words, seeds in (
        ("bottle", [], ROBOT_SEEDS),
        ("gone", ["--take-away"], ROBOT_SEEDS[:3]),
    ):
        runs = run_all(folder, name, seeds, lambda _: ["fetch", "bottle", *words])  # noqa: B023
        rows.append(
            [
                f"`{' '.join(['fetch bottle', *words])}`",
                count(runs, lambda run: run["outcome"] == "delivered" and run["delivered"]),
                count(runs, lambda run: run["outcome"] == "aborted"),
                *(str(sum(run[key] for run in runs)) for key in ("collisions", "knocked_over")),
            ]
        )
    return table(["Given true masks", "Delivered", "Aborted", "Collisions", "Knocked over"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("models", type=Path, metavar="MODELS")
    tables = ["pets", "disguise", "routes", "gestures", "speed", "fetch"]
    parser.add_argument("tables", nargs="+", choices=tables)
    parser.add_argument("--pets", type=Path, help="a folder with video.mp4 and gt.txt")
    options = parser.parse_args()
    if "pets" in options.tables and not options.pets:
        parser.error("pets needs --pets")
    makers: dict[str, Callable[[], str]] = {
        "pets": lambda: pets(options.pets, options.models),
        "disguise": lambda: disguise(options.folder, options.models),
        "routes": lambda: routes(options.folder, options.models),
        "gestures": lambda: gestures(options.folder, options.models),
        "speed": lambda: speed(options.folder, options.models),
        "fetch": lambda: fetching(options.folder),
    }
    for name in options.tables:
        rewrite({f"follow-{name}": makers[name]()})


if __name__ == "__main__":
    main()
