"""Batches of crops for a detector, at all the scales at which `stillmap detect` will look."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from PIL import Image, ImageOps
from pycocotools import mask as coco_masks
from torch import Tensor

from stillmap._train.augmentation import as_batch, log_uniform, relit, roughened
from stillmap._train.data import Photo

BATCH = 16
SIDES = (192, 192, 192, 256)  # In turn.
MASK_STRIDE = 4
PADDING = (114, 114, 114)
MAX_ZOOM = 1.5
SHARE_AT_A_LABEL = 0.8
LEAST_VISIBLE_SHARE = 0.2
LEAST_PIXELS = 3
# Decoding costs more than training, unless a large image gives several crops.
PIXELS_PER_CROP = 500_000


@dataclass
class Truth:
    """Of one crop."""

    boxes: Tensor
    classes: Tensor  # -1 for what is neither right nor wrong.
    masks: dict[int, Tensor]  # For those boxes that have one.


def window_of(photo: Photo, side: int, random: np.random.Generator) -> tuple[int, int, int, int]:
    """Left, top, right and bottom. It may reach beyond the image."""
    size = np.array(photo.size)
    least, most = min(side / size.max(), MAX_ZOOM), MAX_ZOOM
    centre = random.random(2) * size
    if len(photo.boxes) and random.random() < SHARE_AT_A_LABEL:
        box = photo.boxes[random.integers(len(photo.boxes))].reshape(2, 2)
        length = float((box[1] - box[0]).max())
        most = float(np.clip(1.2 * side / length, least, most))
        least = float(np.clip(12 / length, least, min(most, max(least, 1))))
        centre = box.mean(0)
    extent = side / log_uniform(random, least, most) * np.exp(random.uniform(-0.1, 0.1, 2))
    spare = size - extent
    corner = centre - extent * random.uniform(0.1, 0.9, 2)
    corner = corner.clip(spare.clip(max=0) - 0.1 * extent, spare.clip(min=0) + 0.1 * extent)
    left, top, right, bottom = (
        np.round([*corner, *(corner + extent.clip(min=1))]).astype(int).tolist()
    )
    return left, top, right, bottom


def cut(
    image: Image.Image, window: tuple[int, int, int, int], side: int, flips: bool
) -> Image.Image:
    corners = np.reshape(window, (2, 2))
    scale = side / (corners[1] - corners[0])
    inside = np.round((corners.clip(0, image.size) - corners[0]) * scale).astype(int)
    source = (inside / scale + corners[0]).clip(0, image.size).ravel().tolist()
    crop = Image.new(image.mode, (side, side), PADDING if image.mode == "RGB" else 0)
    if (size := inside[1] - inside[0]).all():
        part = image.resize(size.tolist(), Image.Resampling.BILINEAR, source, reducing_gap=1.5)
        crop.paste(part, inside[0].tolist())
    return ImageOps.mirror(crop) if flips else crop


def mask_of(
    runs: dict[str, Any], window: tuple[int, int, int, int], side: int, flips: bool
) -> Tensor:
    # COCO's masks lie column by column, and are turned only once they are small.
    left, top, right, bottom = window
    columns = Image.fromarray(255 * coco_masks.decode(runs).T)
    mask = torch.tensor(np.asarray(cut(columns, (top, left, bottom, right), side, False))).T / 255
    return mask.flip(1) if flips else mask


def crop_of(
    photo: Photo, image: Image.Image, side: int, with_masks: bool, random: np.random.Generator
) -> tuple[Image.Image, Truth]:
    window = window_of(photo, side, random)
    flips = random.random() < 0.5
    corners = np.reshape(window, (2, 2))
    whole = (photo.boxes.reshape(-1, 2, 2) - corners[0]) * side / (corners[1] - corners[0])
    if flips:
        whole[..., 0] = side - whole[:, ::-1, 0]
    boxes = whole.clip(0, side)
    sides = boxes[:, 1] - boxes[:, 0]
    shares = sides.prod(1) / (whole[:, 1] - whole[:, 0]).prod(1)
    is_clear = (shares >= LEAST_VISIBLE_SHARE) & (sides.max(1, initial=0) >= LEAST_PIXELS)
    kept = np.flatnonzero(shares > 0)
    masks = {}
    for place, index in enumerate(kept.tolist()):
        if with_masks and is_clear[index] and (runs := photo.masks[index]):
            masks[place] = mask_of(runs, window, side // MASK_STRIDE, flips)
    truth = Truth(
        torch.tensor(boxes[kept].reshape(-1, 4), dtype=torch.float32),
        torch.tensor(np.where(is_clear, photo.classes, -1)[kept]),
        masks,
    )
    return roughened(cut(image, window, side, flips), random), truth


def detection_batch(
    sets: list[list[Photo]],
    shares: list[float],
    with_masks: bool,
    step: int,
    random: np.random.Generator,
) -> tuple[Tensor, list[Truth]]:
    crops: list[tuple[Image.Image, Truth]] = []
    while len(crops) < BATCH:
        photos = sets[random.choice(len(sets), p=shares)]
        photo = photos[random.integers(len(photos))]
        image = ImageOps.exif_transpose(Image.open(photo.path)).convert("RGB")
        count = int(np.clip(image.width * image.height // PIXELS_PER_CROP, 1, 4))
        side = SIDES[step % len(SIDES)]
        crops += [crop_of(photo, image, side, with_masks, random) for _ in range(count)]
    images = as_batch([crop for crop, _ in crops[:BATCH]])
    return relit(images, random), [truth for _, truth in crops[:BATCH]]
