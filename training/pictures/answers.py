"""What the picture network should say of a frame, and how much each pixel matters."""

import cv2
import numpy as np

from simulator.chance import Bytes, Floats
from simulator.studio import SHADOW

from .player import DEVIATION, DIFFERENCE, INPUT_STEP, TINT, Inputs

# An object counts in full once it differs from the background by this many times the noise, and is
# background below the first figure. Guessing at invisible objects would teach it to invent them.
VISIBILITY = (1.2, 2.0, 3.0)
# The pixels of an object with weight 1. Smaller ones weigh more, as each is an object.
USUAL_AREA = 500
# The weight of the gap that keeps two objects apart.
GAP_WEIGHT = 3
# Weights are stored in steps of this size.
WEIGHT_STEP = 1 / 16

AROUND = np.ones((5, 5), np.uint8)
# The levels that each stored input stands for.
STORED = np.arange(256).astype(np.int8) * INPUT_STEP
SIGNED = (np.sign(STORED) * 2 * (2 ** (np.abs(STORED) / 0.3) - 1)).astype(np.float32)
UNSIGNED = (2 * (2 ** ((STORED + 0.6) / 0.4) - 1)).astype(np.float32)


def answers(inputs: Inputs, labels: Bytes) -> Bytes:
    """Four planes each, for a cell's pixels: object, shadow, changed background, and weight."""

    def plane(index: int, levels: Floats) -> Floats:
        cells = inputs[..., index].reshape(*inputs.shape[:2], 2, 2).transpose(0, 2, 1, 3)
        return levels[cells.reshape(labels.shape).view(np.uint8)]

    difference, tint = plane(DIFFERENCE, SIGNED), plane(TINT, UNSIGNED) / 2
    noise, apart = np.minimum(plane(DEVIATION, UNSIGNED), 5) + 0.7, np.abs(difference) + tint
    numbers = np.where(labels == SHADOW, 0, labels)
    areas = np.bincount(numbers.ravel()) + 1e-6
    contrasts = np.bincount(numbers.ravel(), np.minimum(apart / noise, 10).ravel()) / areas
    is_object = (contrasts > VISIBILITY[1] - 0.2)[numbers] & (numbers > 0)

    worths = np.clip((USUAL_AREA / areas) ** 0.4, 0.6, 4).astype(np.float32)
    weights = np.asarray(cv2.dilate(worths[numbers] * is_object, AROUND), np.float32)
    weights[weights == 0] = 1
    highest = cv2.dilate(numbers * is_object, AROUND)
    lowest = cv2.erode(np.where(is_object, numbers, SHADOW).astype(np.uint8), AROUND)
    weights[(highest > lowest) & (numbers == 0)] *= GAP_WEIGHT
    sureness = np.interp(contrasts, (VISIBILITY[0], 1.8, VISIBILITY[2]), (0.3, 0, 1))
    sureness[0] = 1
    weights *= sureness[numbers]

    is_shadow = (labels == SHADOW) & (cv2.blur(difference, (3, 3)) < -noise)
    lasting = np.maximum(np.abs(cv2.blur(difference, (5, 5))), cv2.blur(apart, (3, 3)) / 2)
    has_changed = (labels == 0) & (lasting > 2 + 2 * plane(DEVIATION, UNSIGNED))
    stored = np.minimum(weights / WEIGHT_STEP, 255)
    planes = np.stack([is_object, is_shadow, has_changed, stored], dtype=np.uint8, casting="unsafe")
    cells = planes.reshape(4, inputs.shape[0], 2, inputs.shape[1], 2).transpose(0, 2, 4, 1, 3)
    return cells.reshape(16, *inputs.shape[:2])
