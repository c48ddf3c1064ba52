"""The network's inputs: this frame's counts, and what each cell remembers of earlier frames.

src/engine/evidence/learned/history.rs does the same.
"""

import numpy as np

from simulator.chance import Bytes, Floats

from .cells import FULL_COUNTS

# The share of the way that a short mean moves towards each frame's value.
SHORT_GAIN = 0.15
# A long mean reaches back about this many frames.
LONG_MEMORY = 64


class History:
    def __init__(self, rows: int, columns: int) -> None:
        planes = np.zeros((7, rows, columns), np.float32)
        self.density, self.short_density, self.long_density, self.flicker = planes[:4]
        self.noise, self.belief, self.short_belief = planes[4:]
        self.frame_noise, self.frames = 0.0, 0

    def inputs(self, counts: Bytes) -> Floats:
        """Indexed [row, column, input]."""
        inputs = np.empty((*counts.shape[:2], 16), np.float32)
        inputs[..., :7] = counts / np.array(FULL_COUNTS, np.float32)
        recent = [self.density, self.short_density, self.belief, self.short_belief]
        # Roots, so that a little noise differs from none.
        rates = [
            self.long_density,
            self.flicker,
            self.noise,
            self.frame_noise,
            1 / (self.frames + 1),
        ]
        for index, plane in enumerate([*recent, *map(np.sqrt, rates)], 7):
            inputs[..., index] = plane
        return inputs

    def remember(self, inputs: Floats, beliefs: Floats) -> None:
        """Takes in a frame's inputs, and the beliefs in its cells' quarters."""
        quarters = np.full(4, 0.25, np.float32)
        self.density, self.belief = inputs[..., :4] @ quarters, beliefs @ quarters
        unexplained = (inputs[..., :4] * (1 - beliefs)) @ quarters
        self.frames = min(self.frames + 1, LONG_MEMORY)
        long = 1 / (self.frames + 1)
        short = max(long, SHORT_GAIN)
        self.short_density += short * (self.density - self.short_density)
        self.short_belief += short * (self.belief - self.short_belief)
        self.long_density += long * (self.density - self.long_density)
        self.flicker += long * (inputs[..., 6] - self.flicker)
        self.noise += long * (unexplained - self.noise)
        self.frame_noise += short * (float(unexplained.mean()) - self.frame_noise)
