"""Holds the program's detections against an independent decoding, and against labelled people.

The folder has images/*.jpg, and labels/*.txt with YOLO polygons in which people are class 0.
"""

import argparse
import contextlib
import io
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from pycocotools import mask as coco_mask
from pycocotools.coco import COCO
from pycocotools.cocoeval import COCOeval
from reference_decoder import Found, ReferenceDecoder, agreement, detect_with_program

USED_SCORE = 0.25
# Average precision needs the weak detections too.
LOWEST_SCORE = 0.001
COLUMNS = [
    *("Model", "Detections", "With IoU >= 0.95", "Least IoU (mean): boxes", "Masks"),
    *("Person AP (AP50): boxes", "Masks"),
]


def labelled_people(images: list[Path]) -> COCO:
    entries = []
    annotations: list[dict[str, Any]] = []
    for image_id, path in enumerate(images):
        with Image.open(path) as image:
            width, height = image.size
        entries.append({"id": image_id, "width": width, "height": height})
        labels = path.parents[1] / "labels" / f"{path.stem}.txt"
        rows = [line.split() for line in labels.read_text().splitlines()] if labels.exists() else []
        for corners in (np.array(row[1:], float).reshape(-1, 2) for row in rows if row[0] == "0"):
            corners *= (width, height)
            region = coco_mask.frPyObjects([corners.ravel().tolist()], height, width)[0]
            annotations.append(
                {
                    "id": len(annotations) + 1,
                    "image_id": image_id,
                    "category_id": 0,
                    "iscrowd": 0,
                    "segmentation": region,
                    "area": float(coco_mask.area(region)),
                    "bbox": [*corners.min(0), *np.ptp(corners, axis=0)],
                }
            )
    labelled = COCO()
    labelled.dataset = {"images": entries, "annotations": annotations, "categories": [{"id": 0}]}
    labelled.createIndex()
    return labelled


def person_precision(images: list[Path], detections: list[list[Found]], kind: str) -> str:
    results = []
    for image_id, found in enumerate(detections):
        for one in (one for one in found if one.class_id == 0):
            result: dict[str, Any] = {"image_id": image_id, "category_id": 0, "score": one.score}
            if kind == "bbox":
                result["bbox"] = [*one.box[:2], *(one.box[2:] - one.box[:2])]
            elif one.mask is None:
                return ""
            else:
                result["segmentation"] = coco_mask.encode(np.asfortranarray(one.mask, np.uint8))
            results.append(result)
    with contextlib.redirect_stdout(io.StringIO()):
        labelled = labelled_people(images)
        evaluation = COCOeval(labelled, labelled.loadRes(results), kind)
        evaluation.evaluate()
        evaluation.accumulate()
        evaluation.summarize()
    return f"{evaluation.stats[0]:.3f} ({evaluation.stats[1]:.3f})"


def row(model: Path, images: list[Path]) -> str:
    family = next((name for name in ("yolo26", "yolox") if name in model.name), "yolo11")
    reference = ReferenceDecoder(model, family)
    detections = detect_with_program(model, images, LOWEST_SCORE)
    used = [[one for one in found if one.score >= USED_SCORE] for found in detections]
    overlaps = np.array(
        [
            pair
            for path, ours in zip(images, detections, strict=True)
            for pair in agreement(ours, reference.detect(path, USED_SCORE - 0.01), USED_SCORE)
        ]
    )
    least, mean = overlaps.min(0), overlaps.mean(0)
    agreeing = (overlaps.min(1) >= 0.95).mean()
    values = [
        f"`{model.name}`",
        str(sum(map(len, used))),
        f"{agreeing:.1%}",
        f"{least[0]:.3f} ({mean[0]:.3f})",
        f"{least[1]:.3f} ({mean[1]:.3f})" if family != "yolox" else "",
        *(person_precision(images, detections, kind) for kind in ("bbox", "segm")),
    ]
    return f"| {' | '.join(values)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("models", type=Path, nargs="+", help="their names tell their families")
    arguments = parser.parse_args()
    images = sorted((arguments.folder / "images").glob("*.jpg"))
    print(f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
    for model in arguments.models:
        print(row(model, images), flush=True)


if __name__ == "__main__":
    main()
