"""`stillmap train`: checks the arguments and the data, trains, and says what came of it."""

import argparse
import hashlib
import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from stillmap._train.data import InputError, Photo, Subject, photos_of, read_coco, subject_of

PACKAGES = ("torch", "onnx", "onnxscript", "PIL", "pycocotools")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="stillmap train",
        description="Train a small network, on a GPU if there is one. The same command resumes.",
        epilog="Example:\n  stillmap train segmenter people_set -o person --crops 2000",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("task", choices=("segmenter", "detector", "pose"), help="masks, boxes or keypoints")
    add("data", nargs="+", type=Path, metavar="DATA", help="COCO or YOLO data sets, to be mixed")
    add("-o", "--output", type=Path, required=True, metavar="DIR", help="for model.onnx")
    add("--crops", type=int, default=150_000, metavar="N", help="to learn from. Default: 150000")
    add(
        "--classes",
        type=lambda text: text.split(","),
        metavar="NAME,...",
        help="Default: all that the first data set has",
    )
    add("--shares", type=numbers, metavar="N,...", help="of the data sets. Default: equal")
    add("--from", dest="start", type=Path, metavar="DIR", help="fine-tune an earlier training")
    add("--seed", type=int, default=1, metavar="N")
    add("--threads", type=int, default=os.cpu_count(), metavar="N")
    add("--json", action="store_true", help="print the result alone, as JSON")
    options = parser.parse_args()
    options.shares = options.shares or [1.0] * len(options.data)
    if len(options.shares) != len(options.data) or not all(0 < one < 1e9 for one in options.shares):
        parser.error("--shares needs a positive number for each data set")
    if not 1 <= options.crops <= 10**9 or not 0 <= options.seed < 2**63 or options.threads < 1:
        parser.error("--crops and --threads must be at least 1, and --seed at least 0")
    return options


def numbers(text: str) -> list[float]:
    return [float(word) for word in text.split(",")]


def read_data(options: argparse.Namespace) -> tuple[Subject, list[list[Photo]], dict[str, Any]]:
    """Also gives all that decides what is learnt."""
    if options.start and not (options.start / "weights.pt").is_file():
        raise InputError(f"{options.start} has no weights.pt. Give the folder of a training.")
    cocos = [read_coco(path, "train") for path in options.data]
    subject = subject_of(cocos[0], options.classes)
    if options.task == "pose":
        subject = Subject(subject.classes[:1], subject.keypoints, subject.limbs)
        if not subject.keypoints:
            raise InputError(f"{options.data[0]} has no keypoints for {subject.classes[0]}.")
    sets = [photos_of(coco, subject) for coco in cocos]
    if options.task == "segmenter" and not any(any(one.masks) for own in sets for one in own):
        raise InputError("the data has no masks. `stillmap train detector` needs none.")
    digest = hashlib.sha256(json.dumps([coco["annotations"] for coco in cocos]).encode())
    digest.update((options.start / "weights.pt").read_bytes() if options.start else b"")
    recipe = {key: getattr(options, key) for key in ("task", "crops", "shares", "seed")}
    recipe |= {"classes": subject.classes, "images": [len(own) for own in sets]}
    return subject, sets, {"version": 1, **recipe, "digest": digest.hexdigest()}


def claim(folder: Path, recipe: dict[str, Any]) -> None:
    path, text = folder / "recipe.json", json.dumps(recipe, indent=2) + "\n"
    folder.mkdir(parents=True, exist_ok=True)
    if not any(folder.iterdir()):
        path.write_text(text)
    elif not path.is_file() or path.read_bytes() != text.encode():
        raise InputError(
            f"{folder} already holds something else. Choose another folder, or delete it; "
            "only the same command can resume there."
        )


def train(options: argparse.Namespace) -> dict[str, Any]:
    subject, sets, recipe = read_data(options)
    if missing := [name for name in PACKAGES if importlib.util.find_spec(name) is None]:
        raise InputError(
            f"training needs {', '.join(missing)}. "
            "Run `pip install '.[train]'` in Stillmap's source."
        )
    # Only here, so that bad data is reported at once, and --help needs no PyTorch.
    from stillmap._train import recipes

    claim(options.output, recipe)
    result = {key: recipe[key] for key in ("task", "classes", "images", "crops")}
    return result | recipes.train(options, subject, sets)


def main() -> int:
    options = parse_arguments()
    try:
        result = train(options)
    except subprocess.CalledProcessError as error:
        print(error.stderr, end="", file=sys.stderr)
        return error.returncode
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. The same command resumes.", file=sys.stderr)
        return 1
    if options.json:
        print(json.dumps(result, indent=2))
    else:
        print(f"Classes         {', '.join(result['classes'])}")
        print(f"Images          {' and '.join(map(str, result['images']))}")
        print(f"Trained         {result['crops']} crops in {result['seconds'] / 60:.1f} min")
        print(f"Model           {options.output / 'model.onnx'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
