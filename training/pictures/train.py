"""Trains the picture network on simulated scenes, and writes its weights.

What it believes decides what the background learns, and so what it reads later. So it trains on
moments from clips that the engine has just played with the weights as they stand.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

import library
from descent import descend, entropy, prepare
from network import Design, Network
from simulator.chance import Bytes, Chance

from . import clips
from .answers import WEIGHT_STEP, answers
from .player import BELIEF, INPUT_STEP, OCCUPANCY, PLANES, Player

DESIGN = Design(4 * PLANES, [[16], [32], [32, 32], [48, 48, 32]], 12)
BATCH = 16
# The moments that are kept, those that a clip gives, and the steps between two clips.
KEPT, MOMENTS, STEPS_PER_CLIP = 10_000, 12, 5
# The chance that a moment's last beliefs are wiped, so that it does not lean on them.
FORGETTING = 0.25
# Half the bits are enough for the layers' results, and much faster where the processor has them.
PRECISION = torch.bfloat16 if torch.cpu.get_capabilities().get("avx512_bf16") else torch.float32


def varied(clip: Bytes, chance: Chance) -> Bytes:
    """The clip from a later start, and perhaps backwards, mirrored, or there and back."""
    clip = clip[:: -1 if chance.happens(0.3) else 1, :, :: -1 if chance.happens(0.5) else 1]
    pixels = np.ascontiguousarray(clip[chance.count(0, 20) * chance.happens(0.5) :])
    return np.concatenate([pixels[:0:-1], pixels]) if chance.happens(0.2) else pixels


class Replay:
    """The latest moments, with their answers."""

    def __init__(self, network: Network, player: Player, files: list[Path], seed: int) -> None:
        self.network, self.player, self.files, self.chance = network, player, files, Chance(seed)
        cells = (KEPT, clips.SIZE[1] // 2, clips.SIZE[0] // 2)
        self.inputs = np.empty((*cells, 4, PLANES), np.int8)
        self.answers = np.empty((KEPT, 16, *cells[1:]), np.uint8)
        self.moments, self.steps = 0, 0

    def play_a_clip(self) -> None:
        chance = self.chance
        clip = varied(np.load(self.files[chance.count(0, len(self.files) - 1)]), chance)
        wanted = np.zeros(len(clip), np.bool_)
        wanted[chance.source.choice(len(clip), MOMENTS * len(clip) // 70, replace=False)] = True
        # A wrong sensitivity makes the mistakes that real footage would. 0.35 leans neither way.
        sensitivity = chance.between(-0.15, 0.95) if chance.happens(0.5) else 0.35
        for inputs, labels in self.player.play(self.network.to_bytes(), clip, sensitivity, wanted):
            if chance.happens(FORGETTING):
                inputs[..., BELIEF : OCCUPANCY + 1] = 0
            place = self.moments % KEPT
            self.inputs[place], self.answers[place] = inputs, answers(inputs, labels)
            self.moments += 1

    def next_loss(self) -> Tensor:
        while self.moments < 600 + self.steps * MOMENTS / STEPS_PER_CLIP:
            self.play_a_clip()
        self.steps += 1
        chosen = self.chance.source.integers(0, min(self.moments, KEPT), BATCH)
        given = torch.from_numpy(self.inputs[chosen]).flatten(3).to(PRECISION).mul_(INPUT_STEP)
        survey, verdict = self.network.logits(given.permute(0, 3, 1, 2))
        return loss(survey, verdict.contiguous(), torch.from_numpy(self.answers[chosen]))


def shortfall(logits: Tensor, targets: Tensor, weights: Tensor, slack: float) -> Tensor:
    """What the beliefs lack of a full overlap, frame by frame.

    So a lone small object, or a false one, counts as much as a crowd.
    """
    beliefs = logits.sigmoid() * weights
    shared, summed = (beliefs * targets).sum((1, 2, 3)), beliefs.sum((1, 2, 3))
    return 1 - ((2 * shared + slack) / (summed + (targets * weights).sum((1, 2, 3)) + slack)).mean()


def loss(survey: Tensor, verdict: Tensor, answered: Tensor) -> Tensor:
    """The verdict and its answers are indexed [moment, channel, row, column]."""
    objects, others = verdict.split([4, 8], 1)
    wanted, other_answers, weights = answered.float().split([4, 8, 4], 1)
    weights = weights * WEIGHT_STEP
    anything = functional.max_pool2d(answered[:, :12].amax(1, keepdim=True).float(), 2)
    return (
        3 * entropy(objects, wanted, weights)
        + 0.7 * shortfall(objects, wanted, weights, slack=40)
        + entropy(others, other_answers)
        + 0.15 * entropy(survey, anything)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", type=Path, help="a folder for the simulated clips")
    parser.add_argument("player", type=Path, help="the library that player.rs builds")
    parser.add_argument("weights", type=Path, help="the file to write")
    parser.add_argument("--scenes", type=int, default=3200)
    parser.add_argument("--steps", type=int, default=40_000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    files = library.load(clips.simulate, options.clips, options.scenes)
    prepare(options.seed)
    network = Network(DESIGN)
    replay = Replay(network, Player(options.player), files, options.seed)
    descend(network, replay.next_loss, options.steps, options.weights, steepest=0.5)


if __name__ == "__main__":
    main()
