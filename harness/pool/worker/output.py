"""What a run has printed, within a fixed size."""

import os

KEPT_BYTES = 4000  # of its beginning, and as many of its end


def kept_output(descriptor: int) -> str | None:
    """The text of the file to which a runner's standard output and error go; None if it is empty."""
    size = os.fstat(descriptor).st_size
    if size <= 2 * KEPT_BYTES:
        return os.pread(descriptor, size, 0).decode(errors="replace") or None
    first, last = (os.pread(descriptor, KEPT_BYTES, start).decode(errors="replace") for start in (0, size - KEPT_BYTES))
    return f"{first}\n[{size - 2 * KEPT_BYTES:,} bytes left out]\n{last}"
