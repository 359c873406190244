"""Scores stereo runs on the presets, and the drift behind a panel, as a Markdown table."""

import argparse
from pathlib import Path

import numpy as np
from measures import Summary, false_closures, matrices, render, stillmap

DYNAMIC_PRESETS = ["d", "dh", "f", "fh", "wo", "woh"]
STEREO_ONLY = "robots: {drone: {sensors: {camera: {baseline: 0.1, depth: off}}}}"
PANEL_SECONDS = (10, 13)
# It takes a quarter of a second to slide in, and as long to slide out.
SLIDE_SECONDS = 0.3
PANEL = (
    f"duration: 16 s\ngroups: {{panel: {{kind: panel, start: {PANEL_SECONDS[0]}, length: 3}}}}\n"
    "coverage: {frames: 0, cover: 0}\nrobots: {drone: {sensors: {camera: {baseline: 0.1}}}}"
)
IMU_NOISE_ONLY = ["--depth-noise", "none", "--exposure", "0", "--readout", "0", "--max-depth", "13"]


def track(recording: Path, sensors: str) -> Summary:
    return stillmap("run", recording, "-o", f"{recording}-{sensors}", "--sensors", sensors)


def print_row(name: str, recording: Path, sensors: str) -> None:
    summary = track(recording, sensors)
    score = summary["score"]
    false = f" ({false_closures(recording, summary)})" if summary["metric"] else ""
    print(
        f"| {name} | `{sensors}` | {score['ate_rmse']:.4f} | {score['tracking_rate']:.3f} "
        f"| {summary['maps']} | {len(summary['closures'])}{false} |",
        flush=True,
    )


def stereo(folder: Path, seed: int) -> None:
    for preset in DYNAMIC_PRESETS:
        render(preset, seed, STEREO_ONLY, folder / preset / "stereo")
        print_row(f"`{preset}`", folder / preset / "stereo", "stereo")


def worst_drift(recording: Path, output: Path) -> float:
    """Of the live poses while the panel is in view, from the last one before it."""
    live = np.loadtxt(output / "trajectory_live.txt")
    begin, end = PANEL_SECONDS[0] - SLIDE_SECONDS, PANEL_SECONDS[1] + SLIDE_SECONDS
    live = live[(live[:, 0] >= begin) & (live[:, 0] <= end)]
    if len(live) < 30 * (end - begin) - 1:
        return np.inf
    truth = np.loadtxt(recording / "robots/drone/groundtruth.txt")
    truth = truth[np.searchsorted(truth[:, 0], live[:, 0] - 1e-4)]
    ours, true = (np.linalg.inv(m[0]) @ m for m in (matrices(live[:, 1:]), matrices(truth[:, 1:])))
    return float(np.linalg.norm((ours - true)[:, :3, 3], axis=1).max())


def panel(folder: Path, seed: int) -> None:
    clean, noisy = folder / f"panel-{seed}/rendered", folder / f"panel-{seed}/noisy"
    render("d", seed, PANEL, clean)
    stillmap("sim", "degrade", clean, "-o", noisy, *IMU_NOISE_ONLY)
    for name, recording in (("exact IMU", clean), ("noisy IMU", noisy)):
        for sensors in ("rgbd,imu", "stereo,imu", "mono,imu"):
            print_row(f"panel, {name}", recording, sensors)
            drift = worst_drift(recording, Path(f"{recording}-{sensors}"))
            print(f"|  worst drift behind the panel: {drift:.3f} m |", flush=True)


def main() -> None:
    parts = {"stereo": stereo, "panel": panel}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the recordings: about 10 GB for all")
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--seed", type=int, default=101)
    arguments = parser.parse_args()
    print("| Recording | Sensors | ATE, m | Rate | Maps | Closures (false) |")
    print("|---" * 6 + "|")
    for part in arguments.parts:
        parts[part](arguments.folder, arguments.seed)


if __name__ == "__main__":
    main()
