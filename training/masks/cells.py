"""A mask as the network sees it: counts over 8×8 samples in each cell of a small grid.

src/engine/evidence/learned/cells.rs does the same.
"""

import numpy as np
from numpy.typing import NDArray

from simulator.chance import Bytes, Mask, Size

# A word for each cell, with a byte for each of its rows of samples.
Cells = NDArray[np.uint64]

SAMPLES = 8
# The largest value of each count: set samples in the four quarters, edges along x and along y,
# and samples that have changed since the last frame.
FULL_COUNTS = [16, 16, 16, 16, 56, 56, 64]


def sample(mask: Mask, grid: Size) -> Cells:
    """The pixels at the centres of the samples."""

    def places(pixels: int, cells: int) -> NDArray[np.int64]:
        return (2 * np.arange(SAMPLES * cells) + 1) * pixels // (2 * SAMPLES * cells)

    return pack(
        mask.take(places(mask.shape[1], grid[0]), 1).take(places(mask.shape[0], grid[1]), 0)
    )


def count(cells: Cells, before: Cells) -> Bytes:
    """Each cell's counts, indexed [row, column, count]."""
    quarters = [cells & np.uint64(0x0F0F0F0F << shift) for shift in (0, 4, 32, 36)]
    along_x = (cells ^ cells >> np.uint64(1)) & np.uint64(0x7F7F7F7F7F7F7F7F)
    along_y = (cells ^ cells >> np.uint64(8)) << np.uint64(8)
    return np.asarray(np.bitwise_count(np.dstack([*quarters, along_x, along_y, cells ^ before])))


def pack(samples: Mask) -> Cells:
    rows = np.packbits(samples, axis=1, bitorder="little")
    cells = rows.reshape(-1, SAMPLES, rows.shape[1]).transpose(0, 2, 1)
    return np.ascontiguousarray(cells).view("<u8")[..., 0]
