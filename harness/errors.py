"""Failures that are not the input's fault."""


class SweepError(RuntimeError):
    """A sweep cannot go on. What it stored is intact, and the same command resumes it."""
