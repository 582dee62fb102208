"""The control groups that limit a process, in version 1 or 2. Containers and batch systems set their limits there."""

from collections.abc import Iterator
from pathlib import Path

MOUNT = Path("/sys/fs/cgroup")
OWN_MEMBERSHIP = Path("/proc/self/cgroup")


def cgroup_folders(controller: str, mount: Path = MOUNT, membership: Path = OWN_MEMBERSHIP) -> Iterator[Path]:
    """The folders of a process's own group for a controller, such as "memory", and of all groups above it."""
    for line in words_in(membership, "\n"):
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = Path(group.lstrip("/"))
            yield from (mount / controllers / folder for folder in (own, *own.parents))


def words_in(path: Path, separator: str | None = None) -> list[str]:
    """The words of a file; none if it cannot be read."""
    try:
        return [word for word in path.read_text().split(separator) if word]
    except OSError:
        return []
