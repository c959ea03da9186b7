"""Which tasks a new plan has changed."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TypeVar

_Key = TypeVar("_Key")
Places = Mapping[_Key, tuple[str, float]]
"""For each task, its machine and its start."""


def changed_tasks(old: Places[_Key], new: Places[_Key]) -> set[_Key]:
    """Those on another machine, and the fewest that explain the new order on each machine.

    Tasks that start together, in either plan, are in no order. Of two that trade places, the one
    that goes ahead has changed.
    """
    changed = {key for key in old if key in new}
    queues = defaultdict(list)
    for key in (key for key in old if key in new and new[key][0] == old[key][0]):
        queues[old[key][0]].append(key)
    for queue in queues.values():
        queue.sort(key=lambda key: (old[key][1], new[key][1]))
        changed.difference_update(queue[i] for i in _in_order([new[key][1] for key in queue]))
    return changed


def _in_order(times: list[float]) -> Iterator[int]:
    """The places of a longest subsequence that never falls, by patience sorting from the end."""
    piles: list[int] = []
    following: dict[int | None, int | None] = {}
    for i in reversed(range(len(times))):
        pile = bisect_right(piles, -times[i], key=lambda top: -times[top])
        following[i] = piles[pile - 1] if pile else None
        piles[pile : pile + 1] = [i]
    place: int | None = piles[-1]
    while place is not None:
        yield place
        place = following[place]
