"""A small U-Net that says which quarters of each cell belong to an object.

src/evidence/network.rs runs the same layers.
"""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

# Each layer's inputs, outputs, kernel side and stride, in the order of the weights file.
LAYERS = {
    "cells": (16, 16, 1, 1),
    "to_half": (16, 16, 3, 2),
    "half": (16, 16, 3, 1),
    "to_quarter": (16, 32, 3, 2),
    "to_eighth": (32, 32, 3, 2),
    "eighth": (32, 32, 3, 1),
    "from_quarter": (32, 16, 3, 1),
    "from_half": (16, 16, 3, 1),
    "survey": (16, 1, 1, 1),
    "from_cells": (16, 16, 3, 1),
    "verdict": (16, 4, 1, 1),
}
# Where the survey's logit is below this, the last two layers are skipped and nothing is believed.
SURVEY_LIMIT = -3.0
# The file holds 16-bit integers, in steps of this size.
WEIGHT_STEP = 2.0**-12


class Network:
    def __init__(self) -> None:
        self.kernels = {
            name: (torch.randn(outputs, side * side * inputs) / side / inputs**0.5).requires_grad_()
            for name, (inputs, outputs, side, _) in LAYERS.items()
        }
        self.biases = {
            name: torch.zeros(outputs, requires_grad=True)
            for name, (_, outputs, *_) in LAYERS.items()
        }

    def logits(self, inputs: Tensor) -> tuple[Tensor, Tensor]:
        """The survey for each 2×2 cells and the verdict for each quarter, channels first."""
        cells = self.layer("cells", inputs).relu_()
        half = self.layer("half", self.layer("to_half", cells).relu_()).relu_()
        quarter = self.layer("to_quarter", half).relu_()
        eighth = self.layer("eighth", self.layer("to_eighth", quarter).relu_()).relu_()
        quarter = self.layer("from_quarter", quarter + enlarged(eighth, quarter)).relu_()
        half = self.layer("from_half", half + enlarged(quarter, half)).relu_()
        cells = self.layer("from_cells", cells + enlarged(half, cells)).relu_()
        return self.layer("survey", half), self.layer("verdict", cells)

    def layer(self, name: str, planes: Tensor) -> Tensor:
        inputs, outputs, side, stride = LAYERS[name]
        kernel = self.kernels[name].view(outputs, side, side, inputs).permute(0, 3, 1, 2)
        return functional.conv2d(planes, kernel, self.biases[name], stride, side // 2)

    def parameters(self) -> list[Tensor]:
        """Each layer's kernel, indexed [row, column, input, output], and then its biases."""
        return [part for name in LAYERS for part in (self.kernels[name].T, self.biases[name])]

    def save(self, path: Path) -> None:
        steps = torch.cat([part.detach().flatten() for part in self.parameters()]) / WEIGHT_STEP
        if not steps.abs().max() < 2**15 - 1:
            raise OverflowError("a weight does not fit in 16 bits")
        steps.round().numpy().astype("<i2").tofile(path)

    @classmethod
    def load(cls, path: Path) -> "Network":
        network, values = cls(), torch.from_numpy(np.fromfile(path, "<i2")) * WEIGHT_STEP
        parts = [part.detach() for part in network.parameters()]
        for part, stored in zip(parts, values.split([p.numel() for p in parts]), strict=True):
            part.copy_(stored.view(part.shape))
        return network


def enlarged(coarse: Tensor, fine: Tensor) -> Tensor:
    return functional.interpolate(coarse, scale_factor=2)[..., : fine.shape[2], : fine.shape[3]]


def beliefs(survey: Tensor, verdict: Tensor) -> Tensor:
    """From 0 to 1, indexed [clip, row, column, quarter]."""
    return (verdict.sigmoid() * (enlarged(survey, verdict) > SURVEY_LIMIT)).permute(0, 2, 3, 1)
