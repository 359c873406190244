"""The docs' tables, from the folders that `stillmap bench` wrote."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import median

from measures import Summary, false_closures, share_off_static_scene

RGBD = {
    "crowd": "Bonn `crowd`: people close to the camera",
    "rpy": "TUM `fr1_rpy`: fast turns, blur",
}
HEADLINES = RGBD | {"kitti-06": "KITTI 06: stereo, 60 m", "kitti-0005": "KITTI drive 5: LiDAR"}
STAGES = [
    "images",
    "alignment",
    "matching",
    "pose",
    "motion",
    "mapping",
    "places",
    "bundle",
    "saving",
]
PARTS = [
    (
        "Three steps of local bundle adjustment",
        "Ceres, with automatic derivatives",
        "LocalBundle<AdjustBundle>",
        "LocalBundle<AdjustBundleWithCeres>",
    ),
    ("A pose graph of 500 poses", "The same", "RingOfPoses<Relax>", "RingOfPoses<RelaxWithCeres>"),
    ("Corner strength", "OpenCV", "Corners", "CornersOpenCv"),
    ("Colour to grey", "OpenCV", "Grey", "GreyOpenCv"),
    ("Halving an image", "OpenCV", "Half", "HalfOpenCv"),
    ("Decoding a PNG file", "libspng", "ReadPng", "ReadPngSpng"),
    ("Encoding one", "libspng", "Png", "PngSpng"),
]


def table(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in [headings, *rows]]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


class Results:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        content = json.loads((folder / "results.json").read_text())
        self.groups: list[Summary] = content["groups"]
        self.runs: list[Summary] = content["runs"]
        if failed := [run["folder"] for run in self.runs if run["status"] != "ok"]:
            raise SystemExit(f"The docs' tables have no place for failures: {', '.join(failed)}")

    def runs_of(self, **labels: str) -> list[Summary]:
        return [run for run in self.runs if labels.items() <= run.items()]

    def output_of(self, run: Summary) -> Path:
        return self.folder / str(run["folder"]) / "output"

    def summary_of(self, run: Summary) -> Summary:
        summary: Summary = json.loads((self.output_of(run) / "summary.json").read_text())
        return summary


def mean_of(group: Summary, key: str, form: str, spread: bool = False) -> str:
    if not (statistics := group[key]):
        return ""
    text = f"{statistics['mean']:{form}}"
    return (
        f"{text} ± {statistics['deviation']:{form}}" if spread and statistics["deviation"] else text
    )


def headline(results: Results) -> str:
    def row(group: Summary) -> list[str]:
        return [
            HEADLINES[group["recording"]] if group["method"] == "Stillmap" else "",
            group["method"],
            f"{100 * group['ate_rmse']['mean']:.1f} cm",
            mean_of(group, "tracking_rate", ".1%"),
            mean_of(group, "tracking_cpu_ms", ".1f") + " ms",
            mean_of(group, "wall_seconds", ".1f") + " s",
            mean_of(group, "peak_memory_mb", ".0f") + " MB",
        ]

    headings = ["Recording", "System", "ATE", "Tracked", "CPU per frame", "Whole run", "Memory"]
    return table(headings, (row(g) for g in results.groups if g["recording"] in HEADLINES))


def accuracy_and_cost(results: Results) -> str:
    columns = [
        ("ATE, m", "ate_rmse", ".4f", True),
        ("Tracking rate", "tracking_rate", ".3f", True),
        ("RPE per frame, m", "rpe_trans_rmse", ".4f", False),
        ("Path coverage", "path_coverage", ".2f", False),
        ("CPU per frame, ms", "tracking_cpu_ms", ".1f", True),
        ("Whole run, s", "wall_seconds", ".1f", True),
        ("Peak memory, MB", "peak_memory_mb", ".0f", False),
    ]
    rows = (
        [f"`{g['recording']}`", g["method"], *(mean_of(g, *column[1:]) for column in columns)]
        for g in results.groups
    )
    return table(["Recording", "System", *(column[0] for column in columns)], rows)


def ratios(results: Results) -> str:
    """Of each run against the yardstick just before it, or the peer's run just after it."""
    measures: dict[str, Callable[[Summary, Summary], float]] = {
        "CPU time per frame, in yardsticks": lambda ours, _: ours["yardsticks"],
        "CPU time per frame, over the peer's": lambda ours, peer: (
            ours["tracking_cpu_ms"] / peer["tracking_cpu_ms"]
        ),
        "The peer's whole run, over ours": lambda ours, peer: (
            peer["wall_seconds"] / ours["wall_seconds"]
        ),
        "From launch to the first pose, in yardsticks": lambda ours, _: (
            1000 * ours["first_pose_seconds"] / ours["yardstick_ms"]
        ),
        "Latency: the 99th percentile over the median": lambda ours, _: (
            ours["latency_p99_seconds"] / ours["latency_median_seconds"]
        ),
    }

    def cell(recording: str, name: str) -> str:
        runs = results.runs_of(recording=recording)
        if "yardsticks" in name and not runs[0]["yardstick_ms"]:
            return ""
        values = [measures[name](*pair) for pair in zip(runs[::2], runs[1::2], strict=True)]
        return f"{median(values):.{2 if median(values) < 3 else 1}f}"

    rows = ([name, *(cell(recording, name) for recording in HEADLINES)] for name in measures)
    return table(["The median of three runs", *(f"`{r}`" for r in HEADLINES)], rows)


def stages(results: Results) -> str:
    def column(run: Summary) -> dict[str, float]:
        summary = results.summary_of(run)
        unit = summary["frames"] * run["yardstick_ms"] / 1000
        parts = {stage: summary["stage_cpu_seconds"][stage] / unit for stage in STAGES}
        return parts | {
            "start-up, reading lists, the report": run["yardsticks"] - sum(parts.values()),
            "**All but decoding**": run["yardsticks"],
            "Decoding": summary["decode_cpu_seconds"] / unit,
            "The yardstick, ms": run["yardstick_ms"],
        }

    names = [*RGBD, "kitti-06", "mh01-imu", "mh05-imu"]
    columns = [[column(r) for r in results.runs_of(recording=n, method="Stillmap")] for n in names]
    rows = (
        [stage, *(f"{median(run[stage] for run in runs):.2f}" for runs in columns)]
        for stage in columns[0][0]
    )
    return table(["CPU time per frame, in yardsticks", *(f"`{name}`" for name in names)], rows)


def real_tables(folder: Path) -> dict[str, str]:
    results = Results(folder)
    makers = {"headline": headline, "real": accuracy_and_cost, "ratios": ratios, "stages": stages}
    return {name: make(results) for name, make in makers.items()}


def altered_tables(folder: Path) -> dict[str, str]:
    rows = (
        [
            f"`{run['recording']}`",
            run["condition"].capitalize() if run["method"] == "Defaults" else run["method"],
            f"{run['ate_rmse']:.4f}",
            f"{run['tracking_rate']:.3f}",
        ]
        for run in Results(folder).runs
    )
    return {"altered": table(["Recording", "Change", "ATE, m", "Tracking rate"], rows)}


def hard_tables(folder: Path) -> dict[str, str]:
    columns = [
        ("Median ATE, m", "ate_rmse", "median", ".3f"),
        ("Worst ATE, m", "ate_rmse", "max", ".3f"),
        ("Median tracking rate", "tracking_rate", "median", ".3f"),
        ("Worst tracking rate", "tracking_rate", "min", ".3f"),
        ("Median slips", "slips", "median", ".0f"),
        ("Most slips", "slips", "max", ".0f"),
    ]

    def row(group: Summary) -> list[str]:
        change = ", half size" if group["condition"] == "half size" else ""
        cells = (f"{group[k][which]:{form}}" if group[k] else "" for _, k, which, form in columns)
        return [f"`{group['recording']}`{change}", *cells]

    headings = ["Recording", *(column[0] for column in columns)]
    return {"hard": table(headings, map(row, Results(folder).groups))}


def preset_table(folder: Path, columns: dict[str, tuple[str, str]], has_dense: bool) -> str:
    """`columns` gives each heading a method and a condition."""
    results = Results(folder)

    def row(name: str) -> list[str]:
        found = [
            results.runs_of(recording=name, method=m, condition=c) for m, c in columns.values()
        ]
        runs = [some[0] for some in found if some]
        summaries = [results.summary_of(run) for run in runs]
        recording = folder / "recordings" / f"{name}+seed{runs[0]['seed']}"
        camera = json.loads((recording / "recording.json").read_text())["robots"][0]["sensors"][0]
        share = camera["dynamic_frames"] / camera["samples"]
        cells = [
            f"`{name}`",
            f"{share:.0%}" if share else "",
            *(f"{some[0]['ate_rmse']:.4f}" if some else "" for some in found),
            f"{min(run['tracking_rate'] for run in runs):.3f}",
            str(sum(len(one["closures"]) for one in summaries)),
            str(sum(false_closures(recording, one) for one in summaries if one["metric"])),
        ]
        if has_dense:
            cells.append(f"{share_off_static_scene(recording, results.output_of(runs[0])):.2%}")
        return cells

    headings = ["Preset", "Frames with movers", *(f"ATE, m: {name}" for name in columns)]
    headings += ["Lowest tracking rate", "Loop closures", "False closures"]
    headings += ["Stray dense points"] * has_dense
    return table(headings, map(row, dict.fromkeys(run["recording"] for run in results.runs)))


def drone_tables(folder: Path) -> dict[str, str]:
    columns = {
        "clean": ("rgbd", "clean"),
        "noisy": ("rgbd", "noisy"),
        "without movers": ("rgbd", "still"),
        "clean, with IMU": ("rgbd-imu", "clean"),
        "noisy, with IMU": ("rgbd-imu", "noisy"),
    }
    return {"drones": preset_table(folder, columns, has_dense=True)}


def rover_tables(folder: Path) -> dict[str, str]:
    columns = {
        "clean": ("rgbd", "clean"),
        "noisy": ("rgbd", "noisy"),
        "one camera": ("mono", "clean"),
    }
    return {"rovers": preset_table(folder, columns, has_dense=False)}


def parts_table(times: dict[str, float]) -> str:
    rows = ([part, library, f"{times[b] / times[a]:.1f}"] for part, library, a, b in PARTS)
    return table(["Part", "Library", "Its time over ours"], rows)


TABLES_OF = {
    "real": real_tables,
    "altered": altered_tables,
    "hard": hard_tables,
    "drones": drone_tables,
    "rovers": rover_tables,
}
