"""How many cores this process may use. A container sees all the host's, but has a quota."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath


def core_count(root: Path = Path("/")) -> int:
    """The cores it may run on, or its tightest quota, rounded up. `root` holds proc and sys."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([allowed or 1, *filter(None, map(_quota, _control_groups(root)))])


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's groups and their parents, whose quotas bind it too.

    A container may be told its group's path on the host, yet have that group as its top folder.
    """
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for _, controllers, path in (line.split(":", 2) for line in lines if line.count(":") > 1):
        if controllers and "cpu" not in controllers.split(","):
            continue
        group = PurePosixPath(path.lstrip("/"))
        for mount in (controllers, "cpu") if controllers else ("",):
            yield from (root / "sys/fs/cgroup" / mount / each for each in (group, *group.parents))


def _quota(group: Path) -> int | None:
    """Where there is none, version 2 says `max` and version 1 says -1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((group / name).read_text() for name in names).split())
            if quota > 0 and period > 0:
                return math.ceil(quota / period)
    return None
