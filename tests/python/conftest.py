import os
from pathlib import Path

import numpy as np
import pytest

PROJECT = Path(__file__).parents[2]


@pytest.fixture
def project():
    return PROJECT


@pytest.fixture
def program():
    return PROJECT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/robusthull"


@pytest.fixture
def block():
    def draw(x=20, y=10, width=40, height=30):
        mask = np.zeros((90, 160), bool)
        mask[y : y + height, x : x + width] = True
        return mask

    return draw
