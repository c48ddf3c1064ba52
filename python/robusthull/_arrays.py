"""Arrays of any type and stride as the few kinds that the engine reads in place."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

READ_IN_PLACE = frozenset(map(np.dtype, ("?", "u1", "u2", "u4", "i4", "f4")))
LARGEST_LABEL = 2**32 - 1


def readable(values: ArrayLike) -> Array:
    """The array itself if the engine reads its type, or else a copy in one that it does."""
    array = np.asarray(values)
    if array.dtype in READ_IN_PLACE:
        return array
    if array.dtype.kind == "f":
        return array.astype(np.float32)
    if array.dtype.kind not in "iu":
        what = f"an array of {array.dtype}" if array.ndim else type(values).__name__
        raise TypeError(f"a mask must be an array of bools, integers or floats, not {what}")
    if array.dtype.itemsize < 4:
        return array.astype(np.uint16 if array.dtype.kind == "u" else np.int32)
    if array.max(initial=0) > LARGEST_LABEL:
        raise ValueError(f"the value {array.max()} needs more than 32 bits")
    return np.asarray(array.clip(0, None), np.uint32)


def with_whole_rows(frame: Array) -> Array:
    """The frame itself if each row is in one piece, as in a crop, or else a copy."""
    if frame.flags.c_contiguous:
        return frame
    is_in_place = frame[0].flags.c_contiguous and frame.strides[0] >= frame[0].nbytes
    return frame if is_in_place else np.ascontiguousarray(frame)


def frame_or_stack(array: Array) -> tuple[Array, bool]:
    """The array without needless axes, and whether it is a stack of masks."""
    if array.ndim == 4 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim == 3 and array.shape[2] == 1 < array.shape[1]:
        array = array[..., 0]
    if array.ndim not in (2, 3):
        raise ValueError(
            f"an array of shape {array.shape} is not a mask (height, width), "
            "a stack (objects, height, width) or a picture (height, width, 3)"
        )
    if array.ndim == 3 and array.shape[2] in (3, 4) and array.shape[0] > 4:
        if array.dtype != np.uint8:
            raise TypeError(f"a colour picture must be uint8, not {array.dtype}")
        return array, False
    return array, array.ndim == 3
