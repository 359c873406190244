"""Scores recognising places, and rewrites the docs' tables of it.

Worlds that are in FOLDER are kept. `speed` needs a quiet machine.
"""

import argparse
import csv
import json
import subprocess
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from doc_tables import table
from measures import PROGRAM, Summary, stillmap, yardstick
from regenerate import rewrite

PRESETS = ("tour", "flight")
SEEDS = range(101, 106)  # The networks and the defaults have seen 1 to 20.
# Those that users choose among. The file of each preset has the others too.
VARIANTS = {
    "retrieval levels rerank pose": "`retrieval`",
    "filter levels rerank": "`filter`, without a calibration",
    "filter levels rerank pose": "`filter`: **the default**",
    "grnn objects levels": "`grnn`, with true masks and `--no-rerank`",
    "grnn objects levels rerank pose": "`grnn`, with true masks",
}
PACES = {"Forwards": 1, "Reversed": -1, "Double speed": 2}
NEAR_FRAMES = 2


def backbones(model: Path) -> dict[str, list[str | Path]]:
    return {"Built in": [], "XFeat": ["--backbone", model]}


def worlds(folder: Path, model: Path) -> str:
    def lines_of(preset: str) -> list[str]:
        path = folder / f"{preset}.jsonl"
        if not path.exists():
            command = [PROGRAM.with_name("locate_bench"), model, preset, *SEEDS]
            path.write_bytes(subprocess.check_output(list(map(str, command))))
        return path.read_text().splitlines()

    sums: dict[tuple[str, str, str], Counter[str]] = defaultdict(Counter)
    with ThreadPoolExecutor() as pool:
        for preset, lines in zip(PRESETS, pool.map(lines_of, PRESETS), strict=True):
            for line in map(json.loads, lines):
                sums[line.pop("variant"), line.pop("backbone"), preset].update(line)

    def shares(variant: str, file: str, *keys: str) -> list[str]:
        counts = [sums[variant, file, preset] for preset in PRESETS]
        return [f"{one[key] / one['queries']:.3f}" for one in counts for key in keys]

    rows = []
    for backbone, file in zip(backbones(model), ("", model.name), strict=True):
        chance = shares("goln", file, "exact_by_chance", "within_a_hop_by_chance")
        rows.append([backbone, "Chance", *chance])
        for variant, name in VARIANTS.items():
            rows.append([backbone, name, *shares(variant, file, "exact", "within_a_hop")])
        for graph in ("", " elsewhere"):
            unknown = shares(f"filter levels rerank pose{graph}", file, "unknown")
            print(f"{backbone}, unknown{graph}: {', '.join(unknown)}")
    headings = [f"`{one}`: {kind}" for one in PRESETS for kind in ("exact", "within a hop")]
    return table(["Backbone", "Method", *headings], rows)


def run_on(images: list[Path], *words: str | Path) -> Summary:
    """The images are the input, in this order."""
    with TemporaryDirectory() as name:
        for number, image in enumerate(images):
            (Path(name) / f"{number:05}{image.suffix}").symlink_to(image.resolve())
        return stillmap("locate", *words, name, "--threads", "1")


def gardens(folder: Path, model: Path, walks: Path, elsewhere: Path) -> str:
    def scores(name: str, flags: list[str | Path]) -> list[list[str]]:
        graph, output = folder / f"{name}.graph", folder / name
        stillmap("locate", "build", walks / "day_right", "-o", graph, *flags)
        query = ["query", "-o", output, *flags]

        def share_near(walk: str, step: int, *more: str) -> str:
            numbers, images = zip(
                *list(enumerate(sorted((walks / walk).iterdir())))[::step], strict=True
            )
            run_on(list(images), *query, *more, graph)
            rows = csv.DictReader((output / "places.csv").read_text().splitlines())
            answers = zip(numbers, (row["place"] for row in rows), strict=True)
            near = sum(one != "unknown" and abs(int(one) - i) <= NEAR_FRAMES for i, one in answers)
            return f"{near / len(numbers):.3f}"

        others = run_on(sorted(elsewhere.iterdir()), *query, graph)
        return [
            [
                f"{name}, `{walk}`",
                *(share_near(walk, step) for step in PACES.values()),
                *(share_near(walk, 1, "--method", method) for method in ("retrieval", "grnn")),
                f"{others['unknown']} of {others['frames']}" if walk == "day_left" else "",
            ]
            for walk in ("day_left", "night_right")
        ]

    with ThreadPoolExecutor() as pool:
        parts = list(pool.map(lambda item: scores(*item), backbones(model).items()))
    headings = ["Within two frames", *PACES, "`retrieval`", "`grnn`", "Unknown, of COCO's"]
    return table(headings, [row for part in parts for row in part])


def speed(folder: Path, model: Path, walks: Path, recording: Path) -> str:
    stored, queries = (sorted((walks / one).iterdir()) for one in ("day_right", "day_left"))
    rows = []
    for name, flags in backbones(model).items():
        for times in (1, 10):
            graph = folder / "speed.graph"
            built = run_on(stored * times, "build", "-o", graph, *flags)
            unit = yardstick(recording)
            runs = [
                run_on(queries, "query", "-o", folder / "speed", "--method", method, *flags, graph)
                for method in ("filter", "grnn")
            ]
            cells = [f"{run['query_cpu_seconds'] / run['frames'] / unit:.1f}" for run in runs]
            size = f"{built['bytes'] / 1e6:.1f}"
            rows.append([name, str(built["places"]), size, *cells, f"{1000 * unit:.1f}"])
    headings = ["Places", "Graph, MB", "`filter`", "`grnn`", "The yardstick, ms"]
    return table(["A query's CPU time in yardsticks", *headings], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("model", type=Path, metavar="XFEAT")
    parser.add_argument("tables", nargs="+", choices=["worlds", "gardens", "speed"])
    parser.add_argument("--gardens", type=Path, help="with day_left, day_right and night_right")
    parser.add_argument("--coco", type=Path, help="a folder of images from elsewhere")
    parser.add_argument("--yardstick", type=Path, metavar="RECORDING")
    options = parser.parse_args()
    for name, other in (("gardens", "coco"), ("speed", "yardstick")):
        if name in options.tables and not (options.gardens and getattr(options, other)):
            parser.error(f"{name} needs --gardens and --{other}")
    folder, model = options.folder, options.model
    folder.mkdir(parents=True, exist_ok=True)
    makers: dict[str, Callable[[], str]] = {
        "worlds": lambda: worlds(folder, model),
        "gardens": lambda: gardens(folder, model, options.gardens, options.coco),
        "speed": lambda: speed(folder, model, options.gardens, options.yardstick),
    }
    for name in options.tables:
        rewrite({f"locate-{name}": makers[name]()})


if __name__ == "__main__":
    main()
