"""Random numbers for kernels: Marsaglia's xorshift, with its state in the caller's array."""

import math

import numpy as np
from numpy.typing import NDArray

from greenshop.heuristics.kernels.jit import inner

RandomStream = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> RandomStream:
    # Padded, so that two threads' states never share a cache line.
    return rng.integers(1, 2**63, size=16, dtype=np.uint64)


@inner
def uniform(stream: RandomStream) -> float:
    state = stream[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    stream[0] = state
    return float(np.int64(state >> np.uint64(11))) * 2.0**-53


@inner
def between(stream: RandomStream, first: int, end: int) -> int:
    """A whole number from `first` up to, but not including, `end`."""
    return first + int(uniform(stream) * (end - first))


@inner
def log_uniform(stream: RandomStream, least: float, most: float) -> float:
    """Each doubling is as likely as the next."""
    return least * math.exp(uniform(stream) * math.log(most / least))
