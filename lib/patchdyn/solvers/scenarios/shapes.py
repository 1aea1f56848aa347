"""The shape of a sampled curve from isolation on. Error can part two samples by `margins[i, j]`."""

from itertools import pairwise

import numpy as np

from patchdyn._checks import Floats


def turns(values: Floats, margins: Floats) -> list[int]:
    """Return the first sample, and each that ends a rise or a fall by more than its margin."""
    found, way, errors = [0], 0, margins.diagonal() / 2
    for k in range(1, len(values)):
        change, error = values[k] - values[found[-1]], margins[k, found[-1]]
        if way * change > max(errors[k] - errors[found[-1]], 0):
            found[-1] = k
        elif abs(change) > error and way * change <= 0:
            found, way = [*found, k], np.sign(change)
    return found


def brackets(total: Floats, margins: Floats) -> list[tuple[int, int]]:
    """Return the pairs of samples between which the total passes its isolated value."""
    gap = total - total[0]
    clear = np.flatnonzero(abs(gap) > margins[0]).tolist()
    return [(low, high) for low, high in pairwise(clear) if (gap[low] > 0) != (gap[high] > 0)]


def scenario(total: Floats, margins: Floats) -> str:
    """Name the shape, as `Response` does."""
    ways = np.sign(np.diff(total[turns(total, margins)])).tolist()
    empty, lower = total[-1] <= 0, total[0] - total[-1] > margins[0, -1]
    if not ways:
        return "E" if empty else "flat"
    if ways == [1]:
        return "MB"
    if ways == [-1]:
        return "E" if empty else "MD"
    if ways == [1, -1]:
        return "BTE" if empty else "BTD" if lower else "UB"
    return "other"
