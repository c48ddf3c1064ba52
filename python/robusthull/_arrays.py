"""Arrays of any type and stride as the few kinds that the engine reads in place."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import axes_of

Array = NDArray[Any]
# One frame: an array, or a mask for each id as SAM 2 gives them.
Masks = ArrayLike | Mapping[int, ArrayLike]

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


def frame_or_stack(array: Array) -> tuple[Array, bool, list[str]]:
    """The array without needless axes, whether it is a stack of masks, and any doubt about that."""
    axes, seems_turned = axes_of(array.shape, array.dtype == np.uint8)
    turning = "if the objects are last, give np.moveaxis(masks, -1, 0)"
    if axes is None and array.ndim == 3 and array.shape[2] in (3, 4):
        raise TypeError(f"a colour picture must be uint8, not {array.dtype}; {turning}")
    if axes is None or "frames" in axes or {"objects", "colours"} <= set(axes):
        raise ValueError(
            f"an array of shape {array.shape} is not a mask (height, width), "
            f"a stack (objects, height, width) or a picture (height, width, 3); {turning}"
        )
    array = array.squeeze(tuple(place for place, axis in enumerate(axes) if axis is None))
    is_stack = axes[0] != "rows" and "colours" not in axes
    doubt = f"the array is read as {len(array)} masks that are {array.shape[-1]} wide: {turning}"
    return array[None] if is_stack and array.ndim == 2 else array, is_stack, [doubt] * seems_turned


def masks_by_id(masks: Mapping[int, ArrayLike]) -> dict[int, Array]:
    """Each id's mask, as (height, width)."""
    arrays = {}
    for key, values in masks.items():
        if not isinstance(key, int | np.integer) or not 0 <= key < LARGEST_LABEL:
            raise ValueError(f"an id must be a whole number from 0, of 32 bits, not {key!r}")
        array, is_stack, _ = frame_or_stack(readable(values))
        if is_stack and len(array) != 1:
            raise ValueError(f"the id {key} has {len(array)} masks, and needs one")
        arrays[int(key)] = array[0] if is_stack else array
    return arrays
