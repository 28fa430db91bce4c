"""Systematic resampling as particle filters write it: x[i] is particle i's expected count."""

import numpy as np
from numpy.typing import NDArray


def systematic(x: list[float]) -> NDArray[np.intp]:
    n = len(x)
    positions = (np.random.random() + np.arange(n)) / n
    return np.searchsorted(np.cumsum(np.array(x) / n), positions, side="right")


def stratified(x: list[float]) -> NDArray[np.intp]:
    """One uniform in each stratum. The means are right, but a count may be off by more than 1."""
    positions = np.random.random(len(x)) + np.arange(len(x))
    return np.searchsorted(np.cumsum(x)[:-1], positions, side="right")


def multinomial(x: list[float]) -> NDArray[np.intp]:
    n = len(x)
    return np.repeat(np.arange(n), np.random.multinomial(n, np.array(x) / n))
