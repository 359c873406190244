"""Decodes YOLO networks under ONNX Runtime, sharing nothing with the program's decoder.

It is told each model's family, which the program must find out by itself.
"""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

os.environ["ORT_DISABLE_TELEMETRY"] = "1"

import numpy as np
import onnxruntime
from measures import PROGRAM, Array
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

Mask = NDArray[np.bool_]


@dataclass
class Found:
    class_id: int
    score: float
    box: Array
    mask: Mask | None


def resized(plane: Array, height: int, width: int) -> Array:
    factors = (height / plane.shape[0], width / plane.shape[1])
    return np.asarray(ndimage.zoom(plane, factors, order=1, mode="nearest", grid_mode=True))


def box_iou(a: Array, b: Array) -> float:
    common = np.clip(np.minimum(a[2:], b[2:]) - np.maximum(a[:2], b[:2]), 0, None).prod()
    return float(common / ((a[2:] - a[:2]).prod() + (b[2:] - b[:2]).prod() - common))


def mask_iou(a: Mask | None, b: Mask | None) -> float:
    if a is None or b is None:
        return float(a is b)
    return float((a & b).sum() / (a | b).sum()) if (a | b).any() else 1.0


class ReferenceDecoder:
    def __init__(self, model: Path, family: str) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        self.session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
        self.family = family
        self.input = self.session.get_inputs()[0]
        self.size = np.array(self.input.shape[:1:-1])

    def candidates(self, table: Array) -> tuple[Array, Array, NDArray[np.int64], Array]:
        """Corners, scores, classes and mask coefficients."""
        if self.family == "yolo26":
            return table[:, :4], table[:, 4], table[:, 5].astype(int), table[:, 6:]
        if self.family == "yolox":
            x, y, stride = np.array(
                [
                    (column, row, step)
                    for step in (8, 16, 32)
                    for row in range(self.size[1] // step)
                    for column in range(self.size[0] // step)
                ]
            ).T
            centres = (table[:, :2] + np.c_[x, y]) * stride[:, None]
            sizes = np.exp(table[:, 2:4]) * stride[:, None]
            scores, rest = table[:, 4:5] * table[:, 5:], table[:, :0]
        else:
            centres, sizes, scores, rest = np.split(table.T, [2, 4, 84], axis=1)
        corners = np.c_[centres - sizes / 2, centres + sizes / 2]
        return corners, scores.max(1), scores.argmax(1), rest

    def detect(self, path: Path, min_score: float) -> list[Found]:
        image = np.asarray(Image.open(path).convert("RGB"), float)
        original = np.array(image.shape[1::-1])
        width, height = fitted = np.rint(original * (self.size / original).min()).astype(int)
        left, top = corner = (self.size - fitted) // 2 * (self.family != "yolox")
        inside = np.s_[top : top + height, left : left + width]
        planes = np.full((3, *self.size[::-1]), 114, np.float32)
        for plane, channel in zip(planes, image.transpose(2, 0, 1), strict=True):
            plane[inside] = resized(channel, height, width)
        planes = planes[::-1] if self.family == "yolox" else planes / np.float32(255)
        table, *prototypes = self.session.run(None, {self.input.name: planes[None]})

        corners, scores, classes, coefficients = self.candidates(table[0])
        kept: list[int] = []
        for i in np.argsort(-scores, kind="stable")[: (scores >= min_score).sum()]:
            rivals = [k for k in kept if classes[k] == classes[i] and self.family != "yolo26"]
            if all(box_iou(corners[i], corners[k]) <= 0.6 for k in rivals):
                kept.append(int(i))
        found = []
        for i in kept[:100]:
            box = (
                ((corners[i].reshape(2, 2) - corner) * original / fitted).clip(0, original).ravel()
            )
            mask = None
            if prototypes:
                logits = resized(
                    np.tensordot(coefficients[i], prototypes[0][0], 1), *self.size[::-1]
                )
                y, x = np.indices(image.shape[:2]) + 0.5
                mask = resized(logits[inside], *image.shape[:2]) > 0
                mask &= (x >= box[0]) & (y >= box[1]) & (x < box[2]) & (y < box[3])
            found.append(Found(int(classes[i]), float(scores[i]), box, mask))
        return found


def detect_with_program(model: Path, images: list[Path], min_score: float) -> list[list[Found]]:
    command = [PROGRAM.with_name("print_detections"), model, str(min_score), *images]
    lines = subprocess.check_output(list(map(str, command)), text=True).splitlines()
    results = []
    for path, line in zip(images, lines, strict=True):
        found = []
        for entry in json.loads(line):
            mask = None
            if runs := entry.get("runs"):
                with Image.open(path) as image:
                    mask = np.repeat(np.arange(len(runs)) % 2 == 1, runs).reshape(image.size).T
            found.append(Found(entry["class_id"], entry["score"], np.array(entry["box"]), mask))
        results.append(found)
    return results


def agreement(
    ours: list[Found], reference: list[Found], min_score: float
) -> list[tuple[float, float]]:
    """The IoU of box and mask with its best partner, for each detection of either side.

    Both should reach a little below `min_score`, since rounding decides what lies on it.
    """
    pairs = []
    for ones, others in ((ours, reference), (reference, ours)):
        for one in (one for one in ones if one.score >= min_score):
            kin = [other for other in others if other.class_id == one.class_id]
            best = max(kin, key=lambda other: box_iou(one.box, other.box), default=None)
            pairs.append(
                (box_iou(one.box, best.box), mask_iou(one.mask, best.mask)) if best else (0.0, 0.0)
            )
    return pairs
