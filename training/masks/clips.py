"""Turns seeds into clips of masks to train on."""

from collections.abc import Iterator

import numpy as np

from simulator.chance import Bytes, Chance, Mask
from simulator.pose import Pose

from . import cells
from .footage import subtracted
from .segmenter import segmented
from .truth import truth

GRID = (56, 48)
# The side of a cell in pixels. It varies with the frame's size, and is below 4 in enlarged masks.
CELL_SIDES = [2, 3, 4, 4, 4, 4, 4, 5, 6, 7]
# The cameras from this seed on have a low frame rate.
FIRST_TIME_LAPSE = 1400
# Weights are stored in steps of this size.
WEIGHT_STEP = 1 / 32


def scene(seed: int) -> Iterator[tuple[list[Mask], list[Pose]]]:
    chance = Chance(seed)
    side = CELL_SIDES[chance.count(0, len(CELL_SIDES) - 1)]
    size = (GRID[0] * side, GRID[1] * side)
    if seed % 4 == 0:
        return segmented(chance, size, 90)
    lapse = chance.scale(3, 16) if seed >= FIRST_TIME_LAPSE else 1
    return subtracted(chance, size, 110, lapse, is_busy=seed % 4 == 1)


def simulate(seed: int) -> Bytes:
    """Indexed [mask, frame, row, column]: a cell's counts, targets and weights."""
    frames: list[list[Bytes]] = []
    last: list[cells.Cells] = []
    for masks, poses in scene(seed):
        samples = [cells.sample(mask, GRID) for mask in masks]
        target, weights = truth(poses, masks, (2 * GRID[0], 2 * GRID[1]))
        stored = by_cell((255 * target).round().astype(np.uint8))
        frames.append([])
        for now, before, weight in zip(samples, last or samples, weights, strict=True):
            steps = by_cell((weight / WEIGHT_STEP).astype(np.uint8))
            frames[-1].append(np.dstack([cells.count(now, before), stored, steps]))
        last = samples
    return np.stack([np.stack(clip) for clip in zip(*frames, strict=True)])


def by_cell(quarters: Bytes) -> Bytes:
    return np.dstack([quarters[y::2, x::2] for y in (0, 1) for x in (0, 1)])
