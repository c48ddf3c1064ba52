"""Turns seeds into filmed clips to train on."""

import numpy as np

from simulator.chance import Bytes, Chance
from simulator.idlers import Idlers
from simulator.studio import Studio
from simulator.swarm import Swarm
from simulator.traffic import Traffic

SIZE = (128, 96)


def cast(chance: Chance) -> Traffic | Swarm:
    if chance.happens(0.18):
        return Swarm(chance, SIZE, (2, 45), is_translucent=chance.happens(0.4))
    lapse = chance.scale(2, 16) if chance.happens(0.25) else chance.scale(0.6, 2)
    traffic = Idlers(chance, SIZE, (0.25, 1.5) if chance.happens(0.4) else (0.08, 0.5), lapse)
    if chance.happens(0.2):
        traffic.make_busy()
    elif chance.happens(0.22):
        traffic.loiter()
    elif chance.happens(0.55):
        traffic.populate()
    return traffic


def simulate(seed: int) -> Bytes:
    """Indexed [frame, row, column], with blue, green, red and the label last."""
    chance = Chance(seed)
    studio = Studio(chance, SIZE, cast(chance))
    take = studio.film(150 if chance.happens(0.2) else 60)
    if chance.happens(0.06):
        studio.camera.damage(take.pictures)
    return np.concatenate([np.stack(take.pictures), np.stack(take.labels)[..., None]], -1)
