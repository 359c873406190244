"""Scores a TUM folder as each kind of bag, or measures the memory for a large bag, as Markdown."""

import argparse
import shutil
import subprocess
from pathlib import Path

from bag_writer import open_bag, read_list, write_tum_folder
from measures import PROGRAM, stillmap

CONTAINERS = ["bag", "db3", "mcap"]


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


def print_score(name: str, source: Path, recording: Path, out: Path) -> None:
    summary = stillmap("run", source, "-o", out)
    score = stillmap("eval", recording / "groundtruth.txt", out / "trajectory.txt")
    print(
        f"| {name} | {score['ate_rmse']:.5f} | {score['tracking_rate']:.3f} "
        f"| {summary['peak_memory_mb']:.0f} |",
        flush=True,
    )


def accuracy(recording: Path, folder: Path, lens: list[float]) -> None:
    print("| Input | ATE, m | Tracking rate | Peak memory, MB |\n|---|---|---|---|")
    print_score("The folder", recording, recording, folder / "out")
    for encoding in ("32FC1", "16UC1"):
        for kind in CONTAINERS:
            path = folder / f"copy_{kind}"
            with open_bag(path, kind) as bag:
                write_tum_folder(bag, recording, lens, encoding)
            print_score(f".{kind}, {encoding}", path, recording, folder / "out")
            remove(path)


def measure(*arguments: str | Path) -> str:
    """Peak megabytes, by GNU time. A child of this process would inherit its peak."""
    result = subprocess.run(
        ["/usr/bin/time", "-f", "%M", PROGRAM, *arguments],
        check=True,
        capture_output=True,
        text=True,
    )
    return f"{int(result.stderr.split()[-1]) / 1024:.0f}"


def memory(recording: Path, folder: Path, lens: list[float], kinds: list[str]) -> None:
    """Repeats the recording, with a second's pause, until it makes 5 GB."""
    stamps = [stamp for stamp, _ in read_list(recording / "rgb.txt")]
    size = stillmap("info", recording)["run"]["camera"]["size"]
    repeats = 1 + int(5e9 / (len(stamps) * size[0] * size[1] * 7))
    print("| Bag | GB | Frames | `info`, MB | `run`, MB |\n|---|---|---|---|---|")
    for kind in kinds:
        path = folder / f"large_{kind}"
        with open_bag(path, kind) as bag:
            for i in range(repeats):
                write_tum_folder(
                    bag, recording, lens, "32FC1", i * (stamps[-1] - stamps[0] + 10**9)
                )
        files = path.iterdir() if path.is_dir() else [path]
        gigabytes = sum(file.stat().st_size for file in files) / 1e9
        print(
            f"| {kind} | {gigabytes:.1f} | {repeats * len(stamps)} "
            f"| {measure('info', path)} | {measure('run', path, '-o', folder / 'out')} |",
            flush=True,
        )
        remove(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["accuracy", "memory"])
    parser.add_argument("recording", type=Path, help="in the TUM layout")
    parser.add_argument("folder", type=Path, help="for the bags, one at a time")
    parser.add_argument(
        "--kinds", nargs="+", default=CONTAINERS, help="as bag_writer.py names them"
    )
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    lens = stillmap("info", arguments.recording)["run"]["camera"]["intrinsics"]
    if arguments.table == "accuracy":
        accuracy(arguments.recording, arguments.folder, lens)
    else:
        memory(arguments.recording, arguments.folder, lens, arguments.kinds)


if __name__ == "__main__":
    main()
