"""What a run has printed, within a fixed size."""

import os
import re

KEPT_BYTES = 4000  # of its beginning, and as many of its end


def kept_output(descriptor: int) -> str | None:
    """The text of the file to which a runner's standard output and error go; None if it is empty."""
    size = os.fstat(descriptor).st_size
    if size <= 2 * KEPT_BYTES:
        return os.pread(descriptor, size, 0).decode(errors="replace") or None
    first, last = (os.pread(descriptor, KEPT_BYTES, start) for start in (0, size - KEPT_BYTES))
    # A word that is cut in two could be a part of a secret, which would then not be recognised and taken out.
    first, last = re.sub(rb"\s\S{1,200}\Z", b"", first), re.sub(rb"\A\S{1,200}\s", b"", last)
    left_out = f"\n[{size - len(first) - len(last):,} bytes left out]\n"
    return first.decode(errors="replace") + left_out + last.decode(errors="replace")
