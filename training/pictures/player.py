"""Plays a clip through the engine's own background model. player.rs is the other half."""

import ctypes
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simulator.chance import Bytes, Mask

# What the network reads, in 32nds: [row, column] of cells, their 4 pixels, and each one's planes.
Inputs = NDArray[np.int8]

PLANES = 16
INPUT_STEP = 1 / 32
# The places of some planes, as in src/engine/background/planes.rs.
DIFFERENCE, TINT, DEVIATION, BELIEF, OCCUPANCY = 1, 3, 5, 11, 12


class Player:
    def __init__(self, library: Path) -> None:
        self.play_clip = ctypes.CDLL(str(library.resolve())).play_clip
        pointer, self.play_clip.restype = np.ctypeslib.ndpointer(flags="C"), None
        numbers = (ctypes.c_char_p, ctypes.c_size_t, pointer, pointer, ctypes.c_double)
        self.play_clip.argtypes = (*numbers, pointer, pointer, pointer)

    def play(
        self, weights: bytes, clip: Bytes, sensitivity: float, wanted: Mask
    ) -> Iterator[tuple[Inputs, Bytes]]:
        """The inputs in the `wanted` frames, with their labels moved to the same places."""
        _, height, width, _ = clip.shape
        inputs = np.empty((wanted.sum(), height // 2, width // 2, 4, PLANES), np.int8)
        shifts, size = np.empty((len(inputs), 2), np.intp), np.array(clip.shape[:3], np.uintp)
        self.play_clip(weights, len(weights), clip, size, sensitivity, wanted, inputs, shifts)
        for given, (dx, dy), labels in zip(inputs, shifts, clip[wanted, ..., 3], strict=False):
            yield given, np.pad(labels, 8)[8 + dy :, 8 + dx :][:height, :width]
