"""Failures that are not the input's fault."""


class SweepError(RuntimeError):
    """A sweep cannot go on. What it stored is intact, and the same command resumes it."""


def last_line(error: BaseException) -> str:
    """The cause of an error in one line. Ray's errors carry a whole remote traceback, which ends in the cause."""
    return (str(error).strip() or repr(error)).splitlines()[-1][:300]
