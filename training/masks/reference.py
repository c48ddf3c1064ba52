"""Writes a few masks and the trainer's beliefs after them, for the product's test to match.

The file has the masks, one bit a pixel, and then a 32-bit float for each quarter in reading order.
"""

import argparse
from pathlib import Path

import numpy as np
import torch

from network import Network
from simulator.chance import Chance

from . import cells
from .history import History
from .train import DESIGN, beliefs

# Sizes that no stride divides.
WIDTH, HEIGHT, GRID, FRAMES = 106, 75, (27, 19), 8


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weights", type=Path)
    parser.add_argument("reference", type=Path, help="the file to write")
    options = parser.parse_args()
    network, history, chance = Network(DESIGN), History(*GRID[::-1]), Chance(1)
    network.load(options.weights.read_bytes())
    masks = np.stack([chance.field((WIDTH, HEIGHT), 2) > 1.5 for _ in range(FRAMES)])
    for frame, mask in enumerate(masks):
        mask[20:55, 10 + 3 * frame : 32 + 3 * frame] ^= True
    samples = [cells.sample(mask, GRID) for mask in masks]
    for now, last in zip(samples, [samples[0], *samples], strict=False):
        inputs = history.inputs(cells.count(now, last))
        with torch.no_grad():
            logits = network.logits(torch.from_numpy(inputs[None]).permute(0, 3, 1, 2))
        believed = beliefs(*logits)[0].numpy()
        history.remember(inputs, believed)
    quarters = believed.reshape(GRID[1], GRID[0], 2, 2).transpose(0, 2, 1, 3).astype("<f4")
    bits = np.packbits(masks, bitorder="little")
    options.reference.write_bytes(bits.tobytes() + quarters.tobytes())


if __name__ == "__main__":
    main()
