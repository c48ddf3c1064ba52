"""What both scenery and objects are made of, so that no look gives an object away."""

import numpy as np

from .chance import Chance, Floats, Size


def pattern(chance: Chance, size: Size) -> Floats:
    """Grain, mottling, stripes or checks, of about unit spread."""
    if chance.happens(0.2):
        rows, columns = np.indices(size[::-1], np.float32)
        angle, period = chance.between(0, np.pi) * chance.happens(0.6), chance.scale(3, 24)
        sharpness, waves = chance.scale(1, 5), np.zeros_like(rows)
        for turn in (angle, angle + np.pi / 2)[: chance.count(1, 2)]:
            across = columns * float(np.cos(turn)) + rows * float(np.sin(turn))
            waves += np.clip(sharpness * np.sin(across * 6.28 / period), -1, 1)
        return np.asarray(waves, np.float32)
    grain, stretch = chance.scale(1, 12), chance.scale(0.3, 4)
    field = chance.field(size, grain, stretch) + chance.field(size, 3 * grain, stretch)
    return np.asarray(np.tanh(3 * field) if chance.happens(0.2) else 0.7 * field, np.float32)


def material(chance: Chance, size: Size, colour: Floats, roughness: float) -> Floats:
    """`colour` with a pattern and uneven light."""
    shades = 1 + pattern(chance, size) * roughness * chance.scale(0.01, 0.25)
    shades += chance.field(size, max(size) / 1.5) * chance.scale(0.02, 0.2)
    return np.asarray(shades[..., None] * (colour + 10) - 10, np.float32)


def dye(chance: Chance, saturation: float) -> Floats:
    """A colour of clothes, fur or paint, which are often dark."""
    brightness = chance.scale(0.1, 0.6) if chance.happens(0.35) else 1.0
    return chance.colour(saturation) * brightness


def skin(chance: Chance, bands: int, patches: int) -> Floats:
    """Level bands, as of clothes or a windscreen, with patches and folds."""
    side = int(chance.scale(24, 96))
    size, saturation, roughness = (side, side), chance.scale(2, 50), chance.scale(0.4, 1.6)
    palette = [
        material(chance, size, dye(chance, saturation), roughness)
        for _ in range(chance.count(2, 4))
    ]
    colours = palette[0].copy()
    for top in sorted(int(side * chance.between(0.08, 0.92)) for _ in range(bands)):
        colours[top:] = palette[chance.count(0, len(palette) - 1)][top:]
    for _ in range(patches):
        x, y = (int(at) for at in chance.place(size))
        high, wide = side * chance.between(0.02, 0.25), side * chance.between(0.1, 0.9)
        area = np.s_[y : y + int(high) + 1, max(x - int(wide / 2), 0) : x + int(wide / 2) + 1]
        colours[area] = palette[chance.count(0, len(palette) - 1)][area]
    folds = chance.field(size, side / chance.scale(3, 12), chance.scale(0.3, 2))
    return np.asarray(colours * (1 + folds * chance.scale(0.01, 0.2))[..., None], np.float32)
