"""Data sets, as the program has read and checked them."""

import json
import os
import subprocess
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

PROGRAM = os.environ.get("STILLMAP_PROGRAM", "stillmap")
Floats = NDArray[np.float32]

# AP-10K's names, as ZebraPose takes them into its 27.
SYNONYMS = {"neck": "neck_start", "root_of_tail": "tail_start"} | {
    f"{side}_{theirs}": f"{side}_{ours}"
    for side in ("left", "right")
    for theirs, ours in (
        ("shoulder", "front_thigh"),
        ("elbow", "front_knee"),
        ("front_paw", "front_hoof"),
        ("hip", "back_thigh"),
        ("knee", "back_knee"),
        ("back_paw", "back_hoof"),
    )
}


class InputError(Exception):
    """The user can mend it."""


@dataclass(frozen=True)
class Subject:
    """What a network learns."""

    classes: list[str]
    keypoints: list[str]  # Of the first class.
    limbs: list[list[int]]

    def mirrored(self) -> list[int]:
        sides = {"left": "right", "right": "left"}
        names = self.keypoints
        others = ["_".join(sides.get(word, word) for word in name.split("_")) for name in names]
        return [names.index(other) if other in names else i for i, other in enumerate(others)]


@dataclass(frozen=True)
class Photo:
    path: str
    size: tuple[int, int]
    boxes: Floats  # Left, top, right and bottom.
    classes: NDArray[np.int64]  # -1 for a crowd, in which nothing is right or wrong.
    masks: list[dict[str, Any] | None]
    keypoints: Floats  # By label and keypoint: a place, and 0 unless it is labelled.


def run_program(*words: str | Path) -> str:
    """Raises CalledProcessError."""
    return subprocess.run([PROGRAM, *words], check=True, capture_output=True, text=True).stdout


def read_coco(path: Path, split: str) -> dict[str, Any]:
    coco: dict[str, Any] = json.loads(run_program("checked-labels", path, split))
    return coco


def plain(name: str) -> str:
    """Classes' names that agree in this form are the same, as they are to the program."""
    return name.lower().replace("_", " ")


def subject_of(coco: dict[str, Any], classes: list[str] | None) -> Subject:
    """Without a choice of classes, it is all that have a label."""
    used = {label["category_id"] for label in coco["annotations"]}
    labelled = {plain(one["name"]): one for one in coco["categories"] if one["id"] in used}
    if not labelled:
        raise InputError(f"{coco['info']['description']} has no labels to train on.")
    for name in classes or []:
        if plain(name) not in labelled:
            raise InputError(
                f"{coco['info']['description']} has no label of the class {name!r}. "
                f"It has: {', '.join(one['name'] for one in labelled.values())}."
            )
    chosen = [labelled[name] for name in dict.fromkeys(map(plain, classes or labelled))]
    first = chosen[0]
    limbs = [[end - 1 for end in limb] for limb in first["skeleton"]]
    return Subject([one["name"] for one in chosen], first["keypoints"], limbs)


def keypoints_of(label: dict[str, Any], names: list[str], subject: Subject) -> Floats:
    points = np.zeros((len(subject.keypoints), 3), np.float32)
    for name, point in zip(names, np.reshape(label.get("keypoints", []), (-1, 3)), strict=False):
        ours = name if name in subject.keypoints else SYNONYMS.get(name)
        if ours in subject.keypoints:
            points[subject.keypoints.index(ours)] = point
    return points


def photos_of(coco: dict[str, Any], subject: Subject) -> list[Photo]:
    """Classes and keypoints are matched by name, and others are left out."""
    numbers = {plain(name): number for number, name in enumerate(subject.classes)}
    categories = {one["id"]: one for one in coco["categories"] if plain(one["name"]) in numbers}
    by_image = defaultdict(list)
    for label in coco["annotations"]:
        if label["category_id"] in categories and min(label["bbox"][2:]) > 0:
            by_image[label["image_id"]].append((label, categories[label["category_id"]]))
    if not by_image:
        wanted = " or ".join(subject.classes)
        raise InputError(f"{coco['info']['description']} has no label of {wanted}.")
    photos = []
    for image in coco["images"]:
        own = by_image[image["id"]]
        boxes = np.array([label["bbox"] for label, _ in own], np.float32).reshape(-1, 4)
        boxes[:, 2:] += boxes[:, :2]
        classes = [-1 if one["iscrowd"] else numbers[plain(kind["name"])] for one, kind in own]
        points = [keypoints_of(label, kind["keypoints"], subject) for label, kind in own]
        photos.append(
            Photo(
                image["file_name"],
                (image["width"], image["height"]),
                boxes,
                np.array(classes, np.int64),
                [label.get("segmentation") for label, _ in own],
                np.array(points, np.float32).reshape(len(own), len(subject.keypoints), 3),
            )
        )
    return photos
