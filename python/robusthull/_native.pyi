from collections.abc import Sequence
from typing import Any, Final, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["VERSION", "Engine", "Hull", "Hulls", "axes_of", "declared_settings"]

VERSION: Final[str]

_More = tuple[float | None, Sequence[tuple[int, int | None, float | None]]]

def axes_of(shape: Sequence[int], are_bytes: bool) -> tuple[list[str | None] | None, bool]: ...
def declared_settings() -> list[tuple[str, str, str]]: ...

@final
class Hull:
    """One object in one frame."""

    def __new__(cls, hulls: Hulls, place: int) -> Hull: ...
    @property
    def id(self) -> int:
        """The track's number, from 1; with labels, the label."""
    @property
    def polygon(self) -> NDArray[np.int32]:
        """An N×2 array of x and y, clockwise on the screen."""
    @property
    def bbox(self) -> tuple[int, int, int, int]:
        """x, y, width and height."""
    @property
    def area(self) -> float:
        """In pixels."""
    @property
    def centroid(self) -> tuple[float, float]:
        """The centre of mass of its inliers."""
    @property
    def velocity(self) -> tuple[float, float]:
        """In pixels a second."""
    @property
    def angle(self) -> float:
        """Of its long axis, in degrees clockwise on the screen."""
    @property
    def shape(self) -> list[list[NDArray[np.float64]]]:
        """The pieces of the `shape` that was asked for: each one's outer ring, then its holes."""
    @property
    def confidence(self) -> float:
        """From 0 to 1."""
    @property
    def score(self) -> float | None:
        """The score that was given with the instance."""
    @property
    def class_id(self) -> int | None:
        """With classes, the mask's value; or the class that was given with the instance."""
    @property
    def value(self) -> int | None:
        """With instances, its value in this frame, or its place in the stack plus 1."""
    @property
    def age(self) -> int:
        """Frames since the track was first reported."""
    @property
    def inliers(self) -> int:
        """The set pixels inside the hull."""
    @property
    def outliers(self) -> int:
        """The set pixels nearby that the hull leaves out."""
    @property
    def filled(self) -> bool:
        """Whether looking ahead took the hull from other frames."""
    def mask(self) -> NDArray[np.bool_]:
        """True in this hull."""

@final
class Hulls:
    """The objects of one frame."""

    def __new__(cls, json: str) -> Hulls: ...
    @property
    def frame(self) -> int:
        """Counts from 0."""
    @property
    def pts(self) -> float | None:
        """The frame's time in seconds."""
    @property
    def time(self) -> str | None:
        """The time of day in UTC, as in RFC 3339."""
    @property
    def events(self) -> list[dict[str, Any]]:
        """What happened in this frame."""
    @property
    def withheld(self) -> list[dict[str, Any]] | None:
        """With `explain`, the shapes that have no hull, each with its bbox and reason."""
    @property
    def width(self) -> int:
        """The mask's width."""
    @property
    def height(self) -> int:
        """The mask's height."""
    @property
    def objects(self) -> list[Hull]:
        """In order of id."""
    def mask(self) -> NDArray[np.bool_]:
        """True in every hull."""
    def labels(self) -> NDArray[np.uint32]:
        """Each hull's id in its pixels."""
    def to_json(self) -> str:
        """The frame's line of JSON."""

@final
class Engine:
    def __new__(cls, settings: dict[str, str], look_ahead: int) -> Engine: ...
    def configure(self, settings: dict[str, str]) -> None: ...
    def process(
        self, array: NDArray[Any], pts: float | None, more: _More
    ) -> tuple[Hulls | None, list[str]]: ...
    def process_stack(
        self,
        masks: Sequence[tuple[int, NDArray[Any]]],
        size: tuple[int, int],
        pts: float | None,
        more: _More,
    ) -> tuple[Hulls | None, list[str]]: ...
    def drain(self, last: Hulls | None) -> tuple[list[Hulls], list[str]]: ...
    def finish(self) -> list[dict[str, Any]]: ...
    def reset(self) -> None: ...
    def level_set(self, hulls: Hulls) -> NDArray[np.float32]: ...
