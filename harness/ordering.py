"""The order in which names are shown."""

import re


def natural_order(name: str) -> list[tuple[float, str]]:
    """A sort key that puts 5 s before 10 s, and estein50-2 before estein50-10."""
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", name)
    return [(float(part), "") if place % 2 else (0.0, part) for place, part in enumerate(parts)]
