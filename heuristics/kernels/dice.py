"""Random numbers for kernels: Marsaglia's xorshift, with its state in the caller's array."""

import math

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.kernels.jit import inner

Dice = NDArray[np.uint64]


def new_dice(rng: np.random.Generator) -> Dice:
    # Padded, so that two threads' states never share a cache line.
    return rng.integers(1, 2**63, size=16, dtype=np.uint64)


@inner
def uniform(dice: Dice) -> float:
    state = dice[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    dice[0] = state
    return float(np.int64(state >> np.uint64(11))) * 2.0**-53


@inner
def between(dice: Dice, first: int, end: int) -> int:
    """A whole number from `first` up to, but not including, `end`."""
    return first + int(uniform(dice) * (end - first))


@inner
def log_uniform(dice: Dice, least: float, most: float) -> float:
    """Each doubling is as likely as the next."""
    return least * math.exp(uniform(dice) * math.log(most / least))
