"""A detector without anchors, and with masks as in YOLACT. It is exported in YOLO11's layout."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from stillmap._train.crops import MASK_STRIDE, Truth
from stillmap._train.layers import COARSE_WIDTH, FINE_WIDTH, Layer, Trunk

PROTOTYPES = 16
# A cell answers for boxes whose longer side is so many of its strides, and whose middle is so near.
SHORTEST, LONGEST, NEAREST = 2.5, 8, 1.5
MASKS_PER_BOX = 2


def overlaps(a: Tensor, b: Tensor) -> tuple[Tensor, Tensor]:
    """Of pairs of boxes: intersection over union, and its generalised form."""
    common = (a[:, 2:].minimum(b[:, 2:]) - a[:, :2].maximum(b[:, :2])).clamp(min=0).prod(1)
    union = (a[:, 2:] - a[:, :2]).prod(1) + (b[:, 2:] - b[:, :2]).prod(1) - common
    hull = (a[:, 2:].maximum(b[:, 2:]) - a[:, :2].minimum(b[:, :2])).prod(1)
    return common / union, common / union + union / hull - 1


def lies_in(points: Tensor, boxes: Tensor, margin: Tensor | float = 0) -> Tensor:
    """By box and point."""
    half = (boxes[:, None, 2:] - boxes[:, None, :2]) / 2
    return ((points - boxes[:, None, :2] - half).abs() <= half.clamp(min=margin)).all(2)


def owners_of(cells: Tensor, boxes: Tensor) -> Tensor:
    """For each cell, which is a place and a stride, the smallest box that it answers for, or -1."""
    places, strides = cells[:, :2], cells[:, 2]
    sides = boxes[:, 2:] - boxes[:, :2]
    lengths = sides.amax(1, True).clamp(SHORTEST * strides.min(), LONGEST * strides.max()) / strides
    offsets = (places - (boxes[:, None, :2] + boxes[:, None, 2:]) / 2).abs().amax(2)
    suits = (lengths >= SHORTEST) & (lengths <= LONGEST) & (offsets <= NEAREST * strides)
    suits &= lies_in(places, boxes, strides[:, None] / 2)
    areas, owners = torch.where(suits, sides.prod(1, True), torch.inf).min(0)
    return torch.where(areas.isfinite(), owners, -1)


class Detector(nn.Module):
    """With masks, the finest level makes those. Without, it finds the smallest things."""

    def __init__(self, classes: int, has_masks: bool) -> None:
        super().__init__()
        self.classes = classes
        self.trunk = Trunk()
        self.prototypes = nn.Conv2d(FINE_WIDTH, PROTOTYPES, 1) if has_masks else None
        widths = [FINE_WIDTH] * (not has_masks) + [COARSE_WIDTH] * 3
        outputs = 4 + classes + PROTOTYPES * has_masks
        self.heads = nn.ModuleList(
            nn.Sequential(Layer(width, width), nn.Conv2d(width, outputs, 1)) for width in widths
        )
        for head in self.heads:
            nn.init.normal_(head[1].weight, std=0.02)
            head[1].bias.data[4 : 4 + classes] = -5

    def predict(self, images: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor | None]:
        """The cells; for each image and cell a box, and logits and coefficients; the prototypes."""
        levels = self.trunk(images)
        cells, rows = [], []
        for head, level in zip(self.heads, levels[-len(self.heads) :], strict=True):
            stride = images.shape[2] / level.shape[2]
            y, x = torch.meshgrid(
                *(torch.arange(count) + 0.5 for count in level.shape[2:]), indexing="ij"
            )
            cells.append(stride * torch.stack([x, y, torch.ones_like(x)], 2).flatten(0, 1))
            rows.append(head(level).permute(0, 2, 3, 1).flatten(1, 2))
        grid, raw = torch.cat(cells).to(images.device), torch.cat(rows, 1).float()
        middles = grid[:, :2] + grid[:, 2:] * raw[..., :2]
        halves = grid[:, 2:] * 2 * raw[..., 2:4].clamp(-5, 4).exp()
        prototypes = self.prototypes(levels[0]).float() if self.prototypes else None
        return grid, torch.cat([middles - halves, middles + halves], 2), raw[..., 4:], prototypes

    def forward(self, images: Tensor) -> tuple[Tensor, ...]:
        _, boxes, rest, prototypes = self.predict(images)
        low, high = boxes[..., :2], boxes[..., 2:]
        scores, coefficients = rest[..., : self.classes].sigmoid(), rest[..., self.classes :]
        columns = [(low + high) / 2, high - low, scores]
        if prototypes is None:
            return (torch.cat(columns, 2).mT,)
        return torch.cat([*columns, coefficients], 2).mT, prototypes

    def loss(self, images: Tensor, truths: list[Truth]) -> Tensor:
        """A score is taught to be its box's overlap with the truth, by the quality focal loss."""
        cells, boxes, rest, prototypes = self.predict(images)
        with torch.autocast(images.device.type, enabled=False):
            logits = rest[..., : self.classes]
            wanted, weights = torch.zeros_like(logits), torch.ones_like(logits)
            box_losses, mask_losses = [logits.new_zeros(0)], [logits.new_zeros(0)]
            for crop, (truth, own_boxes, own_rest) in enumerate(
                zip(truths, boxes, rest, strict=True)
            ):
                if not len(truth.boxes):
                    continue
                true_boxes, classes = truth.boxes.to(cells.device), truth.classes.to(cells.device)
                owners = owners_of(cells, true_boxes)
                answers = ((owners >= 0) & (classes[owners] >= 0)).nonzero()[:, 0]
                overlap, general = overlaps(own_boxes[answers], true_boxes[owners[answers]])
                weights[crop, lies_in(cells[:, :2], true_boxes[classes < 0]).any(0)] = 0
                weights[crop, answers] = 1
                wanted[crop, answers, classes[owners[answers]]] = overlap.detach().clamp(min=0.1)
                box_losses.append(1 - general)
                if prototypes is not None and truth.masks:
                    best_first = answers[overlap.argsort(descending=True)]
                    coefficients = own_rest[best_first, self.classes :]
                    mask_losses.append(
                        mask_loss(
                            coefficients, owners[best_first].tolist(), prototypes[crop], truth
                        )
                    )
            misses = functional.binary_cross_entropy_with_logits(
                logits, wanted, weights, reduction="none"
            )
            focal = (misses * (logits.sigmoid() - wanted).square()).sum()
            of_boxes, of_masks = torch.cat(box_losses), torch.cat(mask_losses)
            return (2 * focal + 2 * of_boxes.sum()) / max(len(of_boxes), 8) + of_masks.sum() / max(
                len(of_masks), 4
            )


def mask_loss(coefficients: Tensor, owners: list[int], prototypes: Tensor, truth: Truth) -> Tensor:
    """Within the true box, for the first few cells of each."""
    rows = [
        row
        for row, owner in enumerate(owners)
        if owner in truth.masks and owners[:row].count(owner) < MASKS_PER_BOX
    ]
    if not rows:
        return prototypes.new_zeros(0)
    wanted = torch.stack([truth.masks[owners[row]] for row in rows]).to(prototypes.device)
    steps = MASK_STRIDE * (torch.arange(prototypes.shape[1]) + 0.5)
    places = torch.cartesian_prod(steps, steps).flip(1)
    inside = lies_in(places, truth.boxes[[owners[row] for row in rows]], MASK_STRIDE).to(wanted)
    logits = coefficients[rows] @ prototypes.flatten(1)
    misses = functional.binary_cross_entropy_with_logits(
        logits, wanted.flatten(1), inside, reduction="none"
    )
    return misses.sum(1) / inside.sum(1).clamp(min=1)
