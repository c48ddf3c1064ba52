"""Turns seeds into clips to train on, and keeps them on disk."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cv2
import numpy as np

import cells
from simulator.chance import Bytes, Chance, Mask
from simulator.footage import subtracted
from simulator.segmenter import segmented
from simulator.traffic import Pose
from simulator.truth import truth

GRID = (56, 48)
# The side of a cell in pixels. It varies with the frame's size, and is below 4 in enlarged masks.
CELL_SIDES = [2, 3, 4, 4, 4, 4, 4, 5, 6, 7]
# The cameras from this seed on have a low frame rate.
FIRST_TIME_LAPSE = 1400
# Weights are stored in steps of this size.
WEIGHT_STEP = 1 / 32


@dataclass
class Clip:
    """Each array is indexed [frame, row, column, ...], with a cell's four quarters last."""

    counts: Bytes
    targets: Bytes
    weights: Bytes


def scene(seed: int) -> Iterator[tuple[list[Mask], list[Pose]]]:
    chance = Chance(seed)
    cv2.setRNGSeed(seed)
    side = CELL_SIDES[chance.count(0, len(CELL_SIDES) - 1)]
    size = (GRID[0] * side, GRID[1] * side)
    if seed % 4 == 0:
        return segmented(chance, size, 90)
    lapse = chance.scale(3, 16) if seed >= FIRST_TIME_LAPSE else 1
    return subtracted(chance, size, 110, lapse, is_busy=seed % 4 == 1)


def simulate(seed: int) -> list[Clip]:
    """A clip for each of the scene's masks."""
    frames: list[list[tuple[Bytes, Bytes, Bytes]]] = []
    last: list[cells.Cells] = []
    for masks, poses in scene(seed):
        samples = [cells.sample(mask, GRID) for mask in masks]
        target, weights = truth(poses, masks, (2 * GRID[0], 2 * GRID[1]))
        stored = by_cell((255 * target).round().astype(np.uint8))
        frames.append(
            [
                (cells.count(now, before), stored, by_cell((weight / WEIGHT_STEP).astype(np.uint8)))
                for now, before, weight in zip(samples, last or samples, weights, strict=True)
            ]
        )
        last = samples
    return [Clip(*map(np.stack, zip(*clip, strict=True))) for clip in zip(*frames, strict=True)]


def by_cell(quarters: Bytes) -> Bytes:
    return np.dstack([quarters[y::2, x::2] for y in (0, 1) for x in (0, 1)])


def store(folder: Path, seed: int) -> Path:
    path = folder / f"{seed}.npy"
    if not path.exists():
        cv2.setNumThreads(1)
        arrays = [np.concatenate([c.counts, c.targets, c.weights], -1) for c in simulate(seed)]
        np.save(folder / f"{seed}.part.npy", np.stack(arrays))
        (folder / f"{seed}.part.npy").rename(path)
    return path


def load(folder: Path, seeds: range) -> list[Clip]:
    """The clips of `seeds`. Those that `folder` lacks are simulated first, on all cores."""
    folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as workers:
        paths = list(workers.map(partial(store, folder), seeds))
    counts = len(cells.FULL_COUNTS)
    arrays = (array for path in paths for array in np.asarray(np.load(path, mmap_mode="r")))
    return [Clip(*np.split(array, [counts, counts + 4], -1)) for array in arrays]
