"""The engine, for masks that come one frame at a time."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from datetime import datetime
from itertools import count, zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import (
    LARGEST_LABEL,
    Array,
    Masks,
    frame_or_stack,
    masks_by_id,
    readable,
    with_whole_rows,
)
from ._native import Hulls
from ._settings import Settings, manual, spell

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The masks of one frame, by their values.
Stack = dict[int, Array]


class MaskWarning(UserWarning):
    """A mask seems misread, or a shape is left out. The message names the setting that helps."""


class Stream:
    """Feeds arrays to the native engine, and chooses what the settings leave to the arrays."""

    def __init__(self, settings: Mapping[str, object], look_ahead: int) -> None:
        self.words = {name: text for name, text in spell(settings).items() if text != "auto"}
        self.native = _native.Engine(self.words, look_ahead)
        self.has_pictures = self.words.get("subtract_background") == "true"
        self.size: tuple[int, int] | None = None
        # What is added to a dictionary's ids, once the first has come. No object has the id 0.
        self.id_shift: int | None = None

    def process(
        self,
        values: Masks,
        pts: float | None = None,
        time: float | None = None,
        classes: ArrayLike | None = None,
        scores: ArrayLike | None = None,
    ) -> Hulls | None:
        stack: Stack | None = None
        if isinstance(values, Mapping):
            (stack, doubts), objects = self._by_id(values), "labels"
        else:
            (array, is_stack, doubts), objects = frame_or_stack(readable(values)), "instances"
            takes_one = self.words.get("objects") in ("many", "one", "classes")
            if is_stack and len(array) == 1 and takes_one:
                array, is_stack = array[0], False
            stack = dict(enumerate(array, 1)) if is_stack else None
            self.size = array.shape[1 + is_stack], array.shape[is_stack]
        meanings = _meanings(classes, scores, stack)
        tells_objects = stack is not None or meanings
        if tells_objects and "objects" not in self.words and not self.has_pictures:
            self.words["objects"] = objects
            self.native.configure(self.words)
        if meanings and self.words.get("objects") not in ("instances", "labels"):
            raise ValueError('`classes` and `scores` need objects="instances" or "labels"')
        if stack is None:
            hulls, messages = self.native.process(with_whole_rows(array), pts, (time, meanings))
        elif self.size is None:
            raise ValueError(
                "an empty first frame has no size: give {1: np.zeros((height, width))}"
            )
        else:
            masks = [(value, with_whole_rows(stack[value])) for value in sorted(stack)]
            hulls, messages = self.native.process_stack(masks, self.size, pts, (time, meanings))
        for message in doubts + messages:
            warnings.warn(message, MaskWarning, stacklevel=3)
        return hulls

    def _by_id(self, given: Mapping[int, ArrayLike]) -> tuple[Stack, list[str]]:
        masks, doubts = masks_by_id(given), []
        if masks:
            height, width = next(iter(masks.values())).shape[:2]
            self.size = width, height
            if self.id_shift is None:
                self.id_shift = int(0 in masks)
                doubts = ["ids count from 1 and there is a 0, so each is raised by one"]
                doubts *= self.id_shift
        if 0 in masks and not self.id_shift:
            raise ValueError("ids count from 1, so 0 must be in the first frame or in none")
        return {key + (self.id_shift or 0): mask for key, mask in masks.items()}, doubts


def _meanings(
    classes: ArrayLike | None, scores: ArrayLike | None, stack: Stack | None
) -> list[tuple[int, int | None, float | None]]:
    numbers = [] if classes is None else np.asarray(classes, np.float64).ravel().tolist()
    ranks = [] if scores is None else np.asarray(scores, np.float64).ravel().tolist()
    for name, given, listed in ("classes", classes, numbers), ("scores", scores, ranks):
        if given is not None and stack is not None and len(stack) != len(listed):
            raise ValueError(f"there are {len(stack)} masks, but {len(listed)} {name}")
    if not all(0 <= number <= LARGEST_LABEL and number % 1 == 0 for number in numbers):
        raise ValueError("`classes` must be whole numbers from 0")
    if not np.isfinite(ranks).all():
        raise ValueError("`scores` must be finite")
    values = count(1) if stack is None else iter(stack)
    return [(next(values), *meaning) for meaning in zip_longest(map(int, numbers), ranks)]


class Engine:
    """Turns one stream of masks into tracked hulls. It lets go of the GIL while it works.

    A bad value raises ValueError, and an unknown setting TypeError. The settings are:

    """

    def __init__(self, **settings: Unpack[Settings]) -> None:
        self._stream = Stream(settings, look_ahead=0)
        self._last: Hulls | None = None

    def process(
        self,
        mask: Masks,
        pts: float | None = None,
        *,
        time: datetime | float | None = None,
        classes: ArrayLike | None = None,
        scores: ArrayLike | None = None,
    ) -> Hulls:
        """Finds the next frame's hulls. With `pts` in seconds, tracks allow for dropped frames.

        `mask` is a (height, width) array of bools, integers, probabilities or logits; a stack
        (objects, height, width) of masks that may overlap; a dictionary of such masks by their
        ids; or, with `subtract_background`, a grey, RGB or BGR picture. A new size ends every
        track. `time` is when a live frame was taken, as a datetime or as `time.time()` gives it.
        `classes` and `scores` have a number for each mask of a stack or a dictionary, or for each
        value of a label map from 1 on.
        """
        seconds = time.timestamp() if isinstance(time, datetime) else time
        self._last = hulls = self._stream.process(mask, pts, seconds, classes, scores)
        assert hulls is not None, "without look-ahead, no frame is held"
        return hulls

    def level_set(self) -> NDArray[np.float32]:
        """The last frame's φ: about the pixels to the model's outline, and negative inside it.

        The default solver has it only around each object, and it is infinite elsewhere.
        """
        if self._last is None:
            raise ValueError("no frame has been processed yet")
        return self._stream.native.level_set(self._last)

    def finish(self) -> list[dict[str, Any]]:
        """Ends the stream, and returns the events that close what was still open."""
        self._last = None
        return self._stream.native.finish()

    def reset(self) -> None:
        """Ends every track and forgets the background. Frame numbers and ids go on counting."""
        self._stream.native.reset()
        self._last = None


Engine.__doc__ = f"{Engine.__doc__ or ''}".rstrip(" ") + manual()
