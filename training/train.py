"""Trains the evidence network on simulated scenes, and writes its weights.

The network reads its own earlier beliefs, so it is trained on running streams: each step takes
some of them one frame further.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

import clips
from history import History
from network import Network, beliefs
from simulator.chance import Bytes, Chance

# With fewer streams, the network learns their scenes by heart and trusts its own past too much.
STREAMS = 1200
BATCH = 10
# The columns and rows of cells that a stream shows.
CROP = (48, 42)
LEARNING_RATE = 0.004
WEIGHT_DECAY = 0.03
# The chance that a frame's beliefs are lost, which teaches the network to win an object back.
FORGETTING = 0.05
# How much more a quarter with set pixels matters than an empty one: hulls rest on set pixels.
SET_WEIGHT = 2
# The survey's share of the loss.
SURVEY_WEIGHT = 0.2


class Stream:
    """A clip that is being played, cropped, perhaps mirrored, and perhaps from partway through."""

    def __init__(self, library: list[clips.Clip], chance: Chance) -> None:
        self.clip = library[chance.count(0, len(library) - 1)]
        self.frame = chance.count(0, len(self.clip.counts) // 2) * chance.happens(0.3)
        self.is_mirrored = chance.happens(0.5)
        self.left, self.top = (
            chance.count(0, a - b) for a, b in zip(clips.GRID, CROP, strict=True)
        )
        self.history = History(CROP[1], CROP[0])

    def read(self, frames: Bytes) -> Bytes:
        cells = frames[self.frame, self.top : self.top + CROP[1], self.left : self.left + CROP[0]]
        return (
            cells[:, ::-1, [1, 0, 3, 2, 4, 5, 6][: cells.shape[2]]] if self.is_mirrored else cells
        )


def loss(survey: Tensor, verdict: Tensor, targets: Tensor, weights: Tensor) -> Tensor:
    anything = functional.max_pool2d(targets.amax(1, keepdim=True), 2)
    worth = functional.avg_pool2d(weights.mean(1, keepdim=True), 2)
    entropy = functional.binary_cross_entropy_with_logits
    return entropy(verdict, targets, weights) + SURVEY_WEIGHT * entropy(survey, anything, worth)


def advance(network: Network, streams: list[Stream], chance: Chance) -> Tensor:
    """Plays a frame of each stream, and returns the loss."""
    inputs = np.stack(
        [stream.history.inputs(stream.read(stream.clip.counts)) for stream in streams]
    )
    targets = np.stack([stream.read(stream.clip.targets) for stream in streams])
    weights = np.stack([stream.read(stream.clip.weights) for stream in streams])
    given, wanted, worth = (
        torch.from_numpy(array).permute(0, 3, 1, 2) for array in (inputs, targets, weights)
    )
    survey, verdict = network.logits(given)
    believed = beliefs(survey.detach(), verdict.detach()).numpy()
    for stream, seen, belief in zip(streams, inputs, believed, strict=True):
        stream.history.remember(seen, belief * (not chance.happens(FORGETTING)))
        stream.frame += 1
    emphasis = (1 + SET_WEIGHT * (2 * given[:, :4]).clamp(max=1)) * clips.WEIGHT_STEP / 2
    return loss(survey, verdict, wanted / 255, worth * emphasis)


def train(network: Network, library: list[clips.Clip], steps: int) -> None:
    chance = Chance(0)
    # Muon takes the wide kernels, for which it needs far fewer steps than Adam.
    kernels = [kernel for kernel in network.kernels.values() if min(kernel.shape) >= 16]
    others = [kernel for kernel in network.kernels.values() if min(kernel.shape) < 16]
    optimisers = [
        torch.optim.Muon(kernels, LEARNING_RATE, WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW([*others, *network.biases.values()], LEARNING_RATE / 2, weight_decay=0),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(
            each, lambda step: min((step + 1) / 100, 1 - step / steps)
        )
        for each in optimisers
    ]
    streams, total = [Stream(library, chance) for _ in range(STREAMS)], 0.0
    for step in range(1, steps + 1):
        chosen = chance.source.choice(STREAMS, BATCH, replace=False)
        error = advance(network, [streams[index] for index in chosen], chance)
        error.backward()
        torch.nn.utils.clip_grad_norm_([*network.kernels.values(), *network.biases.values()], 0.3)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            optimiser.zero_grad()
            schedule.step()
        for index in chosen:
            if streams[index].frame == len(streams[index].clip.counts):
                streams[index] = Stream(library, chance)
        total += error.item()
        if step % 1000 == 0:
            print(f"step {step} of {steps}: loss {total / 1000:.4f}", file=sys.stderr)
            total = 0.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clips", type=Path, help="a folder for the simulated clips")
    parser.add_argument("weights", type=Path, help="the file to write")
    parser.add_argument("--scenes", type=int, default=1500)
    parser.add_argument("--steps", type=int, default=70_000)
    options = parser.parse_args()
    library = clips.load(options.clips, range(options.scenes))
    # More threads gain little on so small a network, and would change the sums' order.
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    network = Network()
    train(network, library, options.steps)
    network.save(options.weights)


if __name__ == "__main__":
    main()
