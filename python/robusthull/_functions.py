"""Whole jobs in one call."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from itertools import repeat
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Masks
from ._engine import MaskWarning, Stream
from ._native import Hull, Hulls
from ._settings import Settings

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The engine's limits, which are checked before a mask is made of points.
LONGEST_SIDE, MOST_PIXELS = 2**15, 2**28
LONGEST_LOOK_AHEAD = 1000


def hulls(
    mask: Masks,
    *,
    classes: ArrayLike | None = None,
    scores: ArrayLike | None = None,
    **settings: Unpack[Settings],
) -> Hulls:
    """The hulls of one mask, stack or dictionary of masks. solver="full" is the paper's."""
    found = Stream(settings, look_ahead=0).process(mask, classes=classes, scores=scores)
    assert found is not None, "without look-ahead, no frame is held"
    return found


def hull_of_points(
    points: ArrayLike, size: tuple[int, int] | None = None, **settings: Unpack[Settings]
) -> Hull | None:
    """The hull of an N×2 array of x and y in pixels, without its outliers. None if all are noise.

    Give the `size` (width, height) of the frame that they lie in, as noise is judged by how they
    fill it. By default it ends at the furthest point.
    """
    places = np.asarray(points, np.float64)
    if places.ndim != 2 or places.shape[1] != 2 or len(places) == 0:
        raise ValueError(f"points must be an N×2 array of x and y, not of shape {places.shape}")
    if not np.isfinite(places).all() or places.min() < 0:
        raise ValueError("points are pixels, so they must be finite and count from 0")
    if places.max() <= 1 and (places % 1).any():
        raise ValueError("all points lie between 0 and 1: multiply them by the frame's size")
    width, height = size or (int(side) + 1 for side in places.max(0))
    if (
        not (0 < min(width, height) <= max(width, height) <= LONGEST_SIDE)
        or width * height > MOST_PIXELS
    ):
        raise ValueError(f"a frame of {width}x{height} is outside the limits: scale the points")
    if (places >= (width, height)).any():
        raise ValueError(f"a point lies outside the frame of {width}x{height}")
    mask = np.zeros((height, width), bool)
    mask[places[:, 1].astype(int), places[:, 0].astype(int)] = True
    settings.setdefault("objects", "one")
    return max(hulls(mask, **settings).objects, key=lambda hull: hull.area, default=None)


def track(
    masks: Iterable[Masks],
    look_ahead: int = 25,
    *,
    classes: Iterable[ArrayLike] | None = None,
    scores: Iterable[ArrayLike] | None = None,
    **settings: Unpack[Settings],
) -> list[Hulls]:
    """The hulls of each frame of a clip, which may be a generator.

    Each frame's hulls may use the next `look_ahead` frames, to drop strays, fill gaps, join tracks
    and steady outlines. With zones or lines, the last frame also has the events that end the clip.
    `classes` and `scores` have, for each frame, what `Engine.process` takes.
    """
    if not 0 <= look_ahead <= LONGEST_LOOK_AHEAD:
        raise ValueError(f"`look_ahead` must be from 0 to {LONGEST_LOOK_AHEAD}, not {look_ahead}")
    if isinstance(masks, Mapping):
        raise TypeError("for a dictionary of frames, give [frames[key] for key in sorted(frames)]")
    stream, found = Stream(settings, look_ahead), []
    more = [repeat(None) if given is None else iter(given) for given in (classes, scores)]
    for mask in masks:
        own_classes, own_scores = (next(given, ()) for given in more)
        if (ready := stream.process(mask, classes=own_classes, scores=own_scores)) is not None:
            found.append(ready)
    rest, messages = stream.native.drain(found[-1] if found else None)
    for message in messages:
        warnings.warn(message, MaskWarning, stacklevel=2)
    return found[:-1] + rest
