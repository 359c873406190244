"""Scores `stillmap run` on the simulator's presets, clean and degraded, as a Markdown table.

The drone presets follow GRADE's protocol, which cuts depth at 3.5 m in the clean runs too. Only the
RGB-D stream is rendered. Work that is already in the folder is resumed.
"""

import argparse
from pathlib import Path

from measures import Summary, false_closures, render, share_off_static_scene, stillmap

DRONE_PRESETS = ["s", "sh", "d", "dh", "f", "fh", "wo", "woh"]
ROVER_PRESETS = ["ideal", "low-light", "low-texture", "dynamic"]
RGBD_ONLY = "robots: {rover: {sensors: {camera: {baseline: 0}, scanner: off}}}"
RANGE_ONLY = ["--depth-noise", "none", "--imu-noise", "none", "--exposure", "0", "--readout", "0"]
COLUMNS = [
    *("Preset", "Frames with movers", "Cover"),
    *("ATE, m", "Rate", "Closures (false)", "ATE without movers", "Dense points astray"),
    *("Degraded: ATE", "Rate", "Closures (false)"),
]
# Below this, movers cannot have cost much, and the replay without them is not rendered.
GOOD_ATE_METRES = 0.01


def track(recording: Path, *flags: str) -> Summary:
    return stillmap("run", recording, "-o", f"{recording}-slam", "--sensors", "rgbd", *flags)


def cells(recording: Path, summary: Summary) -> list[str]:
    score = summary["score"]
    closures = f"{len(summary['closures'])} ({false_closures(recording, summary)})"
    return [f"{score['ate_rmse']:.4f}", f"{score['tracking_rate']:.3f}", closures]


def cut_range(rendered: Path, name: str) -> Path:
    stillmap("sim", "degrade", rendered, "-o", rendered.with_name(name), *RANGE_ONLY)
    return rendered.with_name(name)


def ate_without_movers(rendered: Path) -> str:
    still = rendered.with_name("still")
    stillmap("sim", "replay", rendered, "-o", still, "--hide", "movers")
    score = track(cut_range(still, "still-cut"))["score"]
    return f"{score['ate_rmse']:.4f} at {score['tracking_rate']:.3f}"


def row(preset: str, seed: int, folder: Path) -> str:
    rendered, degraded = folder / "rendered", folder / "degraded"
    changes = RGBD_ONLY if preset in ROVER_PRESETS else ""
    camera = render(preset, seed, changes, rendered)["robots"][0]["sensors"][0]
    stillmap("sim", "degrade", rendered, "-o", degraded)
    is_drone = preset in DRONE_PRESETS
    has_movers = camera["dynamic_frames"] > 0
    clean = cut_range(rendered, "cut") if is_drone else rendered
    summary = track(clean, *(["--dense"] if is_drone else []))
    needs_replay = has_movers and is_drone and summary["score"]["ate_rmse"] >= GOOD_ATE_METRES
    values = [
        f"`{preset}`",
        f"{camera['dynamic_frames'] / camera['samples']:.0%}",
        f"{camera['cover']:.1%}",
        *cells(clean, summary),
        ate_without_movers(rendered) if needs_replay else "",
        f"{share_off_static_scene(clean, Path(f'{clean}-slam')):.2%}" if is_drone else "",
        *cells(degraded, track(degraded)),
    ]
    return f"| {' | '.join(values)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the recordings: about 45 GB for all")
    parser.add_argument("presets", nargs="*", default=DRONE_PRESETS + ROVER_PRESETS)
    parser.add_argument("--seed", type=int, default=101)
    arguments = parser.parse_args()
    print(f"| {' | '.join(COLUMNS)} |")
    print("|---" * len(COLUMNS) + "|")
    for preset in arguments.presets:
        print(row(preset, arguments.seed, arguments.folder / preset), flush=True)


if __name__ == "__main__":
    main()
