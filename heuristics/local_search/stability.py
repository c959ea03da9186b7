"""What it costs to depart from an old plan: changed tasks, and orders later than promised."""

from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.genome import Genome
from greenshop.heuristics.chromosome.tables import NONE, Indices, Records
from greenshop.heuristics.kernels.jit import inner, shared

# A task that the old plan had on that `option`, with the `price` of changing it. Its machine's are
# those from `first` up to `end`. The rest is work space: `kept` is the highest price of tasks
# still in their old order up to this one, and `most` the highest up to any before it too.
PLACE = np.dtype(
    [(name, "f8") for name in ("price", "kept", "most")]
    + [(name, "i4") for name in ("task", "option", "first", "end", "position")],
    align=True,
)
# Each step that the task ends after `end` costs `slope`. Ending after `day` costs `price` more.
PROMISE = np.dtype([("task", "i8"), ("end", "i8"), ("day", "i8"), ("slope", "f8"), ("price", "f8")])


class Stability(NamedTuple):
    """`places` are by machine, in the old order. `place_of` has each task's, or `NONE`."""

    places: Records
    place_of: Indices
    promises: Records


def no_old_plan() -> Stability:
    return Stability(np.zeros(0, PLACE), np.zeros(0, np.int32), np.zeros(0, PROMISE))


@shared
def price_of_changes(stability: Stability, genome: Genome) -> float:
    """All but a heaviest increasing subsequence on each machine. With few changes it is linear."""
    places, total = stability.places, 0.0
    for i in range(len(places)):
        place, kept = places[i], 0.0
        stays = genome.option[uint32(place.task)] == place.option
        place.position = genome.position[uint32(place.task)] if stays else NONE
        j = i - 1
        while stays and j >= place.first and places[uint32(j)].most > kept:
            if 0 <= places[uint32(j)].position < place.position:
                kept = max(kept, places[uint32(j)].kept)
            j -= 1
        before = places[uint32(i - 1)].most if i > place.first else 0.0
        place.kept = (kept + place.price) * stays
        place.most = max(before, place.kept)
        total += before + place.price - place.most
    return total


@inner
def price_of_delays(stability: Stability, slots: Records) -> float:
    total = 0.0
    for promise in stability.promises:
        end = slots[uint32(promise.task)].end
        if end > promise.end:
            total += promise.slope * (end - promise.end) + promise.price * (end > promise.day)
    return total
