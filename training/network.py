"""The small U-Net that reads both pictures and masks. src/engine/network runs the same layers."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

# Where the survey's logit is below this, the last two layers are skipped and nothing is believed.
SURVEY_LIMIT = -3.0
# The file holds 16-bit integers, in steps of this size.
WEIGHT_STEP = 2.0**-12
LARGEST_WEIGHT = 7.99


@dataclass
class Design:
    inputs: int
    # The outputs of each layer on the way down: on whole cells, and after each of three halvings.
    widths: list[list[int]]
    outputs: int


class Layer:
    def __init__(self, inputs: int, outputs: int, side: int = 3, stride: int = 1) -> None:
        taps, self.side, self.stride = side * side * inputs, side, stride
        self.kernel = (torch.randn(outputs, taps) / taps**0.5).requires_grad_()
        self.biases = torch.zeros(outputs, requires_grad=True)

    def __call__(self, planes: Tensor) -> Tensor:
        kernel = self.kernel.view(len(self.biases), self.side, self.side, -1).permute(0, 3, 1, 2)
        kernel, biases = kernel.to(planes.dtype), self.biases.to(planes.dtype)
        return functional.conv2d(planes, kernel, biases, self.stride, self.side // 2)


class Network:
    def __init__(self, design: Design) -> None:
        cells, half, quarter, _ = (widths[-1] for widths in design.widths)
        self.down, inputs = [[Layer(design.inputs, cells, side=1)]], cells
        for widths in design.widths[1:]:
            self.down.append([])
            for outputs in widths:
                self.down[-1].append(Layer(inputs, outputs, stride=1 if self.down[-1] else 2))
                inputs = outputs
        self.up = [Layer(quarter, half), Layer(half, cells), Layer(cells, cells)]
        self.survey, self.verdict = Layer(cells, 1, side=1), Layer(cells, design.outputs, side=1)

    def logits(self, planes: Tensor) -> tuple[Tensor, Tensor]:
        """The survey for each 2×2 cells and the verdict for each cell, channels first."""
        levels = []
        for layers in self.down:
            for layer in layers:
                planes = layer(planes).relu_()
            levels.append(planes)
        for layer, fine in zip(self.up, levels[2::-1], strict=True):
            coarse, planes = planes, layer(fine + enlarged(planes, fine)).relu_()
        return self.survey(coarse).float(), self.verdict(planes).float()

    def layers(self) -> list[Layer]:
        """In the order of the file."""
        down = [layer for layers in self.down for layer in layers]
        return [*down, *self.up[:2], self.survey, self.up[2], self.verdict]

    def parameters(self) -> list[Tensor]:
        """Each layer's kernel, indexed [row, column, input, output], and then its biases."""
        return [part.detach() for layer in self.layers() for part in (layer.kernel.T, layer.biases)]

    def to_bytes(self) -> bytes:
        steps = torch.cat([part.flatten() for part in self.parameters()]) / WEIGHT_STEP
        return bytes(steps.round().numpy().astype("<i2").tobytes())

    def load(self, file: bytes) -> None:
        values, parts = torch.tensor(np.frombuffer(file, "<i2")) * WEIGHT_STEP, self.parameters()
        for part, stored in zip(parts, values.split([p.numel() for p in parts]), strict=True):
            part.copy_(stored.view(part.shape))


def enlarged(coarse: Tensor, fine: Tensor) -> Tensor:
    doubled = functional.interpolate(coarse, scale_factor=2)
    is_even = doubled.shape[2:] == fine.shape[2:]
    return doubled if is_even else doubled[..., : fine.shape[2], : fine.shape[3]]
