"""Keeps simulated clips on disk."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from simulator.chance import Bytes

Simulate = Callable[[int], Bytes]


def store(simulate: Simulate, folder: Path, seed: int) -> Path:
    path = folder / f"{seed}.npy"
    if not path.exists():
        cv2.setNumThreads(1)
        cv2.setRNGSeed(seed)
        np.save(folder / f"{seed}.part.npy", simulate(seed))
        (folder / f"{seed}.part.npy").rename(path)
    return path


def load(simulate: Simulate, folder: Path, scenes: int) -> list[Path]:
    """A file for each scene. Those that `folder` lacks are simulated first, on all cores."""
    folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as workers:
        return list(workers.map(partial(store, simulate, folder), range(scenes), chunksize=8))
