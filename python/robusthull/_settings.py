"""Keyword arguments as the engine's settings."""

import difflib
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._native import declared_settings

NAMES = [name for name, _, _ in declared_settings()]
# Lists of lists, which the engine takes with a semicolon between them.
NESTED = ("exclude", "landmarks")
NAMED = ("zones", "lines")


class Settings(TypedDict, total=False):
    """The type of each setting, for type checkers. None stands for automatic."""

    objects: Literal["many", "one", "labels", "instances", "classes"]
    model: Literal["outlier", "exact"]
    solver: Literal["windowed", "full"]
    iterations: int | None
    warm_start: bool
    threads: int | None
    threshold: float | None
    invert: bool
    channel: Literal["auto", "red", "green", "blue", "alpha"]
    min_area: int | None
    max_gap: int | None
    outlier_share: float
    keep_lost: int | None
    subtract_background: bool
    absorb_after: float
    exclude: Sequence[ArrayLike] | str
    values: Sequence[int]
    ignore_values: Sequence[int]
    float_threshold: float | None
    sensitivity: float
    count: int | None
    shape: Literal["hull", "outline", "box", "rotated-box"]
    zones: Mapping[str, ArrayLike] | str
    lines: Mapping[str, ArrayLike] | str
    anchor: Literal["centroid", "foot"]
    min_duration: float
    linger: float
    frame_rate: float
    explain: bool
    area_weight: float | None
    length_weight: float | None
    landmark_weight: float | None
    outlier_weight: float
    convex_reach: float
    outline_width: float
    proximity_penalty: float
    convexity_penalty: float | None
    enclosure_penalty: float
    tolerance: float
    padding: int | None
    initial_corners: int | None
    initial_percentile: float | None
    auto_landmarks: bool
    landmarks: ArrayLike


def spell(settings: Mapping[str, object]) -> dict[str, str]:
    """Each setting as the command would take it."""
    words = {}
    for name, value in settings.items():
        if name not in NAMES:
            hint = "".join(
                f"; did you mean {near}?" for near in difflib.get_close_matches(name, NAMES, 1)
            )
            raise TypeError(f"there is no setting named {name}{hint}")
        words[name] = _spell(name, value)
    if any(mark in words.get("threshold", "") for mark in ".-"):
        words["float_threshold"] = words.pop("threshold")
    return words


def _spell(name: str, value: Any) -> str:
    if name in NAMED and not isinstance(value, str):
        return _places(name, {} if value is None else value)
    if value is None or isinstance(value, str):
        return "auto" if value is None else value
    if name in NESTED and np.iterable(value):
        # A lone rectangle or point needs no list around it.
        parts = [value] if any(np.isscalar(part) for part in value) else value
        return ";".join(_numbers(name, part) for part in parts)
    return _numbers(name, value)


def _places(name: str, places: Any) -> str:
    if not isinstance(places, Mapping):
        raise TypeError(f"{name} must be a dict of names and coordinates, not {places!r}")
    for key in places:
        if any(mark in str(key) for mark in "=;"):
            raise ValueError(f"`{name}` has the name {key!r}, but a name cannot have = or ; in it")
    return ";".join(f"{key}={_numbers(name, numbers)}" for key, numbers in places.items())


def _numbers(name: str, value: Any) -> str:
    numbers = np.ravel(list(value) if isinstance(value, set) else value)
    if numbers.dtype.kind not in "biuf":
        raise TypeError(f"{name} cannot be {value!r}")
    return ",".join(str(number).lower().removesuffix(".0") for number in numbers.tolist())


def manual() -> str:
    """A paragraph for each setting, from the engine's own declaration."""
    lines = (
        f"{name}={'None' if default == 'auto' else default or '()'}: {description}"
        for name, default, description in declared_settings()
    )
    wrapper = textwrap.TextWrapper(92, initial_indent="    ", subsequent_indent="        ")
    return "\n".join(map(wrapper.fill, lines))
