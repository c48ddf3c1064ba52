"""Trains the mask network on simulated scenes, and writes its weights.

The network reads its own earlier beliefs, so it is trained on running streams: each step takes
some of them one frame further.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

import library
from descent import descend, entropy, prepare
from network import SURVEY_LIMIT, Design, Network, enlarged
from simulator.chance import Bytes, Chance

from . import clips
from .history import History

DESIGN = Design(16, [[16], [16, 16], [32], [32, 32]], 4)
# With fewer streams, the network learns their scenes by heart and trusts its own past too much.
STREAMS = 1200
BATCH = 10
# The columns and rows of cells that a stream shows.
CROP = (48, 42)
# The chance that a frame's beliefs are lost, which teaches the network to win an object back.
FORGETTING = 0.05
# How much more a quarter with set pixels matters than an empty one: hulls rest on set pixels.
SET_WEIGHT = 2
# The order of a mirrored cell's counts, targets and weights.
MIRRORED = [1, 0, 3, 2, 4, 5, 6, 8, 7, 10, 9, 12, 11, 14, 13]


class Stream:
    """A clip that is being played, cropped, perhaps mirrored, and perhaps from partway through."""

    def __init__(self, scenes: list[Bytes], chance: Chance) -> None:
        clip = scenes[chance.count(0, len(scenes) - 1)]
        first = chance.count(0, len(clip) // 2) * chance.happens(0.3)
        left, top = (chance.count(0, a - b) for a, b in zip(clips.GRID, CROP, strict=True))
        self.frames = clip[first:, top : top + CROP[1], left : left + CROP[0]]
        self.is_mirrored, self.history = chance.happens(0.5), History(CROP[1], CROP[0])

    def next(self) -> Bytes:
        cells, self.frames = self.frames[0], self.frames[1:]
        return np.asarray(cells[:, ::-1].take(MIRRORED, 2) if self.is_mirrored else cells)


class Streams:
    def __init__(self, network: Network, scenes: list[Bytes], seed: int) -> None:
        self.network, self.scenes, self.chance = network, scenes, Chance(seed)
        self.all = [Stream(scenes, self.chance) for _ in range(STREAMS)]

    def next_loss(self) -> Tensor:
        """Takes some of the streams one frame further."""
        chance = self.chance
        chosen = chance.source.choice(STREAMS, BATCH, replace=False)
        cells = np.stack([self.all[index].next() for index in chosen])
        histories = [self.all[index].history for index in chosen]
        inputs = np.stack([h.inputs(c[..., :7]) for h, c in zip(histories, cells, strict=True)])
        given = torch.from_numpy(inputs).permute(0, 3, 1, 2)
        survey, verdict = self.network.logits(given)
        believed = beliefs(survey.detach(), verdict.detach()).numpy()
        for index, history, seen, belief in zip(chosen, histories, inputs, believed, strict=True):
            history.remember(seen, belief * (not chance.happens(FORGETTING)))
            if len(self.all[index].frames) == 0:
                self.all[index] = Stream(self.scenes, chance)
        planes = torch.from_numpy(cells).permute(0, 3, 1, 2).contiguous().float()
        emphasis = (1 + SET_WEIGHT * (planes[:, :4] / 8).clamp(max=1)) * clips.WEIGHT_STEP / 2
        return loss(survey, verdict.contiguous(), planes[:, 7:11] / 255, planes[:, 11:] * emphasis)


def beliefs(survey: Tensor, verdict: Tensor) -> Tensor:
    """From 0 to 1, indexed [clip, row, column, quarter]."""
    return (verdict.sigmoid() * (enlarged(survey, verdict) > SURVEY_LIMIT)).permute(0, 2, 3, 1)


def loss(survey: Tensor, verdict: Tensor, targets: Tensor, weights: Tensor) -> Tensor:
    anything = functional.max_pool2d(targets.amax(1, keepdim=True), 2)
    worth = functional.avg_pool2d(weights.mean(1, keepdim=True), 2)
    return entropy(verdict, targets, weights) + 0.2 * entropy(survey, anything, worth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", type=Path, help="a folder for the simulated clips")
    parser.add_argument("weights", type=Path, help="the file to write")
    parser.add_argument("--scenes", type=int, default=1500)
    parser.add_argument("--steps", type=int, default=70_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    files = library.load(clips.simulate, options.clips, options.scenes)
    scenes = [clip for file in files for clip in np.asarray(np.load(file, mmap_mode="r"))]
    prepare(options.seed)
    network = Network(DESIGN)
    streams = Streams(network, scenes, options.seed)
    descend(network, streams.next_loss, options.steps, options.weights, steepest=0.3)


if __name__ == "__main__":
    main()
