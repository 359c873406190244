"""A top-down keypoint network, and the crops that it learns from."""

from dataclasses import dataclass

import numpy as np
import torch
from PIL import Image, ImageOps
from torch import Tensor, nn

from stillmap._train.augmentation import as_batch, log_uniform, relit, roughened
from stillmap._train.data import Floats, Photo
from stillmap._train.layers import FINE_WIDTH, Layer, Trunk

BATCH = 32
SIDE = 128
BOX_PADDING = 1.25  # As the program has it.
SPREAD_CELLS = 0.8
# What is kept of an image, in sides of the box and in pixels.
KEPT_PADDING, KEPT_SIDE = 1.7, 174
MAX_PORTRAITS = 100_000


@dataclass(frozen=True)
class Portrait:
    """A square with a box in its middle."""

    image: Image.Image
    keypoints: Floats  # Places from the middle, in sides of the box, and 0 unless labelled.


def portraits_of(photos: list[Photo]) -> list[Portrait]:
    """Those of the first class that have keypoints; of very many, an even share."""
    chosen = [
        np.flatnonzero((photo.classes == 0) & photo.keypoints[..., 2].any(1)) for photo in photos
    ]
    stride = sum(map(len, chosen)) // MAX_PORTRAITS + 1
    portraits = []
    for photo, indices in list(zip(photos, chosen, strict=True))[::stride]:
        image = ImageOps.exif_transpose(Image.open(photo.path)).convert("RGB")
        for box, keypoints in zip(photo.boxes[indices], photo.keypoints[indices], strict=True):
            half = max(round(KEPT_PADDING * float(max(box[2:] - box[:2])) / 2), 1)
            x, y = np.round((box[:2] + box[2:]) / 2).astype(int).tolist()
            # Beyond the image its rim holds, as it does in the program.
            left, top = max(x - half, 0), max(y - half, 0)
            right, bottom = min(x + half, image.width), min(y + half, image.height)
            rim = ((top - y + half, y + half - bottom), (left - x + half, x + half - right), (0, 0))
            square = Image.fromarray(
                np.pad(np.asarray(image.crop((left, top, right, bottom))), rim, "edge")
            )
            square.thumbnail((KEPT_SIDE, KEPT_SIDE))
            unit = 2 * half / KEPT_PADDING
            places = (keypoints - [x, y, 0]) / [unit, unit, 1]
            portraits.append(Portrait(square, places.astype(np.float32)))
    return portraits


def jittered(
    portrait: Portrait, mirrored: list[int], random: np.random.Generator
) -> tuple[Image.Image, Floats]:
    """As a detector's box would cut it, and turned. Places are then shares of the crop's side."""
    angle = random.normal(0, 0.2)
    linear = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    linear *= BOX_PADDING * log_uniform(random, 0.85, 1.15)
    keypoints = portrait.keypoints.copy()
    if random.random() < 0.5:
        linear[:, 0] *= -1
        keypoints = keypoints[mirrored]
    corner = random.normal(0, 0.04, 2) - linear @ [0.5, 0.5]
    keypoints[:, :2] = (keypoints[:, :2] - corner) @ np.linalg.inv(linear).T
    unit = portrait.image.width / KEPT_PADDING
    matrix = np.column_stack([unit * linear / SIDE, unit * corner + portrait.image.width / 2])
    crop = portrait.image.transform(
        (SIDE, SIDE), Image.Transform.AFFINE, matrix.ravel().tolist(), Image.Resampling.BILINEAR
    )
    return roughened(crop, random), keypoints


def pose_batch(
    sets: list[list[Portrait]],
    shares: list[float],
    mirrored: list[int],
    _step: int,
    random: np.random.Generator,
) -> tuple[Tensor, Tensor]:
    drawn = [sets[index] for index in random.choice(len(sets), BATCH, p=shares)]
    crops = [jittered(one[random.integers(len(one))], mirrored, random) for one in drawn]
    images = relit(as_batch([crop for crop, _ in crops]), random)
    return images, torch.from_numpy(np.stack([keypoints for _, keypoints in crops]))


class PoseNetwork(nn.Module):
    """Each map is a distribution over the crop, which learns faster than a squared error does."""

    def __init__(self, keypoints: int) -> None:
        super().__init__()
        self.trunk = Trunk()
        self.head = nn.Sequential(
            Layer(FINE_WIDTH, 2 * FINE_WIDTH), nn.Conv2d(2 * FINE_WIDTH, keypoints, 1)
        )

    def forward(self, images: Tensor) -> Tensor:
        logits = self.head(self.trunk(images)[0])
        return logits.flatten(2).softmax(2).view_as(logits)

    def loss(self, images: Tensor, keypoints: Tensor) -> Tensor:
        logits = self.head(self.trunk(images)[0]).float()
        cells = logits.shape[2]
        keypoints = keypoints.to(logits.device)
        places = keypoints[..., :2]
        counts = (keypoints[..., 2] > 0) & ((places >= 0) & (places <= 1)).all(2)
        offsets = cells * places[..., None] - (torch.arange(cells, device=logits.device) + 0.5)
        across, down = (-offsets.square() / (2 * SPREAD_CELLS**2)).softmax(3).unbind(2)
        wanted = (down[..., None] * across[..., None, :]).flatten(2)
        misses = -(wanted * logits.flatten(2).log_softmax(2)).sum(2)
        return (misses * counts).sum() / counts.sum().clamp(min=1)
