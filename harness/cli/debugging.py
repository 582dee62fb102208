"""`--pdb`: Python's debugger, in the frame in which an algorithm failed."""

import pdb

from harness.runs.failures import failing_frame


def debug(error: BaseException) -> None:
    """Enter the debugger in the innermost frame of the user's own code."""
    frame = failing_frame(error)
    if frame:
        frame.tb_next = None  # the debugger stops at the end of the traceback
    pdb.post_mortem(error.__traceback__)
