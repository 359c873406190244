"""Scores LiDAR runs, beside a peer, as Markdown tables. Work that is in the folder is resumed.

The peer is a command that takes a folder with velodyne/*.bin and times.txt, and `-o DIR`, and
writes trajectory.txt and a summary.json with cpu_ms_per_frame. Speeds need a quiet machine.
"""

import argparse
import json
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
from lidar_scenes import make_scene
from lidar_truth import TruePath, TrueSurfaces, filter_shares, scans_of
from measures import PROGRAM, Summary, false_closures, stillmap

ALONE = ("--sensors", "lidar")
OUTCOME = ("ATE, m", "Tracking rate", "Loop closures", "False closures")
TIMED_SCANS = 200
LOOPS = [("street", 1), ("street", 5), ("street-2hz", 1), ("hall", 1), ("hall", 5), ("hall-2hz", 1)]
STAGES = [
    *("deskew", "adaptation", "scan-to-scan", "scan-to-submaps", "submap-to-submaps"),
    *("weak-directions", "loops", "submap-descriptor", "ellipsoid", "verification"),
    "ellipsoid,verification",
]


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*cells: str) -> None:
    print("\n| " + " | ".join(cells) + " |\n" + "|---" * len(cells) + "|")


def milliseconds(summary: Summary) -> float:
    return float(1e3 * (summary["cpu_seconds"] - summary["decode_cpu_seconds"]) / summary["frames"])


def outcome(lidar: Path, summary: Summary) -> list[str]:
    return [
        f"{summary['score']['ate_rmse']:.3f}",
        f"{summary['tracked'] / summary['frames']:.2f}",
        str(len(summary["closures"])),
        str(false_closures(lidar, summary)),
    ]


def export(lidar: Path, folder: Path, stride: int, count: int | None, deskews: bool) -> Path:
    """As KITTI's scans, stamped in the middle of their sweeps, where a rigid fit lands."""
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "velodyne").mkdir(parents=True)
    path = TruePath(lidar)
    times: list[float] = []
    for stamp, scan in scans_of(lidar, stride):
        if len(times) == count:
            break
        times.append(stamp + round(float(scan["time"].max()) / 2, 2))
        points = scan["place"]
        if deskews:
            turns, positions = path.at(np.array(times[-1:]))
            points = (path.place(stamp, scan) - positions[0]) @ turns[0]
        rows = np.column_stack([points, scan["intensity"] / 255]).astype("<f4")
        rows.tofile(folder / "velodyne" / f"{len(times) - 1:06}.bin")
    np.savetxt(folder / "times.txt", times, "%.6f")
    shutil.copy(lidar / "groundtruth.txt", folder)
    return folder


class Scores:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.out: Path = options.folder / "scores"

    def scene(self, name: str) -> Path:
        return make_scene(self.options.folder, name, self.options.seed)

    def run(self, recording: Path, *flags: str | Path) -> Summary:
        shutil.rmtree(self.out / "motion", ignore_errors=True)
        return stillmap("run", recording, "-o", self.out, *flags)

    def run_peer(self, recording: Path, out: Path) -> Summary:
        command = [*shlex.split(self.options.peer), str(recording), "-o", str(out)]
        subprocess.run(command, check=True, capture_output=True)
        return self.peer_result(recording, out)

    @staticmethod
    def peer_result(truth: Path, out: Path) -> Summary:
        summary: Summary = json.loads((out / "summary.json").read_text())
        return summary | stillmap("eval", truth / "groundtruth.txt", out / "trajectory.txt")

    def peer_on(self, name: str, stride: int, deskews: bool) -> str:
        out = self.options.folder / f"peer-{name}-{self.options.seed}-{stride}-{deskews}"
        if not (out / "summary.json").exists():
            self.run_peer(export(self.scene(name), out / "scans", stride, None, deskews), out)
            shutil.rmtree(out / "scans")
        result = self.peer_result(self.scene(name), out)
        return f"{result['ate_rmse']:.3f}"

    def speed(self) -> None:
        print_head("Recording", "System", "ATE", "RPE, m", "RPE, deg", "Tracked", "CPU ms", "Ratio")
        street = self.scene("street")
        exported = export(street, self.options.folder / "timed", 1, TIMED_SCANS, deskews=False)
        peer = self.run_peer(exported, self.out)
        ours = self.run(street, *ALONE, "--frames", f":{TIMED_SCANS}")
        for system, result, score, cost in (
            ("peer", peer, peer, peer["cpu_ms_per_frame"]),
            ("Stillmap", ours, ours["score"], milliseconds(ours)),
        ):
            errors = (f"{score[key]:.4f}" for key in ("ate_rmse", "rpe_trans_rmse", "rpe_rot_rmse"))
            rate = f"{result['tracked'] / result['frames']:.2f}"
            ratio = f"{cost / peer['cpu_ms_per_frame']:.2f}"
            print_row("64 rings", system, *errors, rate, f"{cost:.1f}", ratio)
        shutil.rmtree(exported)

    def peer(self) -> None:
        print_head("Scene", "Stride", "The peer's ATE, m", "The same, deskewed by the truth")
        for name, stride in LOOPS:
            # It takes minutes for each full street.
            deskewed = "" if (name, stride) == LOOPS[0] else self.peer_on(name, stride, True)
            print_row(name, stride, self.peer_on(name, stride, False), deskewed)

    def loops(self) -> None:
        print_head("Scene", "Stride", *OUTCOME, "Map points on movers", "Static scene kept")
        for name, stride in LOOPS:
            lidar = self.scene(name)
            result = outcome(lidar, self.run(lidar, *ALONE, "--stride", str(stride)))
            on_movers, kept = TrueSurfaces(lidar).judge(self.out)
            print_row(name, stride, *result, f"{on_movers:.2%}", f"{kept:.1%}")

    def priors(self) -> None:
        print_head("Scene", "Aid", *OUTCOME)
        for name in ("hall-hand-held", "hall-corridor"):
            lidar = self.scene(name)
            wheels = (*ALONE, "--odometry", lidar.parent / "wheels.csv")
            for aid, flags in (("None", ALONE), ("IMU", ()), ("Exact odometry", wheels)):
                print_row(name, aid, *outcome(lidar, self.run(lidar, *flags)))

    def stages(self) -> None:
        print_head("Scene", "Flags", *OUTCOME)
        for scene, stride in (("street-2hz", "1"), ("hall", "5")):
            lidar = self.scene(scene)
            for flags in [(), *(("--without", name) for name in STAGES), ("--motion", "off")]:
                summary = self.run(lidar, *ALONE, "--stride", stride, *flags)
                print_row(scene, " ".join(flags), *outcome(lidar, summary))

    def glass(self) -> None:
        print_head("Scene", "Filter", "Ghosts removed", "Floor kept", "All else kept")
        for name in ("hall-glass", "hall-office", "hall-glass-64"):
            lidar = self.scene(name)
            for kind in ("geometric", "naive", "normal", "plain"):
                self.run(
                    lidar, *ALONE, "--stride", "3", "--save-motion", "--intensity-filter", kind
                )
                print_row(name, kind, *(f"{x:.1%}" for x in filter_shares(lidar, self.out, 3)))

    def recall(self) -> None:
        print_head("Scene", "Descriptor", "Recall, all revisits", "Reversed", "Right one first")
        for name in ("street-back", "hall-back"):
            lidar = self.scene(name)
            self.run(lidar, *ALONE)
            files = [self.out / "map.stillmap", lidar / "groundtruth.txt"]
            output = subprocess.check_output([PROGRAM.with_name("place_recall"), *files])
            for descriptor, counts in json.loads(output).items():
                shares = (
                    f"{counts[kind][key]} of {counts[kind]['revisits']}"
                    for kind, key in (
                        ("all", "recalled"),
                        ("reversed", "recalled"),
                        ("all", "first"),
                    )
                )
                print_row(name, descriptor, *shares)

    def growth(self) -> None:
        print_head("Scene", "Scans", *OUTCOME, "CPU ms, a tenth", "CPU ms, all", "Ratio", "MB")
        for name in ("street-long", "hall-long"):
            lidar = self.scene(name)
            scans = len(np.loadtxt(lidar / "times.txt"))
            tenth = ("--frames", f":{scans // 10}")
            before, whole, after = (self.run(lidar, *ALONE, *flags) for flags in (tenth, (), tenth))
            short, long = (milliseconds(before) + milliseconds(after)) / 2, milliseconds(whole)
            costs = (f"{short:.1f}", f"{long:.1f}", f"{long / short:.2f}")
            print_row(name, scans, *outcome(lidar, whole), *costs, round(whole["peak_memory_mb"]))


def main() -> None:
    tables = ["speed", "peer", "loops", "priors", "stages", "glass", "recall", "growth"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("tables", nargs="+", choices=tables)
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--peer", help="for the tables speed and peer")
    options = parser.parse_args()
    if not options.peer and {"speed", "peer"} & set(options.tables):
        parser.error("the tables speed and peer need --peer")
    scores = Scores(options)
    for table in options.tables:
        scores.out = options.folder / f"scores-{table}"
        getattr(scores, table)()


if __name__ == "__main__":
    main()
