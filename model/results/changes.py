"""Which tasks a new plan has changed."""

from collections.abc import Mapping
from typing import TypeVar

_Key = TypeVar("_Key")
Places = Mapping[_Key, tuple[str, float]]
"""For each task, its machine and its start."""


def changed_tasks(old: Places[_Key], new: Places[_Key]) -> set[_Key]:
    """Those on another machine, or now ahead of a task that they used to follow on theirs."""
    changed = {key for key in old if key in new and new[key][0] != old[key][0]}
    latest: dict[str, float] = {}
    stayed = (key for key in old if key in new and key not in changed)
    for key in sorted(stayed, key=lambda key: (old[key][1], new[key][1])):
        machine, start = new[key]
        if start < latest.get(machine, start):
            changed.add(key)
        latest[machine] = max(start, latest.get(machine, start))
    return changed
