"""Systematic resampling as particle filters write it: x[i] is particle i's expected count."""

import numpy as np
from numpy.typing import NDArray


def systematic(x: list[float]) -> NDArray[np.intp]:
    n = len(x)
    positions = (np.random.random() + np.arange(n)) / n
    return np.searchsorted(np.cumsum(np.array(x) / n), positions, side="right")
