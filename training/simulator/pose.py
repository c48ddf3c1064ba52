"""An object in one frame, and its pixels."""

from dataclasses import dataclass

import cv2
import numpy as np

from .chance import Bytes, Floats, Size

# OpenCV draws with this many bits of a pixel.
FRACTION_BITS = 3

Area = tuple[slice, slice]


@dataclass
class Pose:
    # Convex parts, in pixels.
    parts: list[Floats]
    skin: Floats
    # The row on which it stands.
    ground: float
    # How far it has moved since the last frame.
    step: Floats

    def draw(self, canvas: Bytes, value: int = 1) -> None:
        fill(canvas, self.parts, value)

    def sprite(self, size: Size, shutter: float) -> tuple[Area, Floats, Floats] | None:
        """Its place in the frame, the share of each pixel there that it covers, and its colours.

        `shutter` is the share of its step that it makes during the exposure.
        """
        corners = np.concatenate(self.parts)
        least, most = corners.min(0), corners.max(0)
        smear = np.clip(self.step * shutter / 2, (least - most) / 6, (most - least) / 6)
        low, high = np.floor(least - abs(smear)).astype(int), (most + abs(smear)).astype(int) + 2
        (left, top), (right, bottom) = np.maximum(low, 0), np.minimum(high, size)
        if left >= right or top >= bottom:
            return None
        # A small object is drawn finer, so that its edges move by parts of a pixel.
        zoom, shape = 4 if (high - low).max() < 40 else 2, (int(right - left), int(bottom - top))
        fine = np.zeros((zoom * shape[1], zoom * shape[0]), np.uint8)
        fill(fine, [(part - (left, top)) * zoom - 0.5 for part in self.parts], 255)
        if abs(smear).max() > 0.5:
            fine = np.asarray(cv2.blur(fine, (2 * zoom * abs(smear) + 1).astype(int).tolist()))
        cover = np.asarray(cv2.resize(fine, shape, interpolation=cv2.INTER_AREA) / 255, np.float32)
        scale = np.array(self.skin.shape[1::-1]) / np.maximum(most - least, 1)
        to_skin = np.column_stack([np.diag(scale), ((left, top) - least) * scale])
        skin = cv2.blur(self.skin, np.maximum(scale, 1).astype(int).tolist())
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        colours = cv2.warpAffine(skin, to_skin, shape, None, flags, cv2.BORDER_REPLICATE)
        return np.s_[top:bottom, left:right], cover, np.asarray(colours, np.float32)


def fill(canvas: Bytes, parts: list[Floats], value: int) -> None:
    for part in parts:
        corners = (part * 2**FRACTION_BITS).astype(np.int32)
        cv2.fillConvexPoly(canvas, corners, (value,), cv2.LINE_8, FRACTION_BITS)
