"""The scratch memory of one thread's kernels, which allocate none themselves."""

from typing import NamedTuple

import numpy as np

from greenshop.heuristics.chromosome.decoder import Timing, new_timing
from greenshop.heuristics.chromosome.genome import blank_rows
from greenshop.heuristics.chromosome.tables import Indices, Tables
from greenshop.heuristics.kernels.random_numbers import RandomStream, new_stream


class Workspace(NamedTuple):
    """`spare` holds a chromosome, `stack` up to all nodes."""

    timing: Timing
    spare: Indices
    stack: Indices
    stream: RandomStream


def new_workspace(tables: Tables, rng: np.random.Generator) -> Workspace:
    stack = np.zeros(len(tables.nodes), np.int32)
    return Workspace(new_timing(tables), blank_rows(tables, 1)[0], stack, new_stream(rng))
