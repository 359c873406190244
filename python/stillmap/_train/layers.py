"""The trunk that all networks share: plain 3x3 convolutions, which a CPU trains fastest."""

import torch
from torch import Tensor, nn
from torch.nn import functional

FINE_WIDTH = 32  # At a stride of 4.
COARSE_WIDTH = 64  # At 8, 16 and 32.


class Layer(nn.Module):
    """Its filters are one matrix, as the Muon optimiser wants them."""

    def __init__(self, inputs: int, outputs: int, side: int = 3, stride: int = 1) -> None:
        super().__init__()
        self.shape = (outputs, side, side, inputs)
        self.stride = stride
        self.filters = nn.Parameter(
            torch.randn(outputs, side * side * inputs) / (side * inputs**0.5)
        )
        self.norm = nn.BatchNorm2d(outputs)

    def forward(self, features: Tensor) -> Tensor:
        filters = self.filters.view(self.shape).permute(0, 3, 1, 2)
        mixed = functional.conv2d(features, filters, None, self.stride, self.shape[1] // 2)
        return functional.relu(self.norm(mixed), inplace=True)


class Residual(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.branch = nn.Sequential(Layer(width, width // 2), Layer(width // 2, width))

    def forward(self, features: Tensor) -> Tensor:
        return features + self.branch(features)


class Trunk(nn.Module):
    """From red, green and blue of 0 to 1, to features at strides of 4, 8, 16 and 32."""

    def __init__(self) -> None:
        super().__init__()
        self.stages = nn.ModuleList(
            [
                nn.Sequential(Layer(3, 16, stride=2), Layer(16, FINE_WIDTH, stride=2)),
                nn.Sequential(Layer(FINE_WIDTH, 64, stride=2), Residual(64)),
                nn.Sequential(Layer(64, 128, stride=2), Residual(128), Residual(128)),
                nn.Sequential(Layer(128, 192, stride=2), Residual(192), Residual(192)),
            ]
        )
        self.sideways = nn.ModuleList(Layer(width, COARSE_WIDTH, 1) for width in (64, 128, 192))
        self.narrow = Layer(COARSE_WIDTH, FINE_WIDTH, 1)
        widths = (FINE_WIDTH, COARSE_WIDTH, COARSE_WIDTH, COARSE_WIDTH)
        self.smooth = nn.ModuleList(Layer(width, width) for width in widths)

    def forward(self, images: Tensor) -> list[Tensor]:
        stages = [images - 0.5]
        for stage in self.stages:
            stages.append(stage(stages[-1]))
        levels = [self.smooth[3](self.sideways[2](stages[4]))]
        for level in (2, 1):
            above = functional.interpolate(levels[0], scale_factor=2.0)
            levels.insert(
                0, self.smooth[level](self.sideways[level - 1](stages[level + 1]) + above)
            )
        above = functional.interpolate(self.narrow(levels[0]), scale_factor=2.0)
        return [self.smooth[0](stages[1] + above), *levels]
