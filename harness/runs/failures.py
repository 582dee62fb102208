"""An exception as a line and as a traceback, both of which lead to the user's own code."""

import traceback
from pathlib import Path
from types import TracebackType

from harness.runs.provenance import PACKAGES, ROOT, is_installed
from instances import InputError

_LONGEST_TRACEBACK = 8000  # characters


def describe(error: BaseException) -> str:
    """An error in one line: its cause, and the place of its `failing_frame`."""
    if isinstance(error, InputError):
        return str(error)
    frame = failing_frame(error)
    has_place = frame and not isinstance(error, SyntaxError)  # whose message has it
    place = f" ({_file(frame).name}, line {frame.tb_lineno})" if frame and has_place else ""
    return " ".join(f"{type(error).__name__}: {error}{place}".split())


def traceback_text(error: BaseException) -> str:
    """The traceback from where the harness called the user's code, or all of it if there is no such code."""
    first = next((frame for frame in _frames(error) if not _is_ours(frame)), error.__traceback__)
    text = "".join(traceback.format_exception(type(error), error, first)).rstrip()
    half = _LONGEST_TRACEBACK // 2
    return (
        text
        if len(text) <= 2 * half
        else f"{text[:half]}\n[{len(text) - 2 * half:,} characters left out]\n{text[-half:]}"
    )


def failing_frame(error: BaseException) -> TracebackType | None:
    """The innermost frame of the user's code, which may have called a library. Without such code, the innermost."""
    frames = _frames(error)
    foreign = [frame for frame in frames if not _is_ours(frame) and not _file(frame).name.startswith("<frozen")]
    own = [frame for frame in foreign if not is_installed(_file(frame))]
    # An installed plug-in is the package that we called.
    own = own or [frame for frame in foreign if _file(frame).parent == _file(foreign[0]).parent]
    return (own or frames)[-1] if frames else None


def _frames(error: BaseException) -> list[TracebackType]:
    frames, frame = [], error.__traceback__
    while frame:
        frames.append(frame)
        frame = frame.tb_next
    return frames


def _file(frame: TracebackType) -> Path:
    return Path(frame.tb_frame.f_code.co_filename)


def _is_ours(frame: TracebackType) -> bool:
    return any(_file(frame).is_relative_to(ROOT / package) for package in PACKAGES)
