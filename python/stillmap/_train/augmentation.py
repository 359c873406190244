"""Changes to crops that leave their labels true. They stand in for all that a renderer lacks."""

import io

import numpy as np
import torch
from PIL import Image
from torch import Tensor
from torch.nn import functional


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def roughened(crop: Image.Image, random: np.random.Generator) -> Image.Image:
    """By a poorer lens, or by compression."""
    if random.random() < 0.3:
        side = round(crop.width * random.uniform(0.4, 0.9))
        crop = crop.resize((side, side), Image.Resampling.BILINEAR).resize(crop.size)
    if random.random() < 0.3:
        packed = io.BytesIO()
        crop.save(packed, "JPEG", quality=int(random.integers(20, 80)))
        crop = Image.open(packed)
    return crop


def as_batch(crops: list[Image.Image]) -> Tensor:
    planes = np.stack([np.asarray(channel) for crop in crops for channel in crop.split()])
    return torch.from_numpy(planes).unflatten(0, (-1, 3)) / 255


def relit(images: Tensor, random: np.random.Generator) -> Tensor:
    """With other colours, light and noise. Blotches stand in for folds, dirt and shade."""
    count, _, side, _ = images.shape
    source = torch.Generator().manual_seed(int(random.integers(2**62)))

    def normal(*shape: int) -> Tensor:
        return torch.randn(count, *shape, generator=source)

    def sometimes(limit: float) -> Tensor:
        return limit * (2 * torch.rand(count, 1, 1, 1, generator=source) - 1).clamp(min=0)

    saturation = (1 + 0.4 * normal(1, 1)).clamp(min=0)
    mixing = torch.eye(3) + 0.12 * normal(3, 3)
    mixing = torch.lerp(
        torch.full((3, 3), 1 / 3), mixing + (1 - mixing.sum(2, True)) / 3, saturation
    )
    mixing = mixing * (0.2 * normal(1, 1) + 0.04 * normal(3, 1)).exp()
    images = (mixing @ images.flatten(2)).view_as(images)
    blotches = functional.interpolate(sometimes(0.25) * normal(1, 8, 8), side // 4, mode="bilinear")
    blotches = blotches + sometimes(0.2) * normal(1, side // 4, side // 4)
    light = functional.interpolate(1 + blotches, side, mode="bilinear")
    contrast = (0.25 * normal(1, 1, 1)).exp()
    noise = sometimes(0.04) * normal(1, side, side) + (1 - contrast) * images.mean((1, 2, 3), True)
    return images.mul_(light.mul_(contrast)).add_(noise).clamp_(0, 1)
