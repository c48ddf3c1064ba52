"""The engine, for masks that come one frame at a time."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Array, frame_or_stack, readable, with_whole_rows
from ._native import Hulls
from ._settings import Settings, manual, spell

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Background subtractors mark shadows with this grey, so a mask that reaches it is not of labels.
SHADOW = 127


class MaskWarning(UserWarning):
    """A mask seems to be read in the wrong way. The message names the setting that helps."""


class Stream:
    """Feeds arrays to the native engine, and chooses what the settings leave to the arrays."""

    def __init__(self, settings: Mapping[str, object], look_ahead: int) -> None:
        self.words = {name: text for name, text in spell(settings).items() if text != "auto"}
        self.native = _native.Engine(self.words, look_ahead)
        self.has_pictures = self.words.get("subtract_background") == "true"
        self.chooses_threshold = not self.has_pictures and "threshold" not in self.words
        self.peak = 0

    def process(self, values: ArrayLike, pts: float | None, time: float | None = None) -> Hulls | None:
        array, is_stack = frame_or_stack(readable(values))
        if is_stack and len(array) == 1 and self.words.get("objects") in ("many", "one", "classes"):
            array, is_stack = array[0], False
        if is_stack and "objects" not in self.words and not self.has_pictures:
            self._set("objects", "instances")
        if self.chooses_threshold:
            self._choose_threshold(array, is_stack)
        if is_stack:
            masks, size = list(map(with_whole_rows, array)), (array.shape[2], array.shape[1])
            hulls, messages = self.native.process_stack(masks, size, pts, time)
        else:
            hulls, messages = self.native.process(with_whole_rows(array), pts, time)
        for message in messages:
            warnings.warn(message, MaskWarning, stacklevel=3)
        return hulls

    def _choose_threshold(self, array: Array, is_stack: bool) -> None:
        """Masks of 8 and 16 bits may be 0 and 1, 0 and 255, or use their whole range."""
        has_labels = not is_stack and self.words.get("objects", "many") not in ("many", "one")
        if array.dtype.kind != "u" or array.itemsize > 2 or has_labels:
            self._set("threshold", "auto")
        elif "float_threshold" in self.words:
            self._set("threshold", str(max(int(float(self.words["float_threshold"])), 0)))
        elif "ignore_values" in self.words:
            self._set("threshold", "0")
        else:
            half = 2 ** (8 * array.itemsize - 1) - 1
            if self.peak < half:
                self.peak = max(self.peak, int(array.max(initial=0)))
            is_grey = SHADOW <= self.peak <= 255
            self._set("threshold", "auto" if self.peak >= half else str(SHADOW * is_grey))

    def _set(self, name: str, text: str) -> None:
        if self.words.get(name, "auto") != text:
            self.words[name] = text
            self.native.configure(self.words)


class Engine:
    """Turns one stream of masks into tracked hulls. It lets go of the GIL while it works.

    A bad value raises ValueError, and an unknown setting TypeError. The settings are:

    """

    def __init__(self, **settings: Unpack[Settings]) -> None:
        self._stream = Stream(settings, look_ahead=0)
        self._last: Hulls | None = None

    def process(self, mask: ArrayLike, pts: float | None = None, *, time: datetime | float | None = None) -> Hulls:
        """Finds the next frame's hulls. With `pts` in seconds, tracks allow for dropped frames.

        `mask` is a (height, width) array of bools, integers, probabilities or logits; a stack
        (objects, height, width) of masks that may overlap; or, with `subtract_background`, a
        grey, RGB or BGR picture. A new size ends every track. `time` is when a live frame was
        taken, as a datetime or as `time.time()` gives it.
        """
        seconds = time.timestamp() if isinstance(time, datetime) else time
        self._last = hulls = self._stream.process(mask, pts, seconds)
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
